// Montgomery multiplication. The product is gathered in 64-bit columns with no carries, then reduced in the same way.
import {
  type Address,
  forRange,
  i8x16,
  i32,
  i32x4,
  i64,
  i64x2,
  type Kernel,
  memory,
  type Routine,
  times,
  v128,
  type Variable,
  type Vector,
} from '../dsl/index.ts';
import { squareColumns } from '../field/limbs.ts';
import { HEADER, type Int, LIMB, type Modulus, modulusAt, ROWS, type Word } from './record.ts';

const COLUMN = 8;
const STRIDE = ROWS * LIMB;

const loadRows = (limbs: Int): Word[] => times(ROWS, (i) => i64.load32(limbs, LIMB * i));

/** Each of the ROWS limbs at `limbs`, in all lanes of a vector. */
const splatRows = (limbs: Int): Vector[] => times(ROWS, (i) => v128.load32Splat(limbs, LIMB * i));

/** Adds to four columns the products of each factor with the four limbs that `limbsFor` gives for its row. */
function addProducts(columns: Address, factors: readonly Vector[], limbsFor: (row: number) => Vector): void {
  const limbs = times(factors.length, limbsFor);
  [i64x2.extmulLow, i64x2.extmulHigh].forEach((multiply, half) => {
    const products = factors.map((factor, row) => multiply(factor, limbs[row]!));
    v128.store(columns, 16 * half, i64x2.add(...products, v128.load(columns, 16 * half)));
  });
}

/** Adds `factors` times the limbs from `start` up to `end` to the columns, all but the first ROWS of them. */
function finishRows(columns: Int, factors: readonly Vector[], start: Int, end: Int): void {
  const column = i32.variable(i32.add(columns, ROWS * COLUMN));
  const last = i32.sub(end, STRIDE);
  forRange(start, last, STRIDE, (limbs) => {
    addProducts(column.get(), factors, (row) => v128.load(limbs, STRIDE - LIMB * row));
    column.set(i32.add(column, ROWS * COLUMN));
  });
  const top = v128.load(last);
  addProducts(column.get(), factors.slice(1), (row) => i32x4.window(top, i8x16.const(0), ROWS - 1 - row));
}

function addRows(columns: Int, factors: readonly Vector[], start: Int, end: Int): void {
  const bottom = v128.load(start);
  addProducts(columns, factors, (row) => i32x4.window(i8x16.const(0), bottom, ROWS - row));
  finishRows(columns, factors, start, end);
}

/** Adds the multiple of m that clears the first ROWS columns, and takes what they carry along in `carry`. */
function clearRows({ size, width, mask, limbs }: Modulus, inverse: Word, columns: Int, carry: Variable<'i64'>): void {
  const m = loadRows(limbs);
  const quotients: Word[] = [];
  for (const k of times(ROWS)) {
    const column = i64.add(i64.load(columns, COLUMN * k), ...quotients.map((q, i) => i64.mul(q, m[k - i]!)), carry);
    const quotient = i64.and(i64.mul(column, inverse), mask);
    quotients.push(quotient);
    carry.set(i64.shr(i64.add(column, i64.mul(quotient, m[0]!)), width));
  }
  finishRows(
    columns,
    quotients.map((quotient) => i32x4.splat(i32.wrap(quotient))),
    limbs,
    i32.add(limbs, size),
  );
}

/** Moves each column's excess one place up, which makes room for as many products again. */
function relieveColumns({ size, width, mask }: Modulus, columns: number): void {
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

function carryOut({ size, width, mask }: Modulus, out: Int, columns: number, carry: Variable<'i64'>): void {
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
    const [m, inverse, carry] = [modulusAt(record), i64.load32(record, HEADER.inverse), i64.variable(0)];
    relieveColumns(m, columns);
    forRange(0, m.size, STRIDE, (at) => clearRows(m, inverse, columnAt(at), carry));
    carryOut(m, out, columns, carry);
  });

  const multiply = kernel.export(
    'multiply',
    { record: 'i32', out: 'i32', a: 'i32', b: 'i32' },
    ({ record, out, a, b }) => {
      const { size } = modulusAt(record);
      forRange(0, i32.shl(size, 2), 64, (at) => memory.wipe(i32.add(at, columns), 64));
      forRange(0, size, STRIDE, (at) => addRows(columnAt(at), splatRows(i32.add(a, at)), b, i32.add(b, size)));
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
      const doubled = splatRows(i32.add(a, at)).map((limb) => i32x4.shl(limb, 1));
      addRows(columnAt(i32.add(at, at, STRIDE)), doubled, i32.add(a, at, STRIDE), i32.add(a, size));
    });
    reduce(record, out);
  });

  return { multiply, square };
}
