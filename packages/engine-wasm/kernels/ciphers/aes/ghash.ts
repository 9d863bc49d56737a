// GHASH (SP 800-38D section 6.4). In a block, the top bit of the first byte is the coefficient of x^0.
//
// A product is taken a nibble at a time. Row `r` of a table holds byte `r` of each of a factor's sixteen multiples, and
// is looked up within a register for all bytes of the other factor at once, so no address depends on a secret.
import {
  type Address,
  assign,
  forRange,
  i8x16,
  i32,
  i32x4,
  type Kernel,
  loadVectors,
  times,
  v128,
  type Vector,
  when,
} from '../../dsl/index.ts';
import { once, type Routine } from '../frame.ts';
import { sum } from './field.ts';
import { nibblesOf } from './permute.ts';

/** Sixteen rows for the low nibbles and sixteen for the high. */
const TABLE = 512;
/** The blocks of a long input that are multiplied together, each by its own power of the key. */
const GROUP = 4;
/** Below this many bytes, the tables of the higher powers cost more than they save. */
const LONG = 1024;
/** The tables, the multiples that one is made from, and flags that say which are there. */
export const GHASH_SCRATCH_SIZE = GROUP * TABLE + 128 + 16;

/** x^128 = 1 + x + x^2 + x^7. */
const R = 0xe1;

const zero = (): Vector => i8x16.const(0);
/** Multiplies by x^8, and gives the part below x^128 or the part above. */
const lowPart = (a: Vector): Vector => i8x16.window(zero(), a, 15);
const highPart = (a: Vector): Vector => i8x16.window(a, zero(), 15);

function timesX(a: Vector): Vector {
  const carries = i8x16.shl(a, 7);
  const overflow = v128.and(i8x16.gtS(zero(), highPart(carries)), i32x4.const(R, 0, 0, 0));
  return v128.xor(i8x16.shr(a, 1), lowPart(carries), overflow);
}

/** Fills the table. The eight multiples of the key by powers of x pass through the 128 bytes at `scratch`. */
function tabulate(table: Address, key: Vector, scratch: number): void {
  for (let degree = 0; degree < 8; degree++, key = timesX(key)) v128.store(scratch, 16 * (7 - degree), key);
  forRange(0, 16, 1, (row) => {
    for (const half of [0, 1]) {
      const terms = times(4, (bit) =>
        v128.and(
          v128.load8Splat(row, scratch + 16 * (4 * half + bit)),
          i8x16.const(...times(16, (n) => -((n >> bit) & 1))),
        ),
      );
      v128.store(i32.add(table, i32.shl(row, 4)), 256 * half, v128.xor(...terms));
    }
  });
}

/** Row `r` of the table of R, whose multiples are two bytes long. */
function reductionRow(r: number, half: number): Vector {
  const multiple = (byte: number): number => sum(times(8, (bit) => ((byte >> bit) & 1) * (R << (bit + 1))));
  return i8x16.const(...times(16, (n) => multiple(n << (4 * half)) >> (8 - 8 * r)));
}

/** XOR as a balanced tree, since each block waits for the one before. */
function total(terms: readonly Vector[]): Vector {
  const middle = terms.length >> 1;
  return middle === 0 ? terms[0]! : v128.xor(total(terms.slice(0, middle)), total(terms.slice(middle)));
}

/** The sum of each block's product with a power of the key: the last takes the first power, at the start of `tables`. */
function multiply(blocks: readonly Vector[], tables: number): Vector {
  const nibbles = blocks.toReversed().flatMap(nibblesOf);
  const [low, high] = [v128.variable(zero()), v128.variable(zero())];
  // Horner's rule, from the last row. Unrolled, it would have V8 load every row first, and run out of registers.
  forRange(0, 256, 16, (done) => {
    const row = i32.sub(240, done);
    const part = total(nibbles.map((indices, i) => i8x16.swizzle(v128.load(row, tables + 256 * i), indices)));
    assign([low, high], [v128.xor(lowPart(low.get()), part), i8x16.window(low, high, 15)]);
  });
  // The last byte of `high` is zero, so one reduction is enough.
  const excess = nibblesOf(high.get());
  const reduced = (r: number): Vector =>
    total(excess.map((indices, half) => i8x16.swizzle(reductionRow(r, half), indices)));
  return v128.xor(low, reduced(0), lowPart(reduced(1)));
}

/** Defines the hashing of `length` bytes at `input`, rounded up to whole blocks. At `state` are the key and the sum. */
export function defineGhash(kernel: Kernel, state: number, tables: number, input: number): Routine {
  const multiples = tables + GROUP * TABLE;
  const [hasFirst, hasAll] = [multiples + 128, multiples + 132];
  const fill = kernel.func('tabulate', { table: 'i32', factor: 'v128' }, ({ table, factor }) =>
    tabulate(table, factor, multiples),
  );
  const timesKey = kernel.func('timesKey', { block: 'v128' }, ({ block }) => multiply([block], tables));

  function tabulatePowers(): void {
    const power = v128.variable(v128.load(state));
    forRange(tables + TABLE, multiples, TABLE, (table) => fill(table, power.set(timesKey(power))));
  }

  return kernel.export('authenticate', { length: 'i32' }, ({ length }) => {
    once(hasFirst, () => fill(tables, v128.load(state)));
    const [hash, grouped] = [v128.variable(v128.load(state, 16)), i32.variable(0)];
    when(i32.ge(length, LONG), () => {
      once(hasAll, tabulatePowers);
      forRange(0, grouped.set(i32.and(length, -16 * GROUP)), 16 * GROUP, (at) => {
        const [first, ...others] = loadVectors(at, GROUP, input);
        hash.set(multiply([v128.xor(hash, first!), ...others], tables));
      });
    });
    forRange(grouped, length, 16, (at) => hash.set(timesKey(v128.xor(hash, v128.load(at, input)))));
    v128.store(state, 16, hash);
  });
}
