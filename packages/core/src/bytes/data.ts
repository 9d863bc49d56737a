import { isBytes, wrongType } from './checks.ts';
import { encodeUtf8 } from './text.ts';

/** Bytes that an algorithm made, such as a signature or a ciphertext. Text is refused, since it would be hex or base64. */
export type Binary = Uint8Array | ArrayBufferLike;

/** A message. A string stands for its UTF-8. */
export type Data = Binary | string;

export const isArrayBuffer = (value: unknown): value is ArrayBufferLike =>
  /^\[object (?:Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(value));

/** A view of the bytes, with no copy. */
export function binaryBytes(value: Binary, what: string, wanted = 'a Uint8Array or an ArrayBuffer'): Uint8Array {
  if (isBytes(value)) return value;
  if (isArrayBuffer(value)) return new Uint8Array(value);
  throw wrongType(what, wanted, value);
}

export function dataBytes(value: Data, what: string): Uint8Array {
  if (value instanceof Uint8Array) return value;
  if (typeof value === 'string') return encodeUtf8(value);
  return binaryBytes(value, what, 'a string, a Uint8Array or an ArrayBuffer');
}

/**
 * A result: an ordinary `Uint8Array`. The web's types take one only over an `ArrayBuffer`, yet a variable that began
 * as a result must go on to take any other. Only an open type of buffer allows both.
 */
// oxlint-disable-next-line typescript/no-explicit-any
export interface Bytes extends Uint8Array<any> {
  subarray(begin?: number, end?: number): Bytes;
}
