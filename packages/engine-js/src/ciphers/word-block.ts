import type { BlockCipherKey } from '@cipherbay/core';
import { readBigEndian, writeBigEndian } from '../words.ts';

/** Changes a block, held as big-endian words, in place. */
export type BlockFunction = (block: Int32Array) => void;

/** The key of a 64-bit block cipher. `secrets` are its schedules, to be wiped with it. */
export function twoWordKey(
  encrypt: BlockFunction,
  decrypt: BlockFunction,
  secrets: readonly { fill(value: number): unknown }[],
): BlockCipherKey {
  const block = new Int32Array(2);
  const eachBlock = (run: BlockFunction) => (input: Uint8Array, output: Uint8Array) => {
    for (let at = 0; at < input.length; at += 8) {
      block[0] = readBigEndian(input, at);
      block[1] = readBigEndian(input, at + 4);
      run(block);
      writeBigEndian(output, at, block[0]);
      writeBigEndian(output, at + 4, block[1]);
    }
  };
  return {
    encrypt: eachBlock(encrypt),
    decrypt: eachBlock(decrypt),
    wipe: () => [block, ...secrets].forEach((secret) => secret.fill(0)),
  };
}

/** {@link twoWordKey} for a 128-bit block. */
export function fourWordKey(
  encrypt: BlockFunction,
  decrypt: BlockFunction,
  secrets: readonly Int32Array[],
): BlockCipherKey {
  const block = new Int32Array(4);
  const eachBlock = (run: BlockFunction) => (input: Uint8Array, output: Uint8Array) => {
    for (let at = 0; at < input.length; at += 16) {
      for (let i = 0; i < 4; i++) block[i] = readBigEndian(input, at + 4 * i);
      run(block);
      for (let i = 0; i < 4; i++) writeBigEndian(output, at + 4 * i, block[i]!);
    }
  };
  return {
    encrypt: eachBlock(encrypt),
    decrypt: eachBlock(decrypt),
    wipe: () => [block, ...secrets].forEach((secret) => secret.fill(0)),
  };
}

/** Word `index` of a 128-bit value that has been turned left by `bits`. */
export function rotatedWord(value: Int32Array, bits: number, index: number): number {
  const [first, shift] = [index + (bits >> 5), bits & 31];
  return (value[first & 3]! << shift) | ((value[(first + 1) & 3]! >>> 1) >>> (31 - shift));
}
