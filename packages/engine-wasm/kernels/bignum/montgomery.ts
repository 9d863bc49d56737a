// Montgomery multiplication. The product is gathered in 64-bit columns with no carries, then reduced in the same way.
import {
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
} from '../dsl/index.ts';
import { squareColumns } from '../field/limbs.ts';
import { COLUMN, HEADER, type Int, LIMB, type Modulus, modulusAt, ROWS, STRIDE, type Word } from './record.ts';
import { addRows, finishPairedRows, splatRows } from './rows.ts';

const loadRows = (limbs: Int): Word[] => times(ROWS, (i) => i64.load32(limbs, LIMB * i));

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
  const factors = quotients.map((quotient) => i32x4.splat(i32.wrap(quotient)));
  finishPairedRows(columns, factors, limbs, i32.add(limbs, size));
}

/** Moves each column's excess one place up, which makes room for as many products again, and takes the surplus off. */
function relieveColumns({ size, width, mask, surplus }: Modulus, columns: number): void {
  const [masks, bits] = [i64x2.splat(mask), i32.wrap(width)];
  const below = v128.variable(i8x16.const(0));
  forRange(0, i32.shl(size, 2), 64, (at) => {
    const ahead = i32.add(surplus, at);
    for (const offset of times(4, (i) => 16 * i)) {
      const pair = v128.load(at, columns + offset);
      const excess = i64x2.shr(pair, bits);
      const relieved = i64x2.add(v128.and(pair, masks), i64x2.shuffle(below, excess, [1, 2]));
      v128.store(at, columns + offset, i64x2.sub(relieved, v128.load(ahead, offset)));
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
