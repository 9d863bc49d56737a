// Arithmetic modulo q on eight signed 16-bit coefficients at a time.
import { type Address, forRange, i16x8, littleEndian, times, v128, type Value, type Vector } from '../dsl/index.ts';

export const Q = 3329;
/** The size in bytes of a polynomial's 256 coefficients. */
export const POLYNOMIAL = 512;
/** The size in bytes of eight {@link Factors}. */
export const FACTORS = 32;

/** Constants to multiply by, and the same divided by q, with 15 bits after the point. */
export type Factors = readonly [values: Vector, quotients: Vector];

const centred = (value: number): number => ((value + (Q - 1) / 2) % Q) - (Q - 1) / 2;
const quotientOf = (value: number): number => Math.round((centred(value) * 2 ** 15) / Q);

export const factor = (value: number): Factors => [i16x8.const(centred(value)), i16x8.const(quotientOf(value))];

/** Eight factors as they lie in memory. */
export function factorsImage(valueAt: (lane: number) => number): number[] {
  const values = times(8, valueAt);
  return littleEndian(2, [...values.map(centred), ...values.map(quotientOf)]);
}

export const loadFactors = (address: Address, offset: number): Factors => [
  v128.load(address, offset),
  v128.load(address, offset + 16),
];

/** Barrett's multiplication. Whatever `a` is, the result is within ±q. */
export const multiply = (a: Vector, [values, quotients]: Factors): Vector =>
  i16x8.sub(i16x8.mul(a, values), i16x8.mul(i16x8.q15mulrS(a, quotients), i16x8.const(Q)));

/** The result is within ±2q/3. */
export const reduce = (a: Vector): Vector => multiply(a, factor(1));

/** The result is in [0, q). */
export function canonical(a: Vector): Vector {
  const reduced = reduce(a);
  return i16x8.add(reduced, v128.and(i16x8.shrS(reduced, 15), i16x8.const(Q)));
}

/** Compress of FIPS 203 section 4.2.1, without a division: an estimate, which its remainder corrects by one. */
export function compress(a: Vector, bits: number): Vector {
  const estimate = i16x8.q15mulrS(a, i16x8.const(Math.round(2 ** (bits + 15) / Q)));
  const remainder = i16x8.sub(i16x8.shl(a, bits), i16x8.mul(estimate, i16x8.const(Q)));
  const isLow = i16x8.gtS(remainder, i16x8.const((Q - 1) / 2));
  const isHigh = i16x8.gtS(i16x8.const(-(Q - 1) / 2), remainder);
  return v128.and(i16x8.add(i16x8.sub(estimate, isLow), isHigh), i16x8.const(2 ** bits - 1));
}

export const decompress = (a: Vector, bits: number): Vector => i16x8.q15mulrS(i16x8.shl(a, 15 - bits), i16x8.const(Q));

/** Runs `body` with the offset of each vector of a polynomial. */
export const eachVector = (body: (at: Value<'i32'>) => void): void => forRange(0, POLYNOMIAL, 16, body);
