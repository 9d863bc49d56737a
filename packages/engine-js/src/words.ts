import { fromHex } from '@cipherbay/core/bytes';

export const readBigEndian = (bytes: Uint8Array, at: number): number =>
  (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;

export const readLittleEndian = (bytes: Uint8Array, at: number): number =>
  bytes[at]! | (bytes[at + 1]! << 8) | (bytes[at + 2]! << 16) | (bytes[at + 3]! << 24);

export function writeBigEndian(bytes: Uint8Array, at: number, word: number): void {
  bytes[at] = word >>> 24;
  bytes[at + 1] = word >>> 16;
  bytes[at + 2] = word >>> 8;
  bytes[at + 3] = word;
}

export function writeLittleEndian(bytes: Uint8Array, at: number, word: number): void {
  bytes[at] = word;
  bytes[at + 1] = word >>> 8;
  bytes[at + 2] = word >>> 16;
  bytes[at + 3] = word >>> 24;
}

export const rotateLeft = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));

/** Reads a table of constants written as lines of hex. */
export const hexTable = (text: string): Uint8Array => fromHex(text.replaceAll(/\s/g, ''));

export function bigEndianWords(bytes: Uint8Array): Int32Array {
  return new Int32Array(bytes.length / 4).map((_, i) => readBigEndian(bytes, 4 * i));
}
