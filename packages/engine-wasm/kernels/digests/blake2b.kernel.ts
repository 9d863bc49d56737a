// BLAKE2b, RFC 7693. A state is the chaining value and then the count of bytes. `input` comes right after it, so that
// JavaScript restores a state and its unfinished block with one copy.
import { forRange, i32, i64, type Kernel, memory, times, type Value, when } from '../dsl/index.ts';
import { COLUMNS_THEN_DIAGONALS } from './quarters.ts';

type Word = Value<'i64'>;

const BLOCK = 128;
const CHAIN = 64;
const ROUNDS = 12;
/** The most message bytes that one call takes. Short calls let the runtime swap in optimised code early. */
const CAPACITY = 32_768;

/** Section 2.6. */
const IV = [
  0x6a09e667f3bcc908n,
  0xbb67ae8584caa73bn,
  0x3c6ef372fe94f82bn,
  0xa54ff53a5f1d36f1n,
  0x510e527fade682d1n,
  0x9b05688c2b3e6c1fn,
  0x1f83d9abfb41bd6bn,
  0x5be0cd19137e2179n,
];

/** Section 2.7, with a hexadecimal digit for each word. */
const SIGMA = [
  '0123456789abcdef',
  'ea489fd61c02b753',
  'b8c052fdae367194',
  '7931dcbe265a40f8',
  '905724afe1bc683d',
  '2c6a0b834d75fe19',
  'c51fed4a0763928b',
  'db7ec13950f4862a',
  '6fe9b308c2d714a5',
  'a2847615fb9e3cd0',
];

/** G of section 3.1. A message word is added first, since `b` is the last to be ready. */
function mix(v: Word[], [a, b, c, d]: readonly [number, number, number, number], x: Word, y: Word): void {
  const step = (sum: number, addend: number, target: number, bits: number, word?: Word): void => {
    v[sum] = i64.add(v[sum]!, ...(word ? [word] : []), v[addend]!);
    v[target] = i64.rotr(i64.xor(v[target]!, v[sum]), bits);
  };
  step(a, b, d, 32, x);
  step(c, d, b, 24);
  step(a, b, d, 16, y);
  step(c, d, b, 63);
}

export function blake2b(kernel: Kernel): void {
  const state = kernel.reserve(CHAIN + 8, 'state');
  const input = kernel.reserve(CAPACITY + BLOCK, 'input');
  kernel.layout.capacity = CAPACITY;

  // F of section 3.2, on a block that holds `length` bytes of the message. `last` is all ones for the final block.
  const compress = kernel.func('compress', { block: 'i32', length: 'i32', last: 'i64' }, ({ block, length, last }) => {
    const count = i64.add(i64.load(state, CHAIN), i64.extend(length));
    i64.store(state, CHAIN, count);
    const v = [...times(8, (i) => i64.load(state, 8 * i)), ...IV.map((word) => i64.const(word))];
    v[12] = i64.xor(v[12]!, count);
    v[14] = i64.xor(v[14]!, last);
    const m = times(16, (i) => i64.load(block, input + 8 * i));
    for (const round of times(ROUNDS)) {
      const word = (i: number): Word => m[parseInt(SIGMA[round % 10]![i]!, 16)]!;
      COLUMNS_THEN_DIAGONALS.forEach((quarter, i) => mix(v, quarter, word(2 * i), word(2 * i + 1)));
    }
    times(8, (i) => i64.store(state, 8 * i, i64.xor(i64.load(state, 8 * i), v[i]!, v[i + 8]!)));
  });

  // Takes the parameter block of section 2.5 as the chaining value.
  kernel.export('start', {}, () => {
    IV.forEach((word, i) => i64.store(state, 8 * i, i64.xor(i64.load(state, 8 * i), word)));
    i64.store(state, CHAIN, 0);
  });

  // Takes whole blocks, none of which ends the message.
  const absorb = kernel.export('absorb', { length: 'i32' }, ({ length }) =>
    forRange(0, length, BLOCK, (block) => compress(block, BLOCK, 0)),
  );

  kernel.export('finish', { length: 'i32' }, ({ length }) => {
    const lastBlock = i32.variable(0);
    when(length, () => lastBlock.set(i32.and(i32.sub(length, 1), -BLOCK)));
    memory.wipe(i32.add(input, length), BLOCK);
    absorb(lastBlock);
    compress(lastBlock, i32.sub(length, lastBlock), -1);
  });

  kernel.export('clear', { length: 'i32' }, ({ length }) => memory.fill(state, 0, i32.add(length, input - state)));
}
