// RFC 4269.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigEndianWords, hexTable, rotateLeft } from '../words.ts';
import { type BlockFunction, fourWordKey } from './word-block.ts';

const S0 = `
  a985d6d3541dac255d43181e51fcca632844209de0e2c817a58f037bbb13d2ee
  708c3fa832ddf674ec950b575c5bbd01241c739810ccf2d92ce772839bd186c9
  6050a3eb0db69e4fb75ac678a612afd561c3b441527d8d081f9900190453f7e1
  fd762f27b08b0eaba26e934d697c090abfeff3c58714fe64de2e4b1a06216b66
  02f5928a0cb37ed07a4796e52680addfa13037ae36152238f4a7454c81e98497
  35cbce3c7111c78975fbdaf8945982c4ff493967c0cfd7b80f8e4223916cdba4
  34f148c26f3d2d40be3ebcc1aaba4e553bdc687f9cd84a5677a0ed46b52b65fa
  e3b9b19f5ef9e6b231ea6d5fe4f0cd88163a58d462290733e81b0579906a2a9a`;
const S1 = `
  38e82da6cfdeb3b8af6055c7446f6b5bc36233b529a0e2a7d39111061cbc364b
  ef886ca817c416f4c245e1d63f3d8e98284ef63ea5f90ddfd82b667a272ff172
  42d441c07367ac8bf7ad801fca2caa34d20beee95d9418f857ae08c513cd86b9
  ff7dc131f58a6ab1d120d7022204687107db9d9961bee659dd5190dc9aa3abd0
  810f471ae3ec8dbf967b5ca2a163234dc89e9c3a0c2eba6e9f5af292f34978cc
  15fb70757f351003646dc674d5b4ea097619fe4012e0bd05fa01f02a5ea95643
  8514899bb0e5487997fc1e82218c1b5f7754b21d254f0046ed5852eb7edac9fd
  3095653cb6e4bb7c0e5039263284699337e724a4cb530a87d94c838fce3b4ab7`;

/** Decoded for the first key. */
let s0: Uint8Array;
let s1: Uint8Array;

const GOLDEN_RATIO = 0x9e3779b9;

const fourTimes = (byte: number): number => Math.imul(byte, 0x01010101);

/** Section 2.2. */
const g = (x: number): number =>
  (fourTimes(s0[x & 255]!) & 0x3fcff3fc) ^
  (fourTimes(s1[(x >>> 8) & 255]!) & 0xfc3fcff3) ^
  (fourTimes(s0[(x >>> 16) & 255]!) & 0xf3fc3fcf) ^
  (fourTimes(s1[x >>> 24]!) & 0xcff3fc3f);

/** Section 2.3. */
function schedule(key: Uint8Array): Int32Array {
  const [k, keys] = [bigEndianWords(key), new Int32Array(32)];
  for (let round = 0; round < 16; round++) {
    const constant = rotateLeft(GOLDEN_RATIO, round);
    keys[2 * round] = g(k[0]! + k[2]! - constant);
    keys[2 * round + 1] = g(k[1]! - k[3]! + constant);
    if (round % 2 === 0) [k[0], k[1]] = [(k[0]! >>> 8) | (k[1]! << 24), (k[1]! >>> 8) | (k[0]! << 24)];
    else [k[2], k[3]] = [(k[2]! << 8) | (k[3]! >>> 24), (k[3]! << 8) | (k[2]! >>> 24)];
  }
  k.fill(0);
  return keys;
}

/** Takes the subkeys from `first`, moving by `step`. */
function rounds(keys: Int32Array, first: number, step: number): BlockFunction {
  return (block) => {
    let [l0, l1, r0, r1] = [block[0]!, block[1]!, block[2]!, block[3]!];
    for (let round = 0, at = first; round < 16; round++, at += step) {
      const keyed = r0 ^ keys[at]!;
      const inner = g(keyed ^ r1 ^ keys[at + 1]!);
      const middle = g((inner + keyed) | 0);
      const outer = g((middle + inner) | 0);
      const next0 = l0 ^ (outer + middle);
      const next1 = l1 ^ outer;
      l0 = r0;
      l1 = r1;
      r0 = next0;
      r1 = next1;
    }
    block[0] = r0;
    block[1] = r1;
    block[2] = l0;
    block[3] = l1;
  };
}

export const seed: BlockCipherImplementation = {
  withKey(key) {
    s0 ??= hexTable(S0);
    s1 ??= hexTable(S1);
    const keys = schedule(key);
    return fourWordKey(rounds(keys, 0, 2), rounds(keys, 30, -2), [keys]);
  },
};
