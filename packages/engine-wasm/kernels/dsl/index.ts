export { doWhile, forRange, repeat, times, when, whileLoop } from './control.ts';
export type { Address } from './instructions.ts';
export type { Callable, Kernel, Routine } from './kernel.ts';
export { loadVectors, memory, storeVectors } from './memory.ts';
export { i32, i64, type Integers } from './scalar.ts';
export { assign, type Operand, type Type, type Value, type Variable } from './trace.ts';
export {
  i8x16,
  i16x8,
  i32x4,
  i64x2,
  type Lanes,
  littleEndian,
  permuteBytes,
  swapBytes,
  v128,
  type Vector,
} from './vector.ts';
