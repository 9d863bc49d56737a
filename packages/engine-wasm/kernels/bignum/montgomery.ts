// Montgomery multiplication. The product is gathered in 64-bit columns with no carries, then reduced in the same way.
import {
  assign,
  type Routine,
  forRange,
  i8x16,
  i32,
  i64,
  i64x2,
  type Kernel,
  memory,
  times,
  v128,
  whileLoop,
} from '../dsl/index.ts';
import { squareColumns } from '../field/limbs.ts';
import { HEADER, type Int, LIMB, modulusAt, ROWS, type Word } from './record.ts';

const COLUMN = 8;
const STRIDE = ROWS * LIMB;

const loadRows = (limbs: Int): Word[] => times(ROWS, (i) => i64.load32(limbs, LIMB * i));

/** Some of the products in column `k` of `factors` times `limbs`: those of the factors from `first` up to `last`. */
const products = (factors: readonly Word[], limbs: Int, k: number, first: number, last: number): Word[] =>
  times(last - first + 1, (i) => i64.mul(factors[first + i]!, i64.load32(limbs, LIMB * (k - first - i))));

function addToColumn(columns: Int, k: number, terms: readonly Word[]): void {
  i64.store(columns, COLUMN * k, i64.add(...terms, i64.load(columns, COLUMN * k)));
}

/** Adds `factors` times the limbs from `start` up to `end` to the columns, all but the first ROWS of them. */
function finishRows(columns: Int, factors: readonly Word[], start: Int, end: Int): void {
  const [column, limb] = [i32.variable(columns), i32.variable(start)];
  const last = i32.sub(end, STRIDE);
  whileLoop(
    () => i32.ne(limb, last),
    () => {
      const [at, from] = [column.get(), limb.get()];
      for (let k = ROWS; k < 2 * ROWS; k++) addToColumn(at, k, products(factors, from, k, 0, ROWS - 1));
      assign([column, limb], [i32.add(at, ROWS * COLUMN), i32.add(from, STRIDE)]);
    },
  );
  const at = column.get();
  for (let k = ROWS; k < 2 * ROWS - 1; k++) addToColumn(at, k, products(factors, last, k, k - ROWS + 1, ROWS - 1));
}

function addRows(columns: Int, factors: readonly Word[], start: Int, end: Int): void {
  for (const k of times(ROWS)) addToColumn(columns, k, products(factors, start, k, 0, k));
  finishRows(columns, factors, start, end);
}

/** Adds the multiple of m that clears the first ROWS columns. */
function clearRows(record: Int, columns: Int): void {
  const { size, width, mask, limbs } = modulusAt(record);
  const inverse = i64.load32(record, HEADER.inverse);
  const quotients: Word[] = [];
  let carry: Word[] = [];
  for (const k of times(ROWS)) {
    const column = i64.add(i64.load(columns, COLUMN * k), ...products(quotients, limbs, k, 0, k - 1), ...carry);
    quotients.push(i64.and(i64.mul(column, inverse), mask));
    carry = [i64.shr(i64.add(column, ...products(quotients, limbs, k, k, k)), width)];
  }
  addToColumn(columns, ROWS, carry);
  finishRows(columns, quotients, limbs, i32.add(limbs, size));
}

/** Moves each column's excess one place up, which makes room for as many products again. */
function relieveColumns(record: Int, columns: number): void {
  const { size, width, mask } = modulusAt(record);
  const [masks, bits] = [i64x2.splat(mask), i32.wrap(width)];
  const below = v128.variable(i8x16.const(0));
  forRange(0, i32.shl(size, 2), 64, (at) => {
    for (const offset of times(4, (i) => columns + 16 * i)) {
      const pair = v128.load(at, offset);
      const excess = i64x2.shr(pair, bits);
      v128.store(at, offset, i64x2.add(v128.and(pair, masks), i64x2.shuffle(below, excess, [1, 2])));
      below.set(excess);
    }
  });
}

function carryOut(record: Int, out: Int, columns: number): void {
  const { size, width, mask } = modulusAt(record);
  const carry = i64.variable(0);
  forRange(0, size, STRIDE, (at) => {
    const [from, to] = [i32.shl(i32.add(size, at), 1), i32.add(out, at)];
    for (const i of times(ROWS)) {
      const sum = i64.add(i64.load(from, columns + COLUMN * i), carry);
      i64.store32(to, LIMB * i, i64.and(sum, mask));
      carry.set(i64.shr(sum, width));
    }
  });
}

export interface Montgomery {
  /** `(record, out, a, b)` gives a * b / R. */
  readonly multiply: Routine;
  /** `(record, out, a)` */
  readonly square: Routine;
}

/** `columns` has room for twice the limbs of the largest modulus. */
export function defineMontgomery(kernel: Kernel, columns: number): Montgomery {
  /** The column of the limb that is `at` bytes into a number. */
  const columnAt = (at: Int): Int => i32.add(i32.shl(at, 1), columns);

  const reduce = kernel.func('reduce', { record: 'i32', out: 'i32' }, ({ record, out }) => {
    relieveColumns(record, columns);
    forRange(0, modulusAt(record).size, STRIDE, (at) => clearRows(record, columnAt(at)));
    carryOut(record, out, columns);
  });

  const multiply = kernel.export(
    'multiply',
    { record: 'i32', out: 'i32', a: 'i32', b: 'i32' },
    ({ record, out, a, b }) => {
      const { size } = modulusAt(record);
      forRange(0, i32.shl(size, 2), 64, (at) => memory.wipe(i32.add(at, columns), 64));
      forRange(0, size, STRIDE, (at) => addRows(columnAt(at), loadRows(i32.add(a, at)), b, i32.add(b, size)));
      reduce(record, out);
    },
  );

  // The squares of the groups of ROWS limbs fill the columns exactly. Each group then meets those above it, doubled.
  const square = kernel.func('square', { record: 'i32', out: 'i32', a: 'i32' }, ({ record, out, a }) => {
    const { size } = modulusAt(record);
    forRange(0, size, STRIDE, (at) => {
      const own = columnAt(i32.shl(at, 1));
      [...squareColumns(loadRows(i32.add(a, at))), 0].forEach((column, k) => i64.store(own, COLUMN * k, column));
    });
    forRange(0, i32.sub(size, STRIDE), STRIDE, (at) => {
      const doubled = loadRows(i32.add(a, at)).map((limb) => i64.shl(limb, 1));
      addRows(columnAt(i32.add(at, at, STRIDE)), doubled, i32.add(a, at, STRIDE), i32.add(a, size));
    });
    reduce(record, out);
  });

  return { multiply, square };
}
