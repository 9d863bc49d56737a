// Random integers, for keys, nonces and blinding.

import { wipe } from '../../bytes/bytes.ts';
import { bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { modInverse, type RandomSource } from './modular.ts';

/** Inverts a secret behind a random factor. */
export function blindedInverse(source: RandomSource, value: bigint, modulus: bigint): bigint {
  const factor = randomBelow(source, modulus);
  return (modInverse(value * factor, modulus) * factor) % modulus;
}

/** A uniform integer below 2^bits. */
export function randomBits(source: RandomSource, bits: number): bigint {
  const bytes = new Uint8Array((bits + 7) >> 3);
  source.random(bytes);
  const value = BigInt.asUintN(bits, bytesToBigInt(bytes));
  wipe(bytes);
  return value;
}

/** A uniform integer from 1 to `limit` - 1, by rejection. */
export function randomBelow(source: RandomSource, limit: bigint): bigint {
  const bits = bitLength(limit);
  for (;;) {
    const value = randomBits(source, bits);
    if (value > 0n && value < limit) return value;
  }
}
