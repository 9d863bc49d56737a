// RFC 3713.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigEndianWords, hexTable, rotateLeft } from '../words.ts';
import { type BlockFunction, fourWordKey, rotatedWord } from './word-block.ts';

const BOX = `
  70822cecb327c0e5e4855735ea0cae4123ef6b934519a521ed0e4f4e1d6592bd
  86b8af8f7ceb1fce3e30dc5f5ec50b1aa6e139cad5475d3dd9015ad651566c4d
  8b0d9a66fbccb02d74122b20f0b18499df4ccbc2347e76056db7a931d11704d7
  14583a61de1b111c320f9c165318f222fe44cfb2c3b57a912408e8a860fc6950
  aad0a07da1896297545b1e95e0ff64d210c40048a3f775db8a03e6da093fdd94
  875c8302cd4a90337367f6f39d7fbfe2529bd826c837c63b81966f4b13be632e
  e979a78c9f6ebc8e29f5f9b62ffdb4597898066ae74671bad425ab4288a28dfa
  7207b955f8eeac0a36492a683c38f1a44028d37bbbc943c115e3adf477c7809e`;

/** Decoded for the first key. */
let box: Uint8Array;

const SIGMA = /* @__PURE__ */ Int32Array.of(
  0xa09e667f,
  0x3bcc908b,
  0xb67ae858,
  0x4caa73b2,
  0xc6ef372f,
  0xe94f82be,
  0x54ff53a5,
  0xf1d36f1c,
  0x10e527fa,
  0xde682d1d,
  0xb05688c2,
  0xb3e6c1fd,
);

/**
 * Section 2.2: the subkeys in the order of their use, two at a time, as a source and its rotation. Where the second of
 * the two has a source of its own, that follows a slash.
 */
const SHORT_KEY = 'L0 A0 L15 A15 A30 L45 A45/L60 A60 L77 L94 A94 L111 A111';
const LONG_KEY = 'L0 B0 R15 A15 R30 B30 L45 A45 L60 R60 B60 L77 A77 R94 A94 L111 B111';

const rotateByte = (byte: number, bits: number): number => ((byte << bits) | (byte >> (8 - bits))) & 255;
const box1 = (x: number): number => box[x & 255]!;
const box2 = (x: number): number => rotateByte(box1(x), 1);
const box3 = (x: number): number => rotateByte(box1(x), 7);
const box4 = (x: number): number => box1(rotateByte(x & 255, 1));

/** Adds F of the half at `from` to the other half. Each multiplier marks which of y1 to y4 a byte goes into. */
function round(block: Int32Array, from: number, keys: Int32Array, at: number): void {
  const x = block[from]! ^ keys[at]!;
  const y = block[from + 1]! ^ keys[at + 1]!;
  const left =
    Math.imul(box1(x >> 24), 0x01010100) ^
    Math.imul(box2(x >> 16), 0x00010101) ^
    Math.imul(box3(x >> 8), 0x01000101) ^
    Math.imul(box4(x), 0x01010001);
  const right =
    Math.imul(box2(y >> 24), 0x00010101) ^
    Math.imul(box3(y >> 16), 0x01000101) ^
    Math.imul(box4(y >> 8), 0x01010001) ^
    Math.imul(box1(y), 0x01010100);
  block[2 - from]! ^= left ^ right;
  block[3 - from]! ^= left ^ right ^ rotateLeft(left, 24);
}

/** FL on the left half, and its inverse on the right. */
function layer(block: Int32Array, keys: Int32Array, at: number): void {
  block[1]! ^= rotateLeft(block[0]! & keys[at]!, 1);
  block[0]! ^= block[1]! | keys[at + 1]!;
  block[2]! ^= block[3]! | keys[at + 3]!;
  block[3]! ^= rotateLeft(block[2]! & keys[at + 2]!, 1);
}

function rounds(keys: Int32Array): BlockFunction {
  const last = keys.length - 4;
  return (block) => {
    for (let i = 0; i < 4; i++) block[i]! ^= keys[i]!;
    for (let at = 4; at < last; at += 4) {
      if (at % 16 === 0) {
        layer(block, keys, at);
      } else {
        round(block, 0, keys, at);
        round(block, 2, keys, at + 2);
      }
    }
    for (let i = 0; i < 2; i++) {
      const left = block[i]!;
      block[i] = block[i + 2]! ^ keys[last + i]!;
      block[i + 2] = left ^ keys[last + i + 2]!;
    }
  };
}

function schedule(key: Uint8Array): Int32Array {
  const words = bigEndianWords(key);
  const [L, R, A, B] = [words.slice(0, 4), new Int32Array(4), new Int32Array(4), new Int32Array(4)];
  R.set(words.subarray(4));
  if (key.length === 24) R.set([~R[0]!, ~R[1]!], 2);
  function mix(result: Int32Array, first: Int32Array, second: Int32Array, sigma: number): void {
    for (let i = 0; i < 4; i++) result[i] = first[i]! ^ second[i]!;
    round(result, 0, SIGMA, sigma);
    round(result, 2, SIGMA, sigma + 2);
  }
  mix(A, L, R, 0);
  mix(A, A, L, 4);
  mix(B, A, R, 8);

  const sources: Record<string, Int32Array> = { L, R, A, B };
  const pairs = (key.length === 16 ? SHORT_KEY : LONG_KEY).split(' ').map((pair) => pair.split('/'));
  const keys = new Int32Array(4 * pairs.length).map((_, i) => {
    const step = pairs[i >> 2]!.at(i & 2 ? -1 : 0)!;
    return rotatedWord(sources[step[0]!]!, Number(step.slice(1)), i & 3);
  });
  for (const secret of [words, L, R, A, B]) secret.fill(0);
  return keys;
}

/** Section 2.3.3: the 64-bit subkeys in reverse, except that those of each whitening keep their order. */
function reversed(keys: Int32Array): Int32Array {
  const last = keys.length - 4;
  return keys.map((_, i) => keys[last - (i & ~3) + (i < 4 || i >= last ? i & 3 : (i & 3) ^ 2)]!);
}

export const camellia: BlockCipherImplementation = {
  withKey(key) {
    box ??= hexTable(BOX);
    const forward = schedule(key);
    const inverse = reversed(forward);
    return fourWordKey(rounds(forward), rounds(inverse), [forward, inverse]);
  },
};
