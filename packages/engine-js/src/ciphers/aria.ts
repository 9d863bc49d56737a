// RFC 5794.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { bigEndianWords, hexTable } from '../words.ts';
import { type BlockFunction, fourWordKey, rotatedWord } from './word-block.ts';

const SB1 = `
  637c777bf26b6fc53001672bfed7ab76ca82c97dfa5947f0add4a2af9ca472c0
  b7fd9326363ff7cc34a5e5f171d8311504c723c31896059a071280e2eb27b275
  09832c1a1b6e5aa0523bd6b329e32f8453d100ed20fcb15b6acbbe394a4c58cf
  d0efaafb434d338545f9027f503c9fa851a3408f929d38f5bcb6da2110fff3d2
  cd0c13ec5f974417c4a77e3d645d197360814fdc222a908846eeb814de5e0bdb
  e0323a0a4906245cc2d3ac629195e479e7c8376d8dd54ea96c56f4ea657aae08
  ba78252e1ca6b4c6e8dd741f4bbd8b8a703eb5664803f60e613557b986c11d9e
  e1f8981169d98e949b1e87e9ce5528df8ca1890dbfe6426841992d0fb054bb16`;
const SB2 = `
  e24e54fc94c24acc620d6a463c4d8bd15efa64cbb497be2bbc772e03d31959c1
  1d06416b55f09969ea9c18ae63dfe7bb007366fb964c85e43a0945aa0fee10eb
  2d7ff429accfad918d78c895f92fcecd087a88385c832a2847dbb8c793a41253
  ff870e3136215848018e377432cae9b1b7ab0cd7c4564226079860d9b6b91140
  ec208cbda0c984044923f14f501f13dcd8c09e57e3c37b653b028f3ee82592e5
  15ddfd17a9bfd49a7ec53967fe769d43a7e1d0f568f21b347005a38ad57986a8
  30c6514b1ea627f635d26e2416825fdae675a2ef2cb21c9f5d6f800a72449b6c
  900b5b337d5a52f361a1f7b0d63f7c6ded14e0a53d22b3f889de711aafbab581`;
const CONSTANTS = `
  517cc1b727220a94fe13abe8fa9a6ee0 6db14acc9e21c820ff28b1d5ef5de2b0 db92371d2126e9700324977504e8c90e`;

/** Section 2.4.3: the input bytes that each output byte sums. */
const DIFFUSION = [
  [3, 4, 6, 8, 9, 13, 14],
  [2, 5, 7, 8, 9, 12, 15],
  [1, 4, 6, 10, 11, 12, 15],
  [0, 5, 7, 10, 11, 13, 14],
  [0, 2, 5, 8, 11, 14, 15],
  [1, 3, 4, 9, 10, 14, 15],
  [0, 2, 7, 9, 10, 12, 13],
  [1, 3, 6, 8, 11, 12, 13],
  [0, 1, 4, 7, 10, 13, 15],
  [0, 1, 5, 6, 11, 12, 14],
  [2, 3, 5, 6, 8, 13, 15],
  [2, 3, 4, 7, 9, 12, 14],
  [1, 2, 6, 7, 9, 11, 12],
  [0, 3, 6, 7, 8, 10, 13],
  [0, 3, 4, 5, 9, 11, 14],
  [1, 2, 4, 5, 8, 10, 15],
];

/** How far left the second term turns, for each four round keys. */
const ROTATIONS = [128 - 19, 128 - 31, 61, 31, 19];

/** SB1 to SB4, and for each input byte four words with a one in each output byte that it goes into. */
let tables: { boxes: Uint8Array; spread: Int32Array } | undefined;

function makeTables(): NonNullable<typeof tables> {
  const inverse = (box: Uint8Array): Uint8Array => box.map((_, x) => box.indexOf(x));
  const [first, second] = [hexTable(SB1), hexTable(SB2)];
  const marks = new Uint8Array(256).map((_, i) => Number(DIFFUSION[i & 15]!.includes(i >> 4)));
  return {
    boxes: Uint8Array.of(...first, ...second, ...inverse(first), ...inverse(second)),
    spread: bigEndianWords(marks),
  };
}

/** Adds a round key, and applies SL1 in odd rounds and SL2 in even ones. */
function substitute(block: Int32Array, keys: Int32Array, at: number, isOdd: boolean): void {
  const { boxes } = tables!;
  const [high, low] = isOdd ? [0, 512] : [512, 0];
  for (let i = 0; i < 4; i++) {
    const x = block[i]! ^ keys[at + i]!;
    block[i] =
      (boxes[high + (x >>> 24)]! << 24) |
      (boxes[high + 256 + ((x >>> 16) & 255)]! << 16) |
      (boxes[low + ((x >>> 8) & 255)]! << 8) |
      boxes[low + 256 + (x & 255)]!;
  }
}

function diffuse(block: Int32Array): void {
  const { spread } = tables!;
  let [a, b, c, d] = [0, 0, 0, 0];
  for (let i = 0; i < 16; i++) {
    const byte = (block[i >> 2]! >>> (24 - 8 * (i & 3))) & 255;
    a ^= Math.imul(byte, spread[4 * i]!);
    b ^= Math.imul(byte, spread[4 * i + 1]!);
    c ^= Math.imul(byte, spread[4 * i + 2]!);
    d ^= Math.imul(byte, spread[4 * i + 3]!);
  }
  block[0] = a;
  block[1] = b;
  block[2] = c;
  block[3] = d;
}

function rounds(keys: Int32Array): BlockFunction {
  const last = keys.length - 4;
  return (block) => {
    for (let at = 0; at < last; at += 4) {
      if (at > 0) diffuse(block);
      substitute(block, keys, at, at % 8 === 0);
    }
    for (let i = 0; i < 4; i++) block[i]! ^= keys[last + i]!;
  };
}

/** Section 2.2. */
function schedule(key: Uint8Array): Int32Array {
  const size = key.length / 8 - 2;
  const [words, constants, right] = [bigEndianWords(key), bigEndianWords(hexTable(CONSTANTS)), new Int32Array(4)];
  right.set(words.subarray(4));
  const w = [words.subarray(0, 4)];
  for (let i = 0; i < 3; i++) {
    const next = w[i]!.slice();
    substitute(next, constants, 4 * ((size + i) % 3), i !== 1);
    diffuse(next);
    (w[i - 1] ?? right).forEach((word, j) => (next[j]! ^= word));
    w.push(next);
  }
  const keys = new Int32Array(4 * (13 + 2 * size)).map((_, i) => {
    const [round, word] = [i >> 2, i & 3];
    return w[round & 3]![word]! ^ rotatedWord(w[(round + 1) & 3]!, ROTATIONS[round >> 2]!, word);
  });
  for (const secret of [words, right, ...w]) secret.fill(0);
  return keys;
}

function reversed(keys: Int32Array): Int32Array {
  const last = keys.length - 4;
  const inverse = keys.map((_, i) => keys[last - (i & ~3) + (i & 3)]!);
  for (let at = 4; at < last; at += 4) diffuse(inverse.subarray(at, at + 4));
  return inverse;
}

export const aria: BlockCipherImplementation = {
  withKey(key) {
    tables ??= makeTables();
    const forward = schedule(key);
    const inverse = reversed(forward);
    return fourWordKey(rounds(forward), rounds(inverse), [forward, inverse]);
  },
};
