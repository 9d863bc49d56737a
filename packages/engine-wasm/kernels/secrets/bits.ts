// Truth values that may be secret. They are computed by arithmetic, never by a comparison that could become a branch.
import { type Address, forRange, i32, times, type Value } from '../dsl/index.ts';

/** 1 or 0. */
export type Bit = Value<'i32'>;

export const isZeroBit = (value: Value<'i32'>): Bit => i32.shr(i32.and(i32.not(value), i32.sub(value, 1)), 31);

export const not = (bit: Bit): Bit => i32.xor(bit, 1);

export function equalBytes(a: Address, b: Address, length: number): Bit {
  const rest = length % 4;
  const lastBytes = times(rest, (i) => i32.xor(i32.load8(a, length - 1 - i), i32.load8(b, length - 1 - i)));
  const difference = i32.variable(i32.or(0, ...lastBytes));
  forRange(0, length - rest, 4, (at) => {
    difference.set(i32.or(difference, i32.xor(i32.load(i32.add(a, at)), i32.load(i32.add(b, at)))));
  });
  return isZeroBit(difference.get());
}
