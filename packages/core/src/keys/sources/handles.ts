// What a function does first with a key that a caller gave. The readers load only if it is not a handle already.

import { checkOptions, isKind } from '../../arguments.ts';
import { wrongType } from '../../bytes/checks.ts';
import { checkRegistry } from '../../check-registry.ts';
import type { Registry } from '../../registry/registry.ts';
import type { PrivateKey, PublicKey } from '../handles.ts';
import type { LoadKeyOptions } from '../load.ts';
import type { PrivateKeySource, PublicKeySource } from './types.ts';

export const isPrivateKey = (value: unknown): value is PrivateKey => isKind(value, 'private key');
export const isPublicKey = (value: unknown): value is PublicKey => isKind(value, 'public key');

export function checkKeySource(value: unknown, name: string): void {
  if (!isKind(value, ['string', 'bytes', 'object']))
    throw wrongType(name, "a key, a key file's contents or a URI", value);
}

/** `name` is that of the argument, for messages. */
export async function asPrivateKey(
  registry: Registry,
  key: PrivateKeySource,
  name: string,
  signal?: AbortSignal,
): Promise<PrivateKey> {
  return isPrivateKey(key) ? key : registry.loadKey(key, { source: name, signal });
}

/** `name` is that of the argument, for messages. */
export async function asPublicKey(
  registry: Registry,
  key: PublicKeySource,
  name: string,
  signal?: AbortSignal,
): Promise<PublicKey> {
  if (isPublicKey(key)) return key;
  return isPrivateKey(key)
    ? key.publicKey
    : (await import('./load.ts')).publicKeyFrom(registry, key, { source: name, signal });
}

/**
 * A public key from an engine's URI, a key file, a certificate, a JWK, a `KeyObject` or a `CryptoKey`.
 * It is then a software key like any other.
 *
 * @example
 * const key = await loadPublicKey(registry, 'pkcs11:token=ca;object=root');
 */
export async function loadPublicKey(
  registry: Registry,
  from: PublicKeySource,
  options: LoadKeyOptions = {},
): Promise<PublicKey> {
  checkRegistry('loadPublicKey', registry);
  checkOptions(options, {
    publicKey: 'object',
    maxSize: 'number',
    maxDepth: 'number',
    maxIterations: 'number',
    maxMemory: 'number',
  });
  return (await import('./load.ts')).publicKeyFrom(registry, from, options);
}
