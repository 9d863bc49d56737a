// The samplers of FIPS 204 section 7.3. Their time shows which candidates were rejected, and nothing of those kept.
import { type Hasher, SHAKE128, SHAKE256, type Sponge } from '../digests/hasher.ts';
import {
  type Address,
  doWhile,
  forRange,
  i32,
  i32x4,
  i64,
  type Kernel,
  memory,
  type Routine,
  times,
  v128,
  type Value,
} from '../dsl/index.ts';
import type { Bit } from '../secrets/bits.ts';
import { eachVector, POLYNOMIAL, Q } from './coefficients.ts';

type Int = Value<'i32'>;
type Candidate = readonly [coefficient: Int, isKept: Bit];

const isBelow = (a: Int, bound: number): Bit => i32.shr(i32.sub(a, bound), 31);

/** The two little-endian bytes of a counter. */
export const bytesOf = (counter: Int): Int[] => [i32.and(counter, 255), i32.shr(counter, 8)];

/** Fills a polynomial from the hash's output, `stride` bytes of which give the `candidates`. */
function fill(
  hasher: Hasher,
  { rate }: Sponge,
  polynomial: Int,
  stride: number,
  candidates: (word: Int) => Candidate[],
): void {
  const [next, at] = [i32.variable(polynomial), i32.variable(0)];
  doWhile(() => {
    hasher.permuteIfFull(at, rate);
    for (const [coefficient, isKept] of candidates(i32.load(at, hasher.state))) {
      i32.store(next, 0, coefficient);
      next.set(i32.add(next, i32.shl(isKept, 2)));
    }
    at.set(i32.add(at, stride));
    return i32.lt(next, i32.add(polynomial, POLYNOMIAL));
  });
}

/** Algorithm 30, as `(polynomial, column, row)`. */
export function defineUniform(kernel: Kernel, hasher: Hasher, seed: number): Routine {
  return kernel.func(
    'sampleUniform',
    { polynomial: 'i32', column: 'i32', row: 'i32' },
    ({ polynomial, column, row }) => {
      hasher.hash(SHAKE128, seed, 32, [column, row]);
      fill(hasher, SHAKE128, polynomial, 3, (word) => {
        const z = i32.and(word, 2 ** 23 - 1);
        return [[z, isBelow(z, Q)]];
      });
    },
  );
}

/** Algorithm 15. For a nibble, 13/64 is close enough to a fifth. */
function fromHalfByte(b: Int, eta: number): Candidate {
  if (eta === 4) return [i32.sub(4, b), isBelow(b, 9)];
  return [i32.sub(2, i32.sub(b, i32.mul(i32.shr(i32.mul(b, 13), 6), 5))), isBelow(b, 15)];
}

/** Algorithm 31, as `(polynomial, counter)`. It may write one coefficient too many. */
export function defineBounded(kernel: Kernel, hasher: Hasher, seed: number, eta: number): Routine {
  return kernel.func('sampleBounded', { polynomial: 'i32', counter: 'i32' }, ({ polynomial, counter }) => {
    hasher.hash(SHAKE256, seed, 64, bytesOf(counter));
    fill(hasher, SHAKE256, polynomial, 1, (word) =>
      [0, 4].map((shift) => fromHalfByte(i32.and(i32.shr(word, shift), 15), eta)),
    );
  });
}

/** Emits the exchange of `value` with coefficient `index`. It goes over them all, so that no address shows which. */
function exchange(polynomial: number, index: Int, value: Int): Int {
  const [wanted, values] = [i32x4.splat(index), i32x4.splat(value)];
  const [indices, found] = [v128.variable(i32x4.const(0, 1, 2, 3)), v128.variable(i32x4.const(0))];
  eachVector((at) => {
    const [old, isIt] = [v128.load(at, polynomial), i32x4.eq(indices, wanted)];
    found.set(v128.or(found, v128.and(old, isIt)));
    v128.store(at, polynomial, v128.bitselect(values, old, isIt));
    indices.set(i32x4.add(indices, i32x4.const(4)));
  });
  return i32.or(...times(4, (lane) => i32x4.extract(found, lane)));
}

/** Emits algorithm 29, on a seed of `length` bytes. */
export function sampleInBall(hasher: Hasher, c: number, seed: Address, length: number, tau: number): void {
  hasher.hash(SHAKE256, seed, length);
  memory.wipe(c, POLYNOMIAL);
  const [signs, at, j] = [i64.variable(i64.load(hasher.state)), i32.variable(8), i32.variable(0)];
  forRange(256 - tau, 256, 1, (i) => {
    doWhile(() => {
      hasher.permuteIfFull(at, SHAKE256.rate);
      j.set(i32.load8(at, hasher.state));
      at.set(i32.add(at, 1));
      return i32.gt(j, i);
    });
    const displaced = exchange(c, j.get(), i32.sub(1, i32.shl(i32.and(i32.wrap(signs), 1), 1)));
    // Coefficient i is still zero, unless it is j, and then what was displaced is.
    const place = i32.shl(i, 2);
    i32.store(place, c, i32.or(i32.load(place, c), displaced));
    signs.set(i64.shr(signs, 1));
  });
}
