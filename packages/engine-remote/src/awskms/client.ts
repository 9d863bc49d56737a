import type * as Sdk from '@aws-sdk/client-kms';
import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/engine/base';
import { type Call, Calls, PassingFault } from '../service/calls.ts';
import { checkTransport, rootCause } from '../service/environment.ts';
import { isRefusal, kmsError } from './errors.ts';
import type { AwsKmsOptions } from './options.ts';

interface Actions {
  CreateAlias: [Sdk.CreateAliasRequest, object];
  CreateKey: [Sdk.CreateKeyRequest, Sdk.CreateKeyResponse];
  Decrypt: [Sdk.DecryptRequest, Sdk.DecryptResponse];
  DeriveSharedSecret: [Sdk.DeriveSharedSecretRequest, Sdk.DeriveSharedSecretResponse];
  DescribeKey: [Sdk.DescribeKeyRequest, Sdk.DescribeKeyResponse];
  GetPublicKey: [Sdk.GetPublicKeyRequest, Sdk.GetPublicKeyResponse];
  ListAliases: [Sdk.ListAliasesRequest, Sdk.ListAliasesResponse];
  ListKeys: [Sdk.ListKeysRequest, Sdk.ListKeysResponse];
  Sign: [Sdk.SignRequest, Sdk.SignResponse];
}

export interface KmsCall extends Call {
  /** The region that the key's ARN names. The SDK's own by default. */
  readonly region?: string;
  /** A key that was just made may not be known everywhere yet. */
  readonly isNew?: boolean;
}

type Send = (request: object, options: { abortSignal: AbortSignal }) => Promise<unknown>;

async function loadSdk(): Promise<typeof Sdk> {
  try {
    return await import('@aws-sdk/client-kms');
  } catch (cause) {
    const isMissing = rootCause(cause).code.endsWith('MODULE_NOT_FOUND');
    const why = isMissing ? 'run "npm install @aws-sdk/client-kms" where cipherbay is installed' : messageOf(cause);
    throw new CipherbayError('ERR_ENGINE_INIT', `awskms: URIs need the AWS SDK, which did not load; ${why}`, { cause });
  }
}

export class Kms {
  readonly #options: AwsKmsOptions;
  readonly #calls: Calls;
  readonly #byRegion = new Map<string | undefined, Sdk.KMSClient>();

  constructor(options: AwsKmsOptions) {
    this.#options = options;
    this.#calls = new Calls('AWS KMS', options);
  }

  async call<Action extends keyof Actions>(
    action: Action,
    input: Actions[Action][0],
    call: KmsCall,
  ): Promise<Actions[Action][1]> {
    const send = await this.#sender(action, call.region);
    return this.#calls.run(async (abortSignal) => {
      try {
        return (await send(input, { abortSignal })) as Actions[Action][1];
      } catch (cause) {
        const error = kmsError(action, cause);
        throw call.isNew && isRefusal(error, 'NotFoundException') ? new PassingFault(error.code, error.message) : error;
      }
    }, call);
  }

  close(): void {
    for (const client of this.#byRegion.values()) client.destroy();
    this.#byRegion.clear();
  }

  async #sender(action: keyof Actions, region: string | undefined): Promise<Send> {
    const given = this.#options.client as (Sdk.KMSClient & Partial<Record<string, Send>>) | undefined;
    // A `KMS` has a method for each action, and so works where the package cannot be imported by name.
    const method = given?.[action[0]!.toLowerCase() + action.slice(1)];
    if (method) return method.bind(given);
    const sdk = await loadSdk();
    const client = given ?? this.#ownClient(sdk, region);
    const Command = sdk[`${action}Command`] as unknown as new (input: object) => Sdk.SignCommand;
    return (input, options) => client.send(new Command(input), options);
  }

  #ownClient(sdk: typeof Sdk, region: string | undefined): Sdk.KMSClient {
    const known = this.#byRegion.get(region);
    if (known) return known;
    // Retries are made here, where they count against the call's time-out.
    const client = new sdk.KMSClient({ maxAttempts: 1, ...(region && { region }) });
    client.middlewareStack.add(
      (next) => (args) => {
        checkTransport('AWS KMS', args.request as URL, this.#options);
        return next(args);
      },
      { step: 'build' },
    );
    this.#byRegion.set(region, client);
    return client;
  }
}
