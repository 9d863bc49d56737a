// Argon2's compression function, RFC 9106 sections 3.5 and 3.6. A vector is one of the RFC's 16-byte registers.
import { COLUMNS_THEN_DIAGONALS } from '../digests/quarters.ts';
import {
  forRange,
  i32,
  i32x4,
  i64,
  i64x2,
  type Kernel,
  type Routine,
  times,
  v128,
  type Value,
  type Vector,
  when,
} from '../dsl/index.ts';

export const BLOCK = 1024;
const ROW = 128;
const LINE = 64;

type Four<T> = readonly [T, T, T, T];
/** A row of P's four-by-four matrix of words. */
type Words = readonly [Vector, Vector];

interface Arithmetic<T> {
  /** a + b + 2 * trunc(a) * trunc(b) */
  readonly multiplyAdd: (a: T, b: T) => T;
  /** (a ^ b) >>> bits */
  readonly xorRotate: (a: T, b: T, bits: number) => T;
}

/** GB. */
function mix<T>({ multiplyAdd, xorRotate }: Arithmetic<T>, words: readonly T[]): Four<T> {
  let [a, b, c, d] = words as Four<T>;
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

const truncate = (a: Value<'i64'>): Value<'i64'> => i64.extend(i32.wrap(a));

const ONE_WORD: Arithmetic<Value<'i64'>> = {
  multiplyAdd: (a, b) => i64.add(a, b, i64.shl(i64.mul(truncate(a), truncate(b)), 1)),
  xorRotate: (a, b, bits) => i64.rotr(i64.xor(a, b), bits),
};

const each = (make: (half: 0 | 1) => Vector): Words => [make(0), make(1)];
const lowHalves = ([left, right]: Words): Vector => i32x4.shuffle(left, right, [0, 2, 4, 6]);

function rotateRight(a: Vector, bits: number): Vector {
  if (bits === 32) return i32x4.shuffle(a, a, [1, 0, 3, 2]);
  return bits === 63 ? v128.or(i64x2.add(a, a), i64x2.shr(a, 63)) : i64x2.rotl(a, 64 - bits);
}

const FOUR_WORDS: Arithmetic<Words> = {
  multiplyAdd(a, b) {
    const [x, y] = [lowHalves(a), lowHalves(b)];
    const products = [i64x2.extmulLow(x, y), i64x2.extmulHigh(x, y)] as const;
    return each((half) => i64x2.add(a[half], b[half], i64x2.add(products[half], products[half])));
  },
  xorRotate: (a, b, bits) => each((half) => rotateRight(v128.xor(a[half], b[half]), bits)),
};

/** Turns the rows left by 0, 1, 2 and 3 words, so that diagonals become columns, or turns them back. */
function shear([a, b, c, d]: Four<Words>, isBack: boolean): Four<Words> {
  const byOne = ([left, right]: Words): Words => [i64x2.window(left, right, 1), i64x2.window(right, left, 1)];
  const byTwo = ([left, right]: Words): Words => [right, left];
  const byThree = (words: Words): Words => byTwo(byOne(words));
  return isBack ? [a, byThree(b), byTwo(c), byOne(d)] : [a, byOne(b), byTwo(c), byThree(d)];
}

/** Emits the first or the second `half` of P, on eight registers that lie `stride` apart. */
type HalfOfP = (base: Value<'i32'>, offset: number, stride: number, half: number) => void;

const inVectors: HalfOfP = (base, offset, stride, half) => {
  const matrix = times(4, (row) => each((side) => v128.load(base, offset + stride * (2 * row + side))));
  shear(mix(FOUR_WORDS, matrix), half === 1)
    .flat()
    .forEach((register, i) => v128.store(base, offset + stride * i, register));
};

const inWords: HalfOfP = (base, offset, stride, half) => {
  for (const quarter of COLUMNS_THEN_DIAGONALS.slice(4 * half, 4 * half + 4)) {
    const places = quarter.map((word) => offset + stride * (word >> 1) + 8 * (word & 1));
    mix(
      ONE_WORD,
      places.map((place) => i64.load(base, place)),
    ).forEach((word, i) => i64.store(base, places[i]!, word));
  }
};

/** P on each row, or on each column. They go to the vector and the integer units in turn, which then work side by side. */
function permuteEach(block: number, distance: number, stride: number): void {
  for (const half of [0, 1]) {
    forRange(0, 8 * distance, 2 * distance, (pair) => {
      inVectors(pair, block, stride, half);
      inWords(pair, block + distance, stride, half);
    });
  }
}

/** G, as `(out, x, y, keeps)`. If it `keeps` the block at `out`, the result is added to that. `out` may be `y`. */
export function defineCompress(kernel: Kernel): Routine {
  const work = kernel.reserve(BLOCK);
  // The first vector of every cache line comes first, so that the processor waits for all of the lines at once.
  const offsets = times(LINE / 16, (i) => times(BLOCK / LINE, (line) => LINE * line + 16 * i)).flat();
  return kernel.func('compress', { out: 'i32', x: 'i32', y: 'i32', keeps: 'i32' }, ({ out, x, y, keeps }) => {
    const begin = (withOld: boolean) => (): void => {
      for (const at of offsets) {
        const r = v128.xor(v128.load(x, at), v128.load(y, at));
        v128.store(work, at, r);
        v128.store(out, at, withOld ? v128.xor(r, v128.load(out, at)) : r);
      }
    };
    when(keeps, begin(true), begin(false));
    permuteEach(work, ROW, 16);
    permuteEach(work, 16, ROW);
    for (const at of offsets) v128.store(out, at, v128.xor(v128.load(out, at), v128.load(work, at)));
  });
}
