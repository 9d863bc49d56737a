// RFC 2268.
import type { BlockCipherImplementation } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { hexTable } from '../words.ts';
import { type BlockFunction, twoWordKey } from './word-block.ts';

const PI_TABLE = `
  d978f9c419ddb5ed28e9fd794aa0d89dc67e37832b76538e624c6488448bfba2
  179a59f587b34f1361456d8d09817d32bd8f40eb86b77b0bf09521225c6b4e82
  54d66593ce60b21c7356c014a78cf1dc1275ca1f3bbee4d1423dd430a33cb626
  6fbf0eda4669075727f21d9bbc944303f811c7f690ef3ee706c3d52fc8661ed7
  08e8eade8052eef784aa72ac354d6a2a961ad2715a1549744b9fd05e0418a4ec
  c2e0416e0f51cbcc2491af50a1f47039997c3a8523b8b47afc02365b25559731
  2d5dfa98e38a92ae05df2910676cbac9d300e6cfe19ea82c6316013f58e289a9
  0d38341bab33ffb0bb480c5fb9b1cd2ec5f3db47e5a59c770aa62068fe7fc1ad`;
const ROTATIONS = [1, 2, 3, 5];

let table: Uint8Array | undefined;

/** Section 2. */
function schedule(key: Uint8Array, effectiveBits: number): Uint16Array {
  const pi = (table ??= hexTable(PI_TABLE));
  const bytes = new Uint8Array(128);
  bytes.set(key);
  for (let i = key.length; i < 128; i++) bytes[i] = pi[(bytes[i - 1]! + bytes[i - key.length]!) & 255]!;
  const effectiveBytes = Math.ceil(effectiveBits / 8);
  const start = 128 - effectiveBytes;
  bytes[start] = pi[bytes[start]! & (255 >> (-effectiveBits & 7))]!;
  for (let i = start - 1; i >= 0; i--) bytes[i] = pi[bytes[i + 1]! ^ bytes[i + effectiveBytes]!]!;
  const subkeys = new Uint16Array(64).map((_, i) => bytes[2 * i]! | (bytes[2 * i + 1]! << 8));
  wipe(bytes);
  return subkeys;
}

const rotate = (word: number, bits: number): number => ((word << bits) | ((word & 0xffff) >>> (16 - bits))) & 0xffff;

/** What a mixing round adds to word `i` from the other three. */
function selection(words: Uint16Array, i: number): number {
  const previous = words[(i + 3) & 3]!;
  return (previous & words[(i + 2) & 3]!) + (~previous & words[(i + 1) & 3]!);
}

/** Section 3.3. The mashing rounds come before subkeys 20 and 44. */
function encrypt(words: Uint16Array, subkeys: Uint16Array): void {
  for (let j = 0; j < 64; j++) {
    if (j === 20 || j === 44) for (let i = 0; i < 4; i++) words[i]! += subkeys[words[(i + 3) & 3]! & 63]!;
    words[j & 3] = rotate(words[j & 3]! + subkeys[j]! + selection(words, j), ROTATIONS[j & 3]!);
  }
}

/** Section 4.3. */
function decrypt(words: Uint16Array, subkeys: Uint16Array): void {
  for (let j = 63; j >= 0; j--) {
    words[j & 3] = rotate(words[j & 3]!, 16 - ROTATIONS[j & 3]!) - subkeys[j]! - selection(words, j);
    if (j === 20 || j === 44) for (let i = 3; i >= 0; i--) words[i]! -= subkeys[words[(i + 3) & 3]! & 63]!;
  }
}

export const rc2: BlockCipherImplementation = {
  withKey(key, { effectiveKeyBits = 8 * key.length }) {
    const subkeys = schedule(key, effectiveKeyBits);
    const words = new Uint16Array(4);
    // RC2 reads its block as four little-endian 16-bit words.
    const onWords =
      (run: typeof encrypt): BlockFunction =>
      (block) => {
        for (let i = 0; i < 4; i++) words[i] = rotate(block[i >> 1]! >>> (i & 1 ? 0 : 16), 8);
        run(words, subkeys);
        for (let i = 0; i < 2; i++) block[i] = (rotate(words[2 * i]!, 8) << 16) | rotate(words[2 * i + 1]!, 8);
      };
    return twoWordKey(onWords(encrypt), onWords(decrypt), [subkeys, words]);
  },
};
