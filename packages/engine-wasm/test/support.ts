import { createHash } from 'node:crypto';

export const hex = (bytes: Uint8Array) => Buffer.from(bytes).toString('hex');

/** Repeatable bytes that look random. */
export function pattern(length: number, seed = 0): Uint8Array {
  if (length === 0) return new Uint8Array();
  return new Uint8Array(createHash('shake128', { outputLength: length }).update(String(seed)).digest());
}
