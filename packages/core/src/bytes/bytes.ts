import { checkArgument } from '../arguments.ts';
import { checkBytes } from './checks.ts';
import type { Bytes } from './data.ts';

/** Joins byte strings into a new one. */
export function concatBytes(parts: readonly Uint8Array[]): Bytes {
  checkArgument(parts, 'parts', 'array');
  let length = 0;
  for (const part of parts) length += checkBytes(part, 'data').length;
  const joined = new Uint8Array(length);
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}

/** Compares in a time that depends only on the lengths. */
export function equalBytes(a: Uint8Array, b: Uint8Array): boolean {
  // Unchecked, any two ArrayBuffers would be equal, and so would most strings of one length.
  if (checkBytes(a, 'data').length !== checkBytes(b, 'data').length) return false;
  let difference = 0;
  for (let i = 0; i < a.length; i++) difference |= a[i]! ^ b[i]!;
  return difference === 0;
}

/** A copy with its own memory. `slice` is not enough: on a Node Buffer it returns a view. */
export function copyBytes(bytes: Uint8Array): Bytes {
  return new Uint8Array(checkBytes(bytes, 'data'));
}

/** Overwrites secrets with zeros. */
export function wipe(...secrets: readonly (Uint8Array | undefined)[]): void {
  for (const secret of secrets) secret?.fill(0);
}
