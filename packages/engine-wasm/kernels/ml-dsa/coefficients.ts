// Arithmetic modulo q on four signed 32-bit coefficients at a time, and the rounding of FIPS 204 section 7.4.
import { type Address, forRange, i32, i32x4, i64x2, v128, type Value, type Vector } from '../dsl/index.ts';

export const Q = 8_380_417;
/** The size in bytes of a polynomial's 256 coefficients. */
export const POLYNOMIAL = 1024;
/** The bits that are dropped from t. */
export const D = 13;
const INVERSE_OF_Q = 58_728_449;

/** Constants to multiply by, and the same divided by q, with 32 bits after the point. */
export type Factors = readonly [values: Vector, quotients: Vector];
/** Four 64-bit products. */
export type Products = readonly [Vector, Vector];

/** One lane of {@link Factors}. */
export function factorOf(value: bigint): [number, number] {
  const centred = ((Number(value) + (Q - 1) / 2) % Q) - (Q - 1) / 2;
  return [centred, Math.round((centred / Q) * 2 ** 32)];
}

export const products = (a: Vector, b: Vector): Products => [i64x2.extmulLowS(a, b), i64x2.extmulHighS(a, b)];
const highHalves = ([left, right]: Products): Vector => i32x4.shuffle(left, right, [1, 3, 5, 7]);

/** Barrett's multiplication. Whatever `a` is, the result is within (-q/4, 5q/4). */
export const multiply = (a: Vector, [values, quotients]: Factors): Vector =>
  i32x4.sub(i32x4.mul(a, values), i32x4.mul(highHalves(products(a, quotients)), i32x4.const(Q)));

/** Montgomery's reduction, which divides by 2^32. The result is within ±q for sums within ±2^54. */
export function reduce(sums: Products): Vector {
  const multiple = i32x4.mul(i32x4.shuffle(sums[0], sums[1], [0, 2, 4, 6]), i32x4.const(INVERSE_OF_Q));
  return i32x4.sub(highHalves(sums), highHalves(products(multiple, i32x4.const(Q))));
}

/** Subtracts about the nearest multiple of q. A value that is within ±q/4 of one comes out as that difference. */
export const centre = (a: Vector): Vector =>
  i32x4.sub(a, i32x4.mul(i32x4.shrS(i32x4.add(a, i32x4.const(2 ** 22)), 23), i32x4.const(Q)));

const addIfNegative = (a: Vector, addend: number): Vector =>
  i32x4.add(a, v128.and(i32x4.shrS(a, 31), i32x4.const(addend)));

/** The result is in [0, q). */
export const canonical = (a: Vector): Vector => addIfNegative(centre(a), Q);

/** All ones in the lanes whose magnitude is `bound` or more. */
export const reaches = (a: Vector, bound: number): Vector =>
  v128.or(i32x4.gtS(a, i32x4.const(bound - 1)), i32x4.gtS(i32x4.const(1 - bound), a));

type Parts = Record<'high' | 'low', Vector>;

/** Algorithm 35. */
export function power2Round(a: Vector): Parts {
  const r = canonical(a);
  const high = i32x4.shr(i32x4.add(r, i32x4.const(2 ** (D - 1) - 1)), D);
  return { high, low: i32x4.sub(r, i32x4.shl(high, D)) };
}

/** How many values the high bits take. */
export const stepsOf = (gamma2: number): number => (Q - 1) / (2 * gamma2);

/** Algorithm 36, without a division: 2^9 divides 2γ2, and the 15 bits above take a reciprocal exactly. */
export function decompose(a: Vector, gamma2: number): Parts {
  const r = canonical(a);
  const top = i32x4.shr(i32x4.add(r, i32x4.const(gamma2 - 1)), 9);
  const high = i32x4.shr(i32x4.mul(top, i32x4.const(Math.ceil(2 ** 34 / (2 * gamma2)))), 25);
  const wraps = i32x4.eq(high, i32x4.const(stepsOf(gamma2)));
  return {
    high: v128.andnot(high, wraps),
    low: i32x4.add(i32x4.sub(r, i32x4.mul(high, i32x4.const(2 * gamma2))), wraps),
  };
}

/** Algorithm 40, for hints of 0 or 1. */
export function useHint(hint: Vector, a: Vector, gamma2: number): Vector {
  const { high, low } = decompose(a, gamma2);
  const moved = v128.bitselect(i32x4.add(high, hint), i32x4.sub(high, hint), i32x4.gtS(low, i32x4.const(0)));
  return addIfNegative(v128.andnot(moved, i32x4.eq(moved, i32x4.const(stepsOf(gamma2)))), stepsOf(gamma2));
}

/** The address of one of several polynomials, or of other things of one size. */
export const nth = (start: Address, index: Address, size = POLYNOMIAL): Value<'i32'> =>
  i32.add(start, i32.mul(index, size));

/** Runs `body` with the offset of each vector of `count` polynomials. */
export const eachVector = (body: (at: Value<'i32'>) => void, count = 1): void =>
  forRange(0, count * POLYNOMIAL, 16, body);
