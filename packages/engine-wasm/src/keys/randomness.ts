import { wipe } from '@cipherbay/core/bytes';
import { randomFrom } from '@cipherbay/core/internal';
import { sha512 } from './sha512.ts';

const SHA512_SIZE = 64;
const FRESH_BYTES = 32;

export const random = randomFrom(crypto);

export function randomBytes(length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  random(bytes);
  return bytes;
}

/**
 * Fills `nonce` for an ECDSA or DSA signature. The key and the digest go in along with fresh randomness, so a generator
 * that repeats itself, as in a cloned machine, still gives different messages different nonces.
 */
export function fillNonce(nonce: Uint8Array, secret: Uint8Array, digest: Uint8Array): void {
  const seed = randomBytes(FRESH_BYTES + 1);
  for (let at = 0; at < nonce.length; at += SHA512_SIZE) {
    seed[FRESH_BYTES] = at / SHA512_SIZE;
    const block = sha512(seed, secret, digest);
    nonce.set(block.subarray(0, nonce.length - at), at);
    wipe(block);
  }
  wipe(seed);
}
