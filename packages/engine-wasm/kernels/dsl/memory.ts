import { forRange, times } from './control.ts';
import type { Address } from './instructions.ts';
import { i32 } from './scalar.ts';
import { type Operand, step, toValue } from './trace.ts';
import { i8x16, v128, type Vector } from './vector.ts';

type Int = Operand<'i32'>;

/** Above this many bytes, the call into the runtime that a bulk instruction costs is worth it. */
const BULK = 512;

export const memory = {
  copy(target: Address, source: Address, length: Int): void {
    if (typeof length === 'number' && length <= BULK && length % 16 === 0) {
      storeVectors(target, loadVectors(source, length / 16));
      return;
    }
    const operands = [target, source, length].map((operand) => toValue('i32', operand));
    step(undefined, 'ordered', operands, ({ module }, [to, from, size]) => module.memory.copy(to!, from!, size!));
  },

  fill(target: Address, byte: Int, length: Int): void {
    const operands = [target, byte, length].map((operand) => toValue('i32', operand));
    step(undefined, 'ordered', operands, ({ module }, [to, value, size]) => module.memory.fill(to!, value!, size!));
  },

  /** Zeroes `length` bytes, rounded up to a multiple of 16. */
  wipe(start: Address, length: Int): void {
    const zero = i8x16.const(0);
    if (typeof length === 'number' && length <= BULK)
      times(Math.ceil(length / 16), (i) => v128.store(start, 16 * i, zero));
    else forRange(start, i32.add(start, length), 16, (at) => v128.store(at, 0, zero));
  },
};

export function loadVectors(address: Address, count: number, offset = 0): Vector[] {
  return times(count, (i) => v128.load(address, offset + 16 * i));
}

export function storeVectors(address: Address, vectors: readonly Operand<'v128'>[], offset = 0): void {
  vectors.forEach((vector, i) => v128.store(address, offset + 16 * i, vector));
}
