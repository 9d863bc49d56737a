// The two encodings of a DSA or ECDSA signature.

import { checkArgument } from '../../arguments.ts';
import * as der from '../../asn1/der.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { byteLength } from './modular.ts';

export interface DssSignature {
  readonly r: bigint;
  readonly s: bigint;
}

/**
 * An ECDSA, DSA or SM2 signature as DER: Dss-Sig-Value, RFC 3279 section 2.2.2.
 *
 * @example
 * const signature = encodeSignature(r, s);
 */
export function encodeSignature(r: bigint, s: bigint): Uint8Array {
  checkArgument(r, 'r', 'bigint');
  checkArgument(s, 's', 'bigint');
  return der.sequence(der.integer(r), der.integer(s));
}

/** The value of the INTEGER that fills `element`, or 0 unless it is minimal and positive. */
function positiveInteger(element: Uint8Array): bigint {
  const [tag, length = 0, first = 0, second = 0] = element;
  const minimal = first < 0x80 && (first !== 0 || second >= 0x80);
  return tag === 2 && length < 0x80 && length === element.length - 2 && minimal
    ? bytesToBigInt(element.subarray(2))
    : 0n;
}

/**
 * Returns nothing unless the bytes are exactly the DER of two integers from 1 to `order` - 1.
 *
 * @example
 * const { r, s } = decodeSignature(signature, curve.n)!;
 */
export function decodeSignature(bytes: Uint8Array, order: bigint): DssSignature | undefined {
  checkArgument(bytes, 'bytes', 'bytes');
  checkArgument(order, 'order', 'bigint');
  const start = bytes.length > 0x81 ? 3 : 2;
  const length = bytes.length - start;
  if (bytes[0] !== 0x30 || bytes[start - 1] !== length) return undefined;
  if (start === 3 && (bytes[1] !== 0x81 || length < 0x80)) return undefined;
  const middle = start + 2 + (bytes[start + 1] ?? 0);
  const r = positiveInteger(bytes.subarray(start, middle));
  const s = positiveInteger(bytes.subarray(middle));
  return r > 0n && r < order && s > 0n && s < order ? { r, s } : undefined;
}

/**
 * DER to the fixed-width r ‖ s of IEEE P1363. Returns nothing where {@link decodeSignature} does.
 *
 * @example
 * const raw = signatureToRaw(signature, describeCurve(data).n);
 */
export function signatureToRaw(bytes: Uint8Array, order: bigint): Uint8Array | undefined {
  checkArgument(bytes, 'bytes', 'bytes');
  checkArgument(order, 'order', 'bigint');
  const signature = decodeSignature(bytes, order);
  const size = byteLength(order);
  return signature && concatBytes([bigIntToBytes(signature.r, size), bigIntToBytes(signature.s, size)]);
}

/**
 * The fixed-width r ‖ s of IEEE P1363 to DER, which is what an engine must return.
 *
 * @example
 * return signatureFromRaw(await token.sign(digest));
 */
export function signatureFromRaw(raw: Uint8Array): Uint8Array {
  checkArgument(raw, 'raw', 'bytes');
  const half = raw.length >> 1;
  return encodeSignature(bytesToBigInt(raw.subarray(0, half)), bytesToBigInt(raw.subarray(half)));
}
