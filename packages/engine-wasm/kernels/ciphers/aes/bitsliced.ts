// AES on eight blocks at once (FIPS 197 sections 5.1 and 5.3). The state is eight bit planes: bit `j` of byte `i` of
// plane `b` is bit `b` of byte `i` of block `j`. SubBytes is then a circuit, and the rest moves whole bytes.
import {
  type Address,
  assign,
  forRange,
  i8x16,
  i32,
  i64x2,
  type Kernel,
  loadVectors,
  permuteBytes,
  storeVectors,
  times,
  v128,
  type Vector,
} from '../../dsl/index.ts';
import { once, type Routine } from '../frame.ts';
import { invSubBytes, subBytes } from './sbox.ts';
import { below, MOST_ROUND_KEYS, type Schedule, shiftedRows } from './schedule.ts';

type Planes = readonly Vector[];

export const BATCH = 128;
/** The round keys as planes, and a flag that says that they are there. */
export const SLICED_KEYS_SIZE = BATCH * MOST_ROUND_KEYS + 16;

/** Turns blocks into planes, or back: an 8-by-8 transposition of bits at each byte position. */
function transpose(vectors: Planes): Planes {
  const rows = [...vectors];
  for (const [distance, mask] of [
    [1, 0x55],
    [2, 0x33],
    [4, 0x0f],
  ] as const) {
    for (const i of times(8).filter((row) => !(row & distance))) {
      const [low, high] = [rows[i]!, rows[i + distance]!];
      const difference = v128.and(v128.xor(i64x2.shr(low, distance), high), i8x16.const(mask));
      rows[i] = v128.xor(low, i64x2.shl(difference, distance));
      rows[i + distance] = v128.xor(high, difference);
    }
  }
  return rows;
}

const add = (...terms: Planes[]): Planes => times(8, (bit) => v128.xor(...terms.map((planes) => planes[bit]!)));
const move = (planes: Planes, source: (i: number) => number): Planes =>
  planes.map((plane) => permuteBytes(plane, source));
const rotateColumns = (planes: Planes, rows: number): Planes => move(planes, (i) => below(i, rows));

/** Multiplication by x, modulo x^8 + x^4 + x^3 + x + 1. */
function double(planes: Planes): Planes {
  const top = planes[7]!;
  return times(8, (bit) => (bit === 0 ? top : (0x1b >> bit) & 1 ? v128.xor(planes[bit - 1]!, top) : planes[bit - 1]!));
}

/** MixColumns, plus `addend`. It takes the state both as it is and with its columns rotated by one. */
function mixColumns(planes: Planes, next: Planes, ...addend: Planes[]): Planes {
  const pair = add(planes, next);
  return add(...addend, next, double(pair), rotateColumns(pair, 2));
}

/** The inverse's polynomial is MixColumns's times 4y^2 + 5. */
function invMixColumns(planes: Planes): Planes {
  const product = add(planes, double(double(add(planes, rotateColumns(planes, 2)))));
  return mixColumns(product, rotateColumns(product, 1));
}

interface Rounds {
  readonly backwards: boolean;
  middle(state: Planes, key: Planes): Planes;
  /** Up to the addition of the last key. */
  last(state: Planes): Planes;
}

const shiftRows = (planes: Planes, rotation = 0): Planes => move(planes, (i) => shiftedRows(below(i, rotation), 1));

const ENCRYPTION: Rounds = {
  backwards: false,
  middle(state, key) {
    const substituted = subBytes(state);
    return mixColumns(shiftRows(substituted), shiftRows(substituted, 1), key);
  },
  last: (state) => shiftRows(subBytes(state)),
};

const DECRYPTION: Rounds = {
  backwards: true,
  middle: (state, key) => invMixColumns(add(DECRYPTION.last(state), key)),
  last: (state) => move(invSubBytes(state), (i) => shiftedRows(i, 3)),
};

/** Defines functions that each transform the eight blocks at an address, in place. */
export function bitsliced(
  kernel: Kernel,
  schedule: Schedule,
  slicedKeys: number,
): Record<'encrypt' | 'decrypt', Routine> {
  const sliceKeys = kernel.func('sliceKeys', {}, () =>
    forRange(0, i32.add(schedule.last(), 16), 16, (offset) => {
      const key = schedule.roundKey(offset);
      const planes = times(8, (bit) => i8x16.eq(v128.and(key, i8x16.const(1 << bit)), i8x16.const(1 << bit)));
      storeVectors(i32.shl(offset, 3), planes, slicedKeys);
    }),
  );

  const cipher = (name: string, rounds: Rounds): Routine =>
    kernel.func(name, { blocks: 'i32' }, ({ blocks }) => {
      once(slicedKeys + SLICED_KEYS_SIZE - 16, sliceKeys);
      const last = i32.shl(schedule.last(), 3);
      const key = (offset: Address): Planes =>
        loadVectors(rounds.backwards ? i32.sub(last, offset) : offset, 8, slicedKeys);
      const state = add(transpose(loadVectors(blocks, 8)), key(0)).map(v128.variable);
      const read = (): Planes => state.map((plane) => plane.get());
      forRange(BATCH, last, BATCH, (offset) => assign(state, rounds.middle(read(), key(offset))));
      storeVectors(blocks, transpose(add(rounds.last(read()), key(last))));
    });

  return { encrypt: cipher('encryptBatch', ENCRYPTION), decrypt: cipher('decryptBatch', DECRYPTION) };
}
