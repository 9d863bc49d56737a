import type { BlockCipherKey } from '@cipherbay/core';
import { readBigEndian, writeBigEndian } from '../words.ts';

/** Changes a 64-bit block, held as two big-endian words, in place. */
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
