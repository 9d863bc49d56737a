// RFC 1319, with the checksum as its erratum corrects it.
import type { DigestImplementation } from '@cipherbay/core';
import { hexTable } from '../words.ts';
import { type Iterated, IteratedState } from './iterated.ts';

const PI_TABLE = `
  292e43c9a2d87c013d3654a1ecf0061362a705f3c0c7738c98932bd9bc4c82ca
  1e9b573cfdd4e01667426f188a17e512be4ec4d6da9ede49a0fbf58ebb2fee7a
  a968799115b2073f94c210890b225f21807f5d9a5a903227353ecce7bff79703
  ff1930b348a5b5d1d75e922aac56aac64fb838d296a47db676fc6be29c7404f1
  459d705964718720865bcf65e62da8021b6025adaeb0b9f61c46616934407e0f
  5547a323dd51af3ac35cf9cebac5ea262c530d6e85288409d3dfcdf441814d52
  6adc37c86cc1abfa24e17b080cbdb14a7888958be363e86de9cbd5fe3b001d39
  f2efb70e6658d0e4a67772f8eb754b0a314450b48fed1f1adb998d339f118314`;
/** The state is the 48-byte buffer X, and then the checksum. */
const CHECKSUM = 48;

let table: Uint8Array | undefined;

const algorithm: Iterated<Uint8Array> = {
  blockSize: 16,
  compress(state, data, at) {
    const pi = (table ??= hexTable(PI_TABLE));
    for (let i = 0, last = state[CHECKSUM + 15]!; i < 16; i++) {
      const byte = data[at + i]!;
      state[16 + i] = byte;
      state[32 + i] = byte ^ state[i]!;
      last = state[CHECKSUM + i]! ^= pi[byte ^ last]!;
    }
    for (let round = 0, t = 0; round < 18; t = (t + round++) & 255) {
      for (let i = 0; i < 48; i++) t = state[i]! ^= pi[t]!;
    }
  },
  finish(state, length, pad) {
    const count = 16 - (length % 16);
    pad(new Uint8Array(count).fill(count));
    pad(state.slice(CHECKSUM));
    return state.slice(0, 16);
  },
};

export const md2: DigestImplementation = { create: () => new IteratedState(algorithm, new Uint8Array(64)) };
