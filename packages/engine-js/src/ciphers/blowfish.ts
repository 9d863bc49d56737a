import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { bigEndianWords } from '../words.ts';
import { twoWordKey } from './two-word-block.ts';

/** The state is the four boxes of 256 words, and then the 18 subkeys. */
const SUBKEYS = 1024;
const WORDS = SUBKEYS + 18;

/** The arctangent of 1/x, in units of 1/`one`. */
function arccotangent(x: bigint, one: bigint): bigint {
  let sum = 0n;
  for (let power = one / x, n = 1n; power !== 0n; power /= -x * x, n += 2n) sum += power / n;
  return sum;
}

/** Blowfish starts from the fraction of pi, subkeys first. Machin's formula gives it, with 32 spare bits for rounding. */
function initialState(): Int32Array {
  const one = 1n << BigInt(32 * WORDS + 32);
  const fraction = 16n * arccotangent(5n, one) - 4n * arccotangent(239n, one) - 3n * one;
  const words = bigEndianWords(bigIntToBytes(fraction >> 32n, 4 * WORDS));
  return Int32Array.of(...words.subarray(18), ...words.subarray(0, 18));
}

let pi: Int32Array | undefined;

/** Takes the subkeys from `first`, moving by `step`. */
function rounds(block: Int32Array, state: Int32Array, first: number, step: number): void {
  let left = block[0]!;
  let right = block[1]!;
  for (let round = 0; round < 16; round++) {
    const x = left ^ state[first + round * step]!;
    const sum = (state[x >>> 24]! + state[256 + ((x >>> 16) & 255)]!) ^ state[512 + ((x >>> 8) & 255)]!;
    left = right ^ (sum + state[768 + (x & 255)]!);
    right = x;
  }
  block[0] = right ^ state[first + 17 * step]!;
  block[1] = left ^ state[first + 16 * step]!;
}

export const blowfish: BlockCipherImplementation = {
  withKey(key) {
    const state = (pi ??= initialState()).slice();
    const encrypt = (block: Int32Array): void => rounds(block, state, SUBKEYS, 1);
    for (let i = 0; i < 72; i++) state[SUBKEYS + (i >> 2)]! ^= key[i % key.length]! << (24 - 8 * (i & 3));
    const chain = new Int32Array(2);
    for (let i = 0; i < WORDS; i += 2) {
      encrypt(chain);
      state.set(chain, (SUBKEYS + i) % WORDS);
    }
    return twoWordKey(encrypt, (block) => rounds(block, state, WORDS - 1, -1), [state, chain]);
  },
};
