import type { BlockCipherImplementation, DesCryptImplementation } from '@cipherbay/core';
import { bigEndianWords, writeBigEndian } from '../words.ts';
import { desRounds, desSchedule, finalPermutation, initialPermutation } from './des-rounds.ts';
import { type BlockFunction, twoWordKey } from './word-block.ts';

/** DES under each schedule in turn, changing direction each time (SP 800-67 section 3.1). */
export function desPasses(schedules: readonly Int32Array[], decrypt: boolean): BlockFunction {
  const ordered = decrypt ? schedules.toReversed() : schedules;
  return (block) => {
    initialPermutation(block);
    for (let i = 0; i < ordered.length; i++) desRounds(block, ordered[i]!, decrypt !== (i === 1));
    finalPermutation(block);
  };
}

/** Single, two-key or three-key DES, by the length of the key. Parity bits are ignored. */
export const des: BlockCipherImplementation = {
  withKey(key) {
    const offsets = key.length === 8 ? [0] : [0, 8, 16 % key.length];
    const schedules = offsets.map((at) => desSchedule(key.subarray(at, at + 8)));
    return twoWordKey(desPasses(schedules, false), desPasses(schedules, true), schedules);
  },
};

function whitened(before: Int32Array, run: BlockFunction, after: Int32Array): BlockFunction {
  return (block) => {
    block[0]! ^= before[0]!;
    block[1]! ^= before[1]!;
    run(block);
    block[0]! ^= after[0]!;
    block[1]! ^= after[1]!;
  };
}

/** OpenSSL's layout of the key: the DES key, the mask for the plaintext, and the mask for the ciphertext. */
export const desx: BlockCipherImplementation = {
  withKey(key) {
    const schedule = desSchedule(key);
    const [inner, outer] = [bigEndianWords(key.subarray(8, 16)), bigEndianWords(key.subarray(16))];
    const encrypt = whitened(inner, desPasses([schedule], false), outer);
    const decrypt = whitened(outer, desPasses([schedule], true), inner);
    return twoWordKey(encrypt, decrypt, [schedule, inner, outer]);
  },
};

/** Puts six bits of salt, lowest first, where `desRounds` holds the input of S5 or S6. */
function saltMask(bits: number): number {
  let mask = 0;
  for (let i = 0; i < 6; i++) mask |= ((bits >> i) & 1) << (15 - i);
  return mask;
}

export const desCrypt: DesCryptImplementation = (key, salt) => {
  const schedule = desSchedule(key);
  const block = new Int32Array(2);
  for (let i = 0; i < 25; i++) desRounds(block, schedule, false, saltMask(salt), saltMask(salt >> 6));
  finalPermutation(block);
  schedule.fill(0);
  const output = new Uint8Array(8);
  block.forEach((word, i) => writeBigEndian(output, 4 * i, word));
  return output;
};
