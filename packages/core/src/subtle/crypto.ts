import { wrongType } from '../bytes/checks.ts';
import { toHex } from '../bytes/hex.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import { SubtleAdapter } from './subtle.ts';

/**
 * A stand-in for the global `crypto`, for libraries that take one. Its `subtle` has the digests and the public-key
 * algorithms, and takes the keys of `adaptKeyPair` as well as the platform's own.
 *
 * @example
 * x509.cryptoProvider.set(createCrypto(registry));
 */
export function createCrypto(registry: Registry): typeof globalThis.crypto {
  checkRegistry('createCrypto', registry);
  const adapter = {
    subtle: new SubtleAdapter(registry),
    getRandomValues(array: ArrayBufferView): ArrayBufferView {
      if (!ArrayBuffer.isView(array)) throw wrongType('array', 'a typed array', array);
      new Uint8Array(array.buffer, array.byteOffset, array.byteLength).set(registry.randomBytes(array.byteLength));
      return array;
    },
    /** RFC 9562 section 5.4. */
    randomUUID(): string {
      const bytes = registry.randomBytes(16);
      bytes[6] = 0x40 | (bytes[6]! & 0x0f);
      bytes[8] = 0x80 | (bytes[8]! & 0x3f);
      return toHex(bytes).replace(/^(.{8})(.{4})(.{4})(.{4})/, '$1-$2-$3-$4-');
    },
  };
  return adapter as unknown as typeof globalThis.crypto;
}
