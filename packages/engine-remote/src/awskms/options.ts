import type { OptionNames } from '@cipherbay/core/engine/base';
import { CALL_OPTIONS, type CallOptions, type TransportOptions } from '../service/calls.ts';

/** A `KMSClient` or a `KMS` of `@aws-sdk/client-kms`. */
export interface KmsClient {
  send(command: never, options?: never): unknown;
}

export interface AwsKmsOptions extends CallOptions, TransportOptions {
  /** Makes every request, and stays yours to destroy. By default, the SDK makes one from its own configuration. */
  readonly client?: KmsClient;
}

export const AWS_KMS_OPTIONS: OptionNames<AwsKmsOptions> = {
  ...CALL_OPTIONS,
  client: 'object',
  unsafeAllowHttp: 'boolean',
};
