import { type Address, i32, i64, i64x2, swapBytes, v128 } from '../dsl/index.ts';
import type { DigestDesign } from './scaffold.ts';

/** Turns `size` bytes of big-endian words into little-endian ones, or back. */
export function swapInPlace(address: Address, size: number, wordSize: number): void {
  for (let at = 0; at < size; at += 16) v128.store(address, at, swapBytes(v128.load(address, at), wordSize));
}

/** Padding that ends in the message's length in bits, in a field of an eighth of a block (FIPS 180-4 section 5.1). */
export function lengthPadding(blockSize: number, order: 'big-endian' | 'little-endian'): DigestDesign['pad'] {
  return (_state, input, length, totalLength) => {
    const padded = i32.and(i32.add(length, blockSize / 8 + blockSize), -blockSize);
    const bits = i64.shl(totalLength, 3);
    i64.store(padded, input - 8, order === 'big-endian' ? i64x2.extract(swapBytes(i64x2.splat(bits), 8), 0) : bits);
    return padded;
  };
}
