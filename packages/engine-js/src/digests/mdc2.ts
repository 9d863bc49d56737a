// ISO/IEC 10118-2 over DES, padded with zeros alone, as in OpenSSL.
import type { DigestImplementation } from '@cipherbay/core';
import { desSchedule } from '../ciphers/des-rounds.ts';
import { desPasses } from '../ciphers/des.ts';
import { readBigEndian, writeBigEndian } from '../words.ts';
import { type Iterated, IteratedState } from './iterated.ts';

function algorithm(): Iterated<Uint8Array> {
  const schedule = new Int32Array(32);
  const encrypt = desPasses([schedule], false);
  const blocks = [new Int32Array(2), new Int32Array(2)] as const;
  return {
    blockSize: 8,
    compress(state, data, at) {
      const [left, right] = [readBigEndian(data, at), readBigEndian(data, at + 4)];
      blocks.forEach((block, half) => {
        // Two fixed bits keep the keys apart, and away from DES's weak ones.
        state[8 * half] = (state[8 * half]! & 0x9f) | (0x40 >> half);
        desSchedule(state.subarray(8 * half), schedule);
        block[0] = left;
        block[1] = right;
        encrypt(block);
      });
      blocks.forEach((block, half) => {
        writeBigEndian(state, 8 * half, block[0]! ^ left);
        writeBigEndian(state, 12 - 8 * half, block[1]! ^ right);
      });
    },
    finish(state, _length, pad) {
      pad(new Uint8Array(0));
      for (const secret of [schedule, ...blocks]) secret.fill(0);
      return state.slice();
    },
  };
}

export const mdc2: DigestImplementation = {
  create: () => new IteratedState(algorithm(), new Uint8Array(16).fill(0x52, 0, 8).fill(0x25, 8)),
};
