import type { Awaitable, PasswordSource } from '@cipherbay/core';

export interface Pkcs11Options {
  /** The module for URIs that name none. The default is `PKCS11_MODULE_PATH`, and then p11-kit's proxy. */
  readonly modulePath?: string;
  /** Text for the module's C_Initialize, such as `configdir='sql:/path'` for NSS. */
  readonly initArgs?: string;
  /** The PIN, where neither the URI nor the call gives one outright. */
  readonly pin?: PasswordSource;
  /** The URI of the token for digests, AES and random bytes. The default is the module's first token. */
  readonly token?: string;
  /** How many operations may run on a token at once: 4 by default, and never more than the token allows. */
  readonly maxSessions?: number;
  /** Asked before a PIN goes to a token that locks after one more wrong one. Without it, that PIN is not sent. */
  readonly confirmLastTry?: (token: string) => Awaitable<boolean>;
}

/** The options as control commands have left them. */
export type Settings = { -readonly [Name in keyof Pkcs11Options]: Pkcs11Options[Name] };
