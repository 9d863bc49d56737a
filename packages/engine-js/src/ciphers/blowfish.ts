import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { bigEndianWords } from '../words.ts';
import { twoWordKey } from './word-block.ts';

/** The state is the four boxes of 256 words, and then the 18 subkeys. */
const SUBKEYS = 1024;
const WORDS = SUBKEYS + 18;

/** Terms `from` to `to` of Euler's series for the arctangent, summed as one fraction by binary splitting. */
function series(base: bigint, from: bigint, to: bigint): { product: bigint; sum: bigint; divisor: bigint } {
  if (from === to) return { product: 2n * from, sum: 2n * from, divisor: (2n * from + 1n) * base };
  const middle = (from + to) / 2n;
  const [a, b] = [series(base, from, middle), series(base, middle + 1n, to)];
  return { product: a.product * b.product, sum: a.sum * b.divisor + a.product * b.sum, divisor: a.divisor * b.divisor };
}

/** The arctangent of 1/x, to `bits` binary places. */
function arccotangent(x: bigint, bits: number): bigint {
  const base = x * x + 1n;
  const { sum, divisor } = series(base, 1n, BigInt(Math.ceil(bits / Math.log2(Number(base)))));
  return ((x * (divisor + sum)) << BigInt(bits)) / (base * divisor);
}

/** Blowfish starts from the fraction of pi, subkeys first. Machin's formula gives it, with 32 spare bits for rounding. */
function initialState(): Int32Array {
  const bits = 32 * WORDS + 32;
  const fraction = 16n * arccotangent(5n, bits) - 4n * arccotangent(239n, bits) - (3n << BigInt(bits));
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

export const newState = (): Int32Array => (pi ??= initialState()).slice();

export const encryptBlock = (block: Int32Array, state: Int32Array): void => rounds(block, state, SUBKEYS, 1);

/** The first `count` words of some bytes that are read round and round. */
export function cycledWords(bytes: Uint8Array, count = 18): Int32Array {
  const words = new Int32Array(count);
  for (let i = 0; i < 4 * count; i++) words[i >> 2]! ^= bytes[i % bytes.length]! << (24 - 8 * (i & 3));
  return words;
}

/** Mixes a key of 18 words into the state. The `salt`, of an even number of words, is bcrypt's addition. */
export function expandKey(state: Int32Array, key: Int32Array, salt?: Int32Array): void {
  for (let i = 0; i < 18; i++) state[SUBKEYS + i]! ^= key[i]!;
  const chain = new Int32Array(2);
  for (let i = 0; i < WORDS; i += 2) {
    if (salt) {
      chain[0]! ^= salt[i % salt.length]!;
      chain[1]! ^= salt[(i + 1) % salt.length]!;
    }
    encryptBlock(chain, state);
    const at = i < 18 ? SUBKEYS + i : i - 18;
    state[at] = chain[0]!;
    state[at + 1] = chain[1]!;
  }
  chain.fill(0);
}

export const blowfish: BlockCipherImplementation = {
  withKey(key) {
    const [state, words] = [newState(), cycledWords(key)];
    expandKey(state, words);
    words.fill(0);
    return twoWordKey(
      (block) => encryptBlock(block, state),
      (block) => rounds(block, state, WORDS - 1, -1),
      [state],
    );
  },
};
