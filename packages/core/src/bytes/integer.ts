import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import type { Bytes } from './data.ts';
import { fromHex, toHex } from './hex.ts';

/** Reads an unsigned big-endian integer. */
export function bytesToBigInt(bytes: Uint8Array): bigint {
  const digits = toHex(bytes);
  return digits === '' ? 0n : BigInt(`0x${digits}`);
}

/** Writes an unsigned big-endian integer in `length` bytes; by default in as few as hold it, and at least one. */
export function bigIntToBytes(value: bigint, length?: number): Bytes {
  checkArgument(value, 'value', 'bigint');
  checkArgument(length, 'length', 'number', 'undefined');
  const digits = value.toString(16);
  length ??= Math.ceil(digits.length / 2);
  if (value < 0n || digits.length > 2 * length) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `integer does not fit in ${length} unsigned bytes`);
  }
  return fromHex(digits.padStart(2 * length, '0'));
}

/** The number of bits in a non-negative integer. */
export function bitLength(value: bigint): number {
  checkArgument(value, 'value', 'bigint');
  const digits = value.toString(16);
  return 4 * (digits.length - 1) + 32 - Math.clz32(Number.parseInt(digits[0]!, 16));
}
