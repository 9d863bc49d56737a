// WebCrypto gives a key's values only through a promise. Node, Bun and Deno can also give the public ones at once.

import type { KeyObjectLike } from '../../pem/objects.ts';
import type { CryptoKeyLike } from '../sources/types.ts';

interface NodeKeys {
  readonly KeyObject: { from(key: CryptoKeyLike): KeyObjectLike };
  createPublicKey(key: KeyObjectLike): KeyObjectLike;
}

export const isCryptoKey = (value: unknown): value is CryptoKeyLike =>
  Object.prototype.toString.call(value) === '[object CryptoKey]';

/** The public half of a key, where the runtime will tell. It converts a key, and computes nothing for an engine. */
export function publicKeyObjectOf(key: CryptoKeyLike): KeyObjectLike | undefined {
  const runtime = globalThis as { process?: { getBuiltinModule?(id: string): unknown } };
  try {
    const node = runtime.process?.getBuiltinModule?.('node:crypto') as NodeKeys | undefined;
    const object = node?.KeyObject.from(key);
    return object?.type === 'private' ? node!.createPublicKey(object) : object;
  } catch {
    return undefined;
  }
}
