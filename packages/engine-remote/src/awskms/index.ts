import { CipherbayError, type Engine } from '@cipherbay/core';
import { checkOptionNames, checkOptions } from '@cipherbay/core/engine/base';
import { Kms } from './client.ts';
import { keyStore } from './key-store.ts';
import { AWS_KMS_OPTIONS, type AwsKmsOptions, type KmsClient } from './options.ts';

export type { AwsKmsOptions, KmsClient };

/**
 * The `awskms` engine: asymmetric keys in AWS KMS, named `awskms:alias/NAME` or by their id or ARN. It loads the
 * optional package `@aws-sdk/client-kms` when such a URI is first used.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), awsKmsEngine()]);
 * const key = await registry.loadKey('awskms:alias/web');
 */
export function awsKmsEngine(options: AwsKmsOptions = {}): Engine {
  checkOptions(options);
  checkOptionNames('awskms', options, AWS_KMS_OPTIONS);
  if (options.client && typeof options.client.send !== 'function')
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'client must be a KMSClient of @aws-sdk/client-kms');
  const kms = new Kms({ ...options });
  return {
    id: 'awskms',
    name: 'Keys in AWS KMS',
    onRequestOnly: true,
    finish: () => kms.close(),
    keyStore: keyStore(kms),
  };
}
