// GB/T 32905-2016.
import type { DigestImplementation } from '@cipherbay/core';
import { readBigEndian, rotateLeft } from '../words.ts';
import { type Iterated, IteratedState, lengthPadding } from './iterated.ts';

const START = [0x7380166f, 0x4914b2b9, 0x172442d7, 0xda8a0600, 0xa96f30bc, 0x163138aa, 0xe38dee4d, 0xb0fb0e4e];

const words = /* @__PURE__ */ new Int32Array(68);

const p0 = (x: number): number => x ^ rotateLeft(x, 9) ^ rotateLeft(x, 17);
const p1 = (x: number): number => x ^ rotateLeft(x, 15) ^ rotateLeft(x, 23);

function expand(data: Uint8Array, at: number): void {
  for (let j = 0; j < 16; j++) words[j] = readBigEndian(data, at + 4 * j);
  for (let j = 16; j < 68; j++) {
    const mixed = p1(words[j - 16]! ^ words[j - 9]! ^ rotateLeft(words[j - 3]!, 15));
    words[j] = mixed ^ rotateLeft(words[j - 13]!, 7) ^ words[j - 6]!;
  }
}

const algorithm: Iterated<Int32Array> = {
  blockSize: 64,
  compress(state, data, at) {
    expand(data, at);
    let [a, b, c, d] = [state[0]!, state[1]!, state[2]!, state[3]!];
    let [e, f, g, h] = [state[4]!, state[5]!, state[6]!, state[7]!];
    for (let j = 0; j < 64; j++) {
      const isEarly = j < 16;
      const ss1 = rotateLeft((rotateLeft(a, 12) + e + rotateLeft(isEarly ? 0x79cc4519 : 0x7a879d8a, j & 31)) | 0, 7);
      const ff = isEarly ? a ^ b ^ c : (a & b) | (a & c) | (b & c);
      const gg = isEarly ? e ^ f ^ g : (e & f) | (~e & g);
      const tt1 = (ff + d + (ss1 ^ rotateLeft(a, 12)) + (words[j]! ^ words[j + 4]!)) | 0;
      const tt2 = (gg + h + ss1 + words[j]!) | 0;
      d = c;
      c = rotateLeft(b, 9);
      b = a;
      a = tt1;
      h = g;
      g = rotateLeft(f, 19);
      f = e;
      e = p0(tt2);
    }
    [a, b, c, d, e, f, g, h].forEach((word, i) => (state[i]! ^= word));
    words.fill(0);
  },
  finish: /* @__PURE__ */ lengthPadding('big-endian'),
};

export const sm3: DigestImplementation = { create: () => new IteratedState(algorithm, Int32Array.from(START)) };
