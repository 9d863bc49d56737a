import { wipe } from '@cipherbay/core/bytes';
import { randomFrom } from '@cipherbay/core/engine/base';
import { sha512 } from './sha512.ts';

const SHA512_SIZE = 64;
const FRESH_BYTES = 32;

/** A call to the platform's generator costs as much as an ML-KEM encapsulation, so short requests share one. */
const POOL_SIZE = 2048;

const generate = randomFrom(crypto);
const pool = new Uint8Array(POOL_SIZE);
let used = POOL_SIZE;

/** Fills `output` with secure random bytes, of which no copy is kept. */
export function random(output: Uint8Array): void {
  if (output.length > POOL_SIZE / 8) return generate(output);
  if (used + output.length > POOL_SIZE) {
    generate(pool);
    used = 0;
  }
  for (let i = 0; i < output.length; i++, used++) {
    output[i] = pool[used]!;
    pool[used] = 0;
  }
}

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
