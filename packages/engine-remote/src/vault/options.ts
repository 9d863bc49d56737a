import type { Awaitable } from '@cipherbay/core';
import type { OptionNames } from '@cipherbay/core/engine/base';
import { CALL_OPTIONS, type CallOptions, type TransportOptions } from '../service/calls.ts';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

export interface VaultOptions extends CallOptions, TransportOptions {
  /** Such as `https://vault.example:8200`. `VAULT_ADDR` by default. */
  readonly address?: string;
  /** A function is called for each request, so that it can renew the token. `VAULT_TOKEN` or `~/.vault-token` by default. */
  readonly token?: string | (() => Awaitable<string>);
  /** `VAULT_NAMESPACE` by default. */
  readonly namespace?: string;
  /** The only CAs to trust for the server, as PEM or DER. The file `VAULT_CACERT` by default. */
  readonly ca?: string | Uint8Array;
  /** Makes the requests in place of the platform's `fetch`. Trust and proxies are then its concern. */
  readonly fetch?: Fetch;
}

export const VAULT_OPTIONS: OptionNames<VaultOptions> = {
  ...CALL_OPTIONS,
  address: 'string',
  token: ['string', 'function'],
  namespace: 'string',
  ca: ['string', 'bytes'],
  fetch: 'function',
  unsafeAllowHttp: 'boolean',
};
