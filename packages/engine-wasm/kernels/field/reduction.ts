// Two ways from the columns of a product back to a tight element.
import { i64 } from '../dsl/index.ts';
import { addMultiple, carryCentred, centredDigits, type FieldShape, type Limb, lowBits, tighten } from './limbs.ts';

export interface Reduction {
  /** An element x is held as x * factor mod p. */
  readonly factor: bigint;
  /** The most that the weights of two operands may multiply to. */
  readonly budget: number;
  reduce(columns: readonly Limb[]): Limb[];
}

/** How much weight fits a signed 64-bit column, if the reduction itself adds up to `added` to it. */
function columnBudget({ width, count }: FieldShape, added: bigint): number {
  const largestCarry = 1n << BigInt(64 - width);
  return Number(((1n << 63n) - added - largestCarry) / (BigInt(count) << BigInt(2 * (width - 1))));
}

/** 1 / odd mod 2^bits, by Newton's iteration. */
export function inverseModPowerOfTwo(odd: bigint, bits: number): bigint {
  let inverse = 1n;
  for (let known = 1; known < bits; known *= 2) inverse = BigInt.asUintN(bits, inverse * (2n - odd * inverse));
  return inverse;
}

/** Montgomery's reduction, for any prime: adds multiples of p that clear the low columns, and drops those. */
export function montgomery(shape: FieldShape): Reduction {
  const { prime, width, count } = shape;
  const factor = 1n << BigInt(width * count);
  const digits = centredDigits(shape, prime);
  const inverse = inverseModPowerOfTwo(-prime, width);
  const added = digits.reduce((sum, digit) => sum + (digit < 0n ? -digit : digit), 0n) << BigInt(width);
  return {
    factor,
    // The result is a * b / factor plus something in [0, p), so it is tight if |a * b| <= factor * p.
    budget: Math.min(columnBudget(shape, added), Number(factor / (4n * prime))),
    reduce(product) {
      const columns = [...product, i64.const(0)];
      for (let i = 0; i < count; i++) {
        const quotient = lowBits(addMultiple(undefined, inverse, columns[i]!), width);
        digits.forEach((digit, j) => (columns[i + j] = addMultiple(columns[i + j], digit, quotient)));
        columns[i + 1] = i64.add(columns[i + 1]!, i64.shrS(columns[i]!, width));
      }
      return carryCentred(shape, columns.slice(count));
    },
  };
}

/** For a prime just below a power of two, where the high columns are a small multiple of the low ones. */
export function pseudoMersenne(shape: FieldShape): Reduction {
  const { prime, width, count } = shape;
  const wrap = (1n << BigInt(width * count)) % prime;
  return {
    factor: 1n,
    budget: columnBudget(shape, wrap << BigInt(65 - width)),
    reduce(product) {
      // A high column times `wrap` would overflow, so each is first split between its own place and the next.
      const high = product.slice(count);
      const columns = product.slice(0, count).map((column, i) => {
        const own = high[i] ? [lowBits(high[i], width)] : [];
        const carried = high[i - 1] ? [i64.shrS(high[i - 1]!, width)] : [];
        return addMultiple(column, wrap, i64.add(...own, ...carried));
      });
      // Tightening goes by the top limb, so the one below hands over its excess first.
      const [below, top] = columns.splice(-2) as [Limb, Limb];
      return tighten(shape, [...columns, lowBits(below, width), i64.add(top, i64.shrS(below, width))]);
    },
  };
}
