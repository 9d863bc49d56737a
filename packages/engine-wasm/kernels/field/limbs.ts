// Arithmetic on the limbs of one field element, held in 64-bit locals. Limb i counts units of 2^(i * width).
//
// An element is *tight* when every limb is within ±2^(width-1) and its value is in (-2p, 2p). Limbs are
// signed so that subtraction needs no bias, and centred so that sums of several tight elements can be multiplied
// without carrying first. The *weight* of such a sum is the sum of the magnitudes of its coefficients.
import { i64, times, type Value } from '../dsl/index.ts';

export type Limb = Value<'i64'>;

export interface FieldShape {
  readonly prime: bigint;
  /** The power of two that the prime is next to, or else the one above it. */
  readonly bits: number;
  readonly width: number;
  readonly count: number;
}

/** The limbs of a constant, centred on zero. Those of the standard primes are then mostly zero. */
export function centredDigits({ width, count }: FieldShape, value: bigint): bigint[] {
  let rest = value;
  return times(count, (i) => {
    const digit = i === count - 1 ? rest : BigInt.asIntN(width, rest);
    rest = (rest - digit) >> BigInt(width);
    return digit;
  });
}

/** `sum + factor * limb`, by a shift where that is enough. */
export function addMultiple(sum: Limb | undefined, factor: bigint, limb: Limb): Limb {
  if (factor === 0n) return sum ?? i64.const(0);
  const size = factor < 0n ? -factor : factor;
  const shift = size.toString(2).length - 1;
  const term = size === 1n ? limb : size === 1n << BigInt(shift) ? i64.shl(limb, shift) : i64.mul(limb, size);
  if (factor < 0n) return i64.sub(sum ?? 0, term);
  return sum ? i64.add(sum, term) : term;
}

export const lowBits = (limb: Limb, bits: number): Limb => i64.and(limb, 2 ** bits - 1);

/** The schoolbook product, as `2 * count - 1` column sums. */
export function productColumns(a: readonly Limb[], b: readonly Limb[]): Limb[] {
  return times(2 * a.length - 1, (k) =>
    i64.add(...a.flatMap((limb, i) => (b[k - i] ? [i64.mul(limb, b[k - i]!)] : []))),
  );
}

/** Like {@link productColumns}, with each cross product computed once. */
export function squareColumns(a: readonly Limb[]): Limb[] {
  return times(2 * a.length - 1, (k) => {
    const cross = a.flatMap((limb, i) => (i < k - i && a[k - i] ? [i64.mul(limb, a[k - i]!)] : []));
    const doubled = cross.length > 0 ? [i64.shl(i64.add(...cross), 1)] : [];
    return i64.add(...doubled, ...(k % 2 === 0 ? [i64.mul(a[k / 2]!, a[k / 2]!)] : []));
  });
}

/** Carries upwards. All limbs but the last end up with `width` bits, which are signed if it `isCentred`. */
function carry(width: number, columns: readonly Limb[], isCentred: boolean): Limb[] {
  let carried: Limb | undefined;
  return columns.map((column, i) => {
    if (i === columns.length - 1) return i64.add(column, carried!);
    const sum = carried ? i64.add(column, carried) : column;
    carried = i64.shrS(isCentred ? i64.add(sum, 2 ** (width - 1)) : sum, width);
    return isCentred ? i64.shrS(i64.shl(sum, 64 - width), 64 - width) : lowBits(sum, width);
  });
}

export const carryCentred = ({ width }: FieldShape, columns: readonly Limb[]): Limb[] => carry(width, columns, true);

export const carryUnsigned = ({ width }: FieldShape, columns: readonly Limb[]): Limb[] => carry(width, columns, false);

const topBits = ({ bits, width, count }: FieldShape): number => bits - width * (count - 1);

const PRECISION = 18;

/** 2^bits / p, with PRECISION bits after the point. Nothing if the prime is so close to 2^bits that a shift divides. */
function reciprocalOf({ prime, bits }: FieldShape): bigint | undefined {
  const reciprocal = ((1n << BigInt(bits + PRECISION)) + prime / 2n) / prime;
  return reciprocal === 1n << BigInt(PRECISION) ? undefined : reciprocal;
}

/**
 * The most weight that {@link tighten} takes: what the lower limbs then carry into the top one is below p/4, and the
 * rounding of a reciprocal costs less.
 */
export const mostWeight = (shape: FieldShape): number =>
  2 ** (reciprocalOf(shape) ? PRECISION - 6 : topBits(shape) - 2);

/** Subtracts the multiple of p that the top limb shows, and carries. The value ends up in (-p/2, 3p/2). */
export function tighten(shape: FieldShape, limbs: readonly Limb[]): Limb[] {
  const [top, reciprocal] = [limbs.at(-1)!, reciprocalOf(shape)];
  const quotient = reciprocal
    ? i64.shrS(i64.mul(top, reciprocal), topBits(shape) + PRECISION)
    : i64.shrS(top, topBits(shape));
  const digits = centredDigits(shape, shape.prime);
  return carryCentred(
    shape,
    limbs.map((limb, i) => addMultiple(limb, -digits[i]!, quotient)),
  );
}

/** The value in [0, p), in unsigned limbs. */
export function canonical(shape: FieldShape, limbs: readonly Limb[]): Limb[] {
  const digits = centredDigits(shape, shape.prime);
  const plus = (value: readonly Limb[], factor: Limb): Limb[] =>
    carryUnsigned(
      shape,
      value.map((limb, i) => addMultiple(limb, digits[i]!, factor)),
    );
  const raiseIfNegative = (value: readonly Limb[]): Limb[] => plus(value, i64.shr(value.at(-1)!, 63));
  const belowTwice = raiseIfNegative(carryUnsigned(shape, tighten(shape, limbs)));
  return raiseIfNegative(plus(belowTwice, i64.const(-1)));
}

/** Cuts the same bits into `count` pieces of another size. The pieces that come in are unsigned. */
export function regroup(pieces: readonly Limb[], from: number, to: number, count: number): Limb[] {
  return times(count, (i) => {
    const parts = pieces.flatMap((piece, j) => {
      const shift = j * from - i * to;
      if (shift <= -from || shift >= to) return [];
      return [shift < 0 ? i64.shr(piece, -shift) : i64.shl(piece, shift)];
    });
    return lowBits(i64.or(0, ...parts), to);
  });
}
