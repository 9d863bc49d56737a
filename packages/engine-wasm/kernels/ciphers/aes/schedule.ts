// The key schedule of FIPS 197 section 5.2. It is kept as the offset of the last round key, and then the round keys.
import {
  type Address,
  forRange,
  i8x16,
  i32,
  i32x4,
  memory,
  v128,
  type Value,
  type Vector,
  when,
} from '../../dsl/index.ts';
import { SBOX_CONSTANT } from './field.ts';

type Int = Value<'i32'>;

export const MOST_ROUND_KEYS = 15;
export const SCHEDULE_SIZE = 16 + 16 * MOST_ROUND_KEYS;

export interface Schedule {
  /** Sixteen times the number of rounds. */
  readonly last: () => Int;
  /** The round key at an offset. All but the first include the S-box's constant. */
  readonly roundKey: (offset: Address) => Vector;
}

export const scheduleAt = (address: number): Schedule => ({
  last: () => i32.load(address),
  roundKey: (offset) => v128.load(offset, address + 16),
});

/** Emits the expansion of the `length` bytes at `key`. `substitute` is SubBytes without its constant. */
export function expandKey(address: number, key: number, length: Int, substitute: (bytes: Vector) => Vector): void {
  const words = address + 16;
  const constant = i8x16.const(SBOX_CONSTANT);
  const subWord = (word: Int): Int => i32x4.extract(v128.xor(substitute(i32x4.splat(word)), constant), 0);
  const last = i32.shl(i32.add(length, 24), 2);
  i32.store(address, 0, last);
  memory.copy(words, key, 32);

  const roundConstant = i32.variable(1);
  const position = i32.variable(0);
  const word = i32.variable(i32.load(length, words - 4));
  forRange(length, i32.add(last, 16), 4, (at) => {
    when(i32.eqz(position), () => {
      word.set(i32.xor(subWord(i32.rotr(word, 8)), roundConstant));
      roundConstant.set(i32.xor(i32.shl(roundConstant, 1), i32.mul(i32.shr(roundConstant, 7), 0x11b)));
    });
    when(i32.and(i32.eq(length, 32), i32.eq(position, 16)), () => word.set(subWord(word.get())));
    word.set(i32.xor(word, i32.load(i32.sub(at, length), words)));
    i32.store(at, words, word);
    position.set(i32.add(position, 4));
    when(i32.eq(position, length), () => position.set(0));
  });
  forRange(16, i32.add(last, 16), 16, (at) => v128.store(at, words, v128.xor(v128.load(at, words), constant)));
}

// Byte `i` of a state is in row `i % 4` of column `i / 4`. These give the byte that each position takes.

/** ShiftRows, done `count` times. */
export const shiftedRows = (i: number, count: number): number => (i + 4 * count * (i % 4)) % 16;

/** The byte that is `rows` further down the same column. */
export const below = (i: number, rows: number): number => i - (i % 4) + ((i + rows) % 4);
