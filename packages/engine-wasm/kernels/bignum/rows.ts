// A pass adds ROWS rows of a product to its columns: each factor times a run of limbs, one place up from the last.
import { type Address, forRange, i8x16, i32, i32x4, i64x2, times, v128, type Vector } from '../dsl/index.ts';
import { COLUMN, type Int, LIMB, type Modulus, ROWS, STRIDE } from './record.ts';

/** For the first two of four columns, and for the last two. */
const MULTIPLY = [i64x2.extmulLow, i64x2.extmulHigh];
/** The groups of a modulus that one turn of its loop takes. */
const UNROLLED = 8;

/** Each of the ROWS limbs at `limbs`, in all lanes of a vector. */
export const splatRows = (limbs: Int): Vector[] => times(ROWS, (i) => v128.load32Splat(limbs, LIMB * i));

/** For each row, the four limbs that it brings to the columns of the group after the one at `limbs`. */
const shifted = (limbs: Int, offset = 0): Vector[] =>
  times(ROWS, (row) => v128.load(limbs, offset + STRIDE - LIMB * row));

/** Adds to four columns the terms that `termsFor` gives for each half of them. */
function addTerms(columns: Address, offset: number, termsFor: (half: number) => Vector[]): void {
  for (const half of [0, 1]) {
    const at = offset + 16 * half;
    v128.store(columns, at, i64x2.add(...termsFor(half), v128.load(columns, at)));
  }
}

/** Adds the products of each factor with its four limbs. `reaches` says whether a row has any in a half. */
function addProducts(
  columns: Address,
  factors: readonly Vector[],
  limbs: readonly Vector[],
  reaches = (_row: number, _half: number) => true,
): void {
  addTerms(columns, 0, (half) =>
    factors.flatMap((factor, row) => (reaches(row, half) ? [MULTIPLY[half]!(factor, limbs[row]!)] : [])),
  );
}

/** Adds what the group at `last` brings to the columns above its own. */
function addTop(columns: Address, factors: readonly Vector[], last: Int): void {
  const top = v128.load(last);
  const limbs = times(ROWS, (row) => (row === 0 ? top : i32x4.window(top, i8x16.const(0), ROWS - row)));
  addProducts(columns, factors, limbs, (row, half) => row > 2 * half);
}

/** Adds `factors` times the limbs from `start` up to `end` to the columns. */
export function addRows(columns: Int, factors: readonly Vector[], start: Int, end: Int): void {
  const bottom = v128.load(start);
  const lowest = times(ROWS, (row) => i32x4.window(i8x16.const(0), bottom, ROWS - row));
  addProducts(columns, factors, lowest, (row, half) => row < 2 * (half + 1));
  const [column, last] = [i32.variable(i32.add(columns, ROWS * COLUMN)), i32.sub(end, STRIDE)];
  forRange(start, last, STRIDE, (limbs) => {
    addProducts(column.get(), factors, shifted(limbs));
    column.set(i32.add(column, ROWS * COLUMN));
  });
  addTop(column.get(), factors, last);
}

// Winograd's identity, f0 x0 + f1 x1 = (f0 + x1)(f1 + x0) - f0 f1 - x0 x1, halves the products of a modulus's rows.
// Over a whole reduction, the terms x0 x1 depend on the modulus alone. They are its *surplus*, and are taken off ahead.

const pairProducts = ([a, b, c, d]: readonly Vector[], half: number): Vector[] => [
  MULTIPLY[half]!(a!, b!),
  MULTIPLY[half]!(c!, d!),
];

/** Like {@link addRows}, but without the first ROWS columns, and with this pass's share of the surplus. */
export function finishPairedRows(columns: Int, factors: readonly Vector[], start: Int, end: Int): void {
  const own = i64x2.sub(i8x16.const(0), i64x2.add(...pairProducts(factors, 0)));
  const [column, next, last] = [
    i32.variable(i32.add(columns, ROWS * COLUMN)),
    i32.variable(start),
    i32.sub(end, STRIDE),
  ];
  for (const groups of [UNROLLED, 1]) {
    forRange(next, i32.sub(last, (groups - 1) * STRIDE), groups * STRIDE, (limbs) => {
      for (const group of times(groups)) {
        const x = shifted(limbs, group * STRIDE);
        const sums = factors.map((factor, row) => i32x4.add(factor, x[row ^ 1]!));
        addTerms(column.get(), group * ROWS * COLUMN, (half) => [...pairProducts(sums, half), own]);
      }
      column.set(i32.add(column, groups * ROWS * COLUMN));
      next.set(i32.add(limbs, groups * STRIDE));
    });
  }
  addTop(column.get(), factors, last);
}

/** Adds the surplus of a modulus to the zeros in its record. */
export function gatherSurplus({ size, limbs, surplus }: Modulus): void {
  forRange(0, i32.sub(size, STRIDE), STRIDE, (at) => {
    const x = shifted(i32.add(limbs, at));
    const terms = times(2, (half) => i64x2.add(...pairProducts(x, half)));
    const first = i32.add(surplus, at, at, ROWS * COLUMN);
    forRange(first, i32.add(first, size, size), ROWS * COLUMN, (columns) =>
      addTerms(columns, 0, (half) => [terms[half]!]),
    );
  });
}
