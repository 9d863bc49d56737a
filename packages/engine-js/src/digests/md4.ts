// RFC 1320.
import type { DigestImplementation } from '@cipherbay/core';
import { readLittleEndian, rotateLeft } from '../words.ts';
import { type Iterated, IteratedState, lengthPadding } from './iterated.ts';

export const MD4_START = [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476];
/** The word that each of the 48 steps reads. */
const ORDER = [
  0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 0, 4, 8, 12, 1, 5, 9, 13, 2, 6, 10, 14, 3, 7, 11, 15, 0, 8, 4,
  12, 2, 10, 6, 14, 1, 9, 5, 13, 3, 11, 7, 15,
];
/** Four to a round. */
const ROTATIONS = [3, 7, 11, 19, 3, 5, 9, 13, 3, 9, 11, 15];

function mix(round: number, x: number, y: number, z: number): number {
  if (round === 0) return (x & y) | (~x & z);
  return round === 1 ? (((x & y) | (x & z) | (y & z)) + 0x5a827999) | 0 : ((x ^ y ^ z) + 0x6ed9eba1) | 0;
}

const algorithm: Iterated<Int32Array> = {
  blockSize: 64,
  compress(state, data, at) {
    let [a, b, c, d] = [state[0]!, state[1]!, state[2]!, state[3]!];
    for (let step = 0; step < 48; step++) {
      const sum = (a + mix(step >> 4, b, c, d) + readLittleEndian(data, at + 4 * ORDER[step]!)) | 0;
      a = d;
      d = c;
      c = b;
      b = rotateLeft(sum, ROTATIONS[4 * (step >> 4) + (step & 3)]!);
    }
    state[0]! += a;
    state[1]! += b;
    state[2]! += c;
    state[3]! += d;
  },
  finish: /* @__PURE__ */ lengthPadding('little-endian'),
};

export const md4: DigestImplementation = { create: () => new IteratedState(algorithm, Int32Array.from(MD4_START)) };
