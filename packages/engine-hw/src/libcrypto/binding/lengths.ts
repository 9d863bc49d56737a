// C trusts the lengths that it is told. Core has checked them, but an engine can also be called directly.
import { CipherbayError } from '@cipherbay/core';

/** What an `int` holds, in whole blocks. */
export const MAX_PIECE = 2 ** 30;

// oxlint-disable-next-line typescript/unbound-method
const byteLength = Object.getOwnPropertyDescriptor(Object.getPrototypeOf(Uint8Array.prototype), 'byteLength')!.get!;

/** The size of the memory itself, whatever a subclass says. Throws for what is not a typed array. */
export const sizeOf = (bytes: Uint8Array): number => byteLength.call(bytes) as number;

export function checkRange(value: number, what: string, least: number, most = least): number {
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const wanted = least === most ? least : `${least} to ${most}`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `${what} must be ${wanted}, not ${value}`);
}

export function checkSize(bytes: Uint8Array, what: string, least: number, most = least): number {
  const size = sizeOf(bytes);
  return size >= least && size <= most ? size : checkRange(size, `the length of the ${what}`, least, most);
}

/** Memory of its own that is not cleared, for a result of which every byte is written. */
export const uncleared = (length: number): Uint8Array =>
  new Uint8Array(Buffer.allocUnsafeSlow(length).buffer as ArrayBuffer);
