// Argon2's compression function, RFC 9106 sections 3.5 and 3.6. A vector is one of the RFC's 16-byte registers.
import {
  type Address,
  forRange,
  i32,
  i32x4,
  i64x2,
  type Kernel,
  type Routine,
  times,
  v128,
  type Vector,
  when,
} from '../dsl/index.ts';

export const BLOCK = 1024;
const ROW = 128;

/** A row of P's four-by-four matrix of words. */
type Words = readonly [Vector, Vector];
type Matrix = readonly [Words, Words, Words, Words];

const lowHalves = ([left, right]: Words): Vector => i32x4.shuffle(left, right, [0, 2, 4, 6]);
const each = (make: (half: 0 | 1) => Vector): Words => [make(0), make(1)];

/** a + b + 2 * trunc(a) * trunc(b) */
function multiplyAdd(a: Words, b: Words): Words {
  const [x, y] = [lowHalves(a), lowHalves(b)];
  const products = [i64x2.extmulLow(x, y), i64x2.extmulHigh(x, y)] as const;
  return each((half) => i64x2.add(i64x2.add(a[half], b[half]), i64x2.add(products[half], products[half])));
}

function rotateRight(a: Vector, bits: number): Vector {
  if (bits === 32) return i32x4.shuffle(a, a, [1, 0, 3, 2]);
  return bits === 63 ? v128.or(i64x2.add(a, a), i64x2.shr(a, 63)) : i64x2.rotl(a, 64 - bits);
}

/** GB on each column. */
function mixColumns([a, b, c, d]: Matrix): Matrix {
  const xorRotate = (x: Words, y: Words, bits: number): Words =>
    each((half) => rotateRight(v128.xor(x[half], y[half]), bits));
  for (const [first, second] of [
    [32, 24],
    [16, 63],
  ] as const) {
    a = multiplyAdd(a, b);
    d = xorRotate(d, a, first);
    c = multiplyAdd(c, d);
    b = xorRotate(b, c, second);
  }
  return [a, b, c, d];
}

/** Turns row i left by i * `slant` words, so that diagonals become columns, or back. */
function shear([a, b, c, d]: Matrix, slant: 1 | 3): Matrix {
  const byOne = ([left, right]: Words): Words => [i64x2.window(left, right, 1), i64x2.window(right, left, 1)];
  const byTwo = ([left, right]: Words): Words => [right, left];
  const byThree = (words: Words): Words => byTwo(byOne(words));
  return slant === 1 ? [a, byOne(b), byTwo(c), byThree(d)] : [a, byThree(b), byTwo(c), byOne(d)];
}

/** P, on the eight registers that lie `stride` apart. */
function permute(address: Address, offset: number, stride: number): Vector[] {
  const matrix = times(4, (row) => each((half) => v128.load(address, offset + stride * (2 * row + half))));
  return shear(mixColumns(shear(mixColumns(matrix as unknown as Matrix), 1)), 3).flat();
}

/** G, as `(out, x, y, keeps)`. If it `keeps` the block at `out`, the result is added to that. `out` may be `y`. */
export function defineCompress(kernel: Kernel): Routine {
  const work = kernel.reserve(BLOCK);
  return kernel.func('compress', { out: 'i32', x: 'i32', y: 'i32', keeps: 'i32' }, ({ out, x, y, keeps }) => {
    // The blocks are read in a pass of their own, so that the processor waits for all of their lines at once.
    const begin = (withOld: boolean) => (): void =>
      times(BLOCK / 16, (i) => 16 * i).forEach((at) => {
        const r = v128.xor(v128.load(x, at), v128.load(y, at));
        v128.store(work, at, r);
        v128.store(out, at, withOld ? v128.xor(r, v128.load(out, at)) : r);
      });
    when(keeps, begin(true), begin(false));
    forRange(0, BLOCK, ROW, (row) => permute(row, work, 16).forEach((q, i) => v128.store(row, work + 16 * i, q)));
    forRange(0, ROW, 16, (column) => {
      const target = i32.add(out, column);
      permute(column, work, ROW).forEach((z, i) =>
        v128.store(target, ROW * i, v128.xor(z, v128.load(target, ROW * i))),
      );
    });
  });
}
