// FIPS 180 of 1993: SHA-1 without the rotation in its message schedule.
import type { DigestImplementation } from '@cipherbay/core';
import { readBigEndian, rotateLeft } from '../words.ts';
import { type Iterated, IteratedState, lengthPadding } from './iterated.ts';
import { MD4_START } from './md4.ts';

const words = /* @__PURE__ */ new Int32Array(80);

function mix(step: number, x: number, y: number, z: number): number {
  if (step < 20) return (((x & y) | (~x & z)) + 0x5a827999) | 0;
  if (step < 40) return ((x ^ y ^ z) + 0x6ed9eba1) | 0;
  return step < 60 ? (((x & y) | (x & z) | (y & z)) + 0x8f1bbcdc) | 0 : ((x ^ y ^ z) + 0xca62c1d6) | 0;
}

const algorithm: Iterated<Int32Array> = {
  blockSize: 64,
  compress(state, data, at) {
    for (let t = 0; t < 16; t++) words[t] = readBigEndian(data, at + 4 * t);
    for (let t = 16; t < 80; t++) words[t] = words[t - 3]! ^ words[t - 8]! ^ words[t - 14]! ^ words[t - 16]!;
    let [a, b, c, d, e] = [state[0]!, state[1]!, state[2]!, state[3]!, state[4]!];
    for (let t = 0; t < 80; t++) {
      const sum = (rotateLeft(a, 5) + mix(t, b, c, d) + e + words[t]!) | 0;
      e = d;
      d = c;
      c = rotateLeft(b, 30);
      b = a;
      a = sum;
    }
    [a, b, c, d, e].forEach((word, i) => (state[i]! += word));
    words.fill(0);
  },
  finish: /* @__PURE__ */ lengthPadding('big-endian'),
};

export const sha0: DigestImplementation = {
  create: () => new IteratedState(algorithm, Int32Array.of(...MD4_START, 0xc3d2e1f0)),
};
