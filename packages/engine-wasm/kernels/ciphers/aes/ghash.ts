// GHASH (SP 800-38D section 6.4). In a block, the top bit of the first byte is the coefficient of x^0.
//
// A product is taken a nibble at a time. Row `r` of a table holds byte `r` of each of a factor's sixteen multiples, and
// is looked up within a register for all bytes of the other factor at once, so no address depends on a secret.
import { forRange, i8x16, i32, i32x4, times, v128, type Value, type Vector } from '../../dsl/index.ts';
import { once } from '../frame.ts';
import { sum } from './field.ts';
import { nibblesOf } from './permute.ts';

/** Sixteen rows for the low nibbles and sixteen for the high, and a flag that says that they are there. */
export const GHASH_TABLE_SIZE = 512 + 16;

/** x^128 = 1 + x + x^2 + x^7. */
const R = 0xe1;

const zero = (): Vector => i8x16.const(0);
/** Multiplies by x^(8 * bytes), and gives the part below x^128 or the part above. */
const lowPart = (a: Vector, bytes: number): Vector => (bytes === 0 ? a : i8x16.window(zero(), a, 16 - bytes));
const highPart = (a: Vector, bytes: number): Vector => i8x16.window(a, zero(), 16 - bytes);

function timesX(a: Vector): Vector {
  const carries = i8x16.shl(a, 7);
  const overflow = v128.and(i8x16.gtS(zero(), highPart(carries, 1)), i32x4.const(R, 0, 0, 0));
  return v128.xor(i8x16.shr(a, 1), lowPart(carries, 1), overflow);
}

/** Fills the table. The eight multiples of the key by powers of x pass through the 128 bytes at `scratch`. */
function tabulate(table: number, key: Vector, scratch: number): void {
  for (let degree = 0; degree < 8; degree++, key = timesX(key)) v128.store(scratch, 16 * (7 - degree), key);
  forRange(0, 16, 1, (row) => {
    for (const half of [0, 1]) {
      const terms = times(4, (bit) =>
        v128.and(
          v128.load8Splat(row, scratch + 16 * (4 * half + bit)),
          i8x16.const(...times(16, (n) => -((n >> bit) & 1))),
        ),
      );
      v128.store(i32.shl(row, 4), table + 256 * half, v128.xor(...terms));
    }
  });
}

/** Row `r` of the table of R, whose multiples are two bytes long. */
function reductionRow(r: number, half: number): Vector {
  const multiple = (byte: number): number => sum(times(8, (bit) => ((byte >> bit) & 1) * (R << (bit + 1))));
  return i8x16.const(...times(16, (n) => multiple(n << (4 * half)) >> (8 - 8 * r)));
}

/** Byte `p` of result `r` belongs at byte `p + r` of the product. */
function partialProducts(a: Vector, rows: number, row: (r: number, half: number) => Vector): Vector[] {
  const nibbles = nibblesOf(a);
  return times(rows, (r) => v128.xor(...nibbles.map((indices, half) => i8x16.swizzle(row(r, half), indices))));
}

/** XOR as a balanced tree, since each block waits for the one before. */
function total(terms: readonly Vector[]): Vector {
  const middle = terms.length >> 1;
  return middle === 0 ? terms[0]! : v128.xor(total(terms.slice(0, middle)), total(terms.slice(middle)));
}

function multiply(a: Vector, table: number): Vector {
  const parts = partialProducts(a, 16, (r, half) => v128.load(table, 256 * half + 16 * r));
  const high = total(parts.slice(1).map((part, i) => highPart(part, i + 1)));
  // The last byte of `high` is zero, so one reduction is enough.
  return v128.xor(total(parts.map(lowPart)), ...partialProducts(high, 2, reductionRow).map(lowPart));
}

/** Emits the hashing of `length` bytes at `input`, rounded up to whole blocks. At `state` are the key and the sum. */
export function ghash(state: number, table: number, scratch: number, input: number, length: Value<'i32'>): void {
  once(table + 512, () => tabulate(table, v128.load(state), scratch));
  const hash = v128.variable(v128.load(state, 16));
  forRange(0, length, 16, (at) => hash.set(multiply(v128.xor(hash, v128.load(at, input)), table)));
  v128.store(state, 16, hash);
}
