import type { KeyStoreOptions } from '../engine/public-key.ts';
import type { Input } from '../pem/input.ts';
import type { Registry } from '../registry/registry.ts';
import type { Jwk } from './formats/jwk.ts';
import { type ReadKeyOptions, readPrivateKey } from './formats/read.ts';
import type { PrivateKey } from './handles.ts';
import { loadKey } from './held-key.ts';

/** `pin` and `password` stand in for each other, so that one call serves a token and a file. */
export interface LoadKeyOptions extends KeyStoreOptions, ReadKeyOptions {}

export const isUri = (text: string): boolean =>
  /^[a-z][\d+.a-z-]*:(?!\s)/i.test(text) && !/\n|-----BEGIN/.test(text.trimEnd());

export function loadAnyKey(registry: Registry, from: Input | Jwk, options: LoadKeyOptions = {}): Promise<PrivateKey> {
  const { pin, password, signal, publicKey } = options;
  return typeof from === 'string' && isUri(from)
    ? loadKey(registry, from.trimEnd(), { pin: pin ?? password, signal, publicKey })
    : readPrivateKey(registry, from, { ...options, password: password ?? pin });
}
