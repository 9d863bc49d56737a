// What DSA and ECDSA share: the signature's encoding, and the arithmetic modulo the group's order.

import { checkArgument } from '../../arguments.ts';
import * as der from '../../asn1/der.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { byteLength, modInverse, randomBelow, type RandomSource } from './modular.ts';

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

/**
 * The leftmost bits of a digest, as many as the order has (FIPS 186-5 section 6.4.1).
 *
 * @example
 * const z = truncateDigest(digest, curve.n);
 */
export function truncateDigest(digest: Uint8Array, order: bigint): bigint {
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(order, 'order', 'bigint');
  const bits = bitLength(order);
  const kept = digest.subarray(0, (bits + 7) >> 3);
  return bytesToBigInt(kept) >> BigInt(Math.max(0, 8 * kept.length - bits));
}

/**
 * Makes an ECDSA or DSA signature with the secret `x`. `commit` maps a nonce to g^k, or to the x of kG.
 *
 * @example
 * dssSign({ random }, curve.n, secret, digest, (k) => multiply(base, k).x);
 */
export function dssSign(
  source: RandomSource,
  order: bigint,
  x: bigint,
  digest: Uint8Array,
  commit: (nonce: bigint) => bigint,
): Uint8Array {
  checkArgument(source, 'source', 'object');
  checkArgument(order, 'order', 'bigint');
  checkArgument(x, 'x', 'bigint');
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(commit, 'commit', 'function');
  // With sound parameters a second attempt is never needed; with unsound ones, no number of them may help.
  for (let attempt = 0; attempt < 8; attempt++) {
    const signature = dssSignWithNonce(source, order, x, digest, commit, randomBelow(source, order));
    if (signature) return signature;
  }
  throw new CipherbayError('ERR_INVALID_KEY', "the key's parameters give no signature");
}

/**
 * {@link dssSign} with a given nonce, for an engine's `signWithNonce`.
 *
 * @example
 * signWithNonce: (digest, nonce) => dssSignWithNonce({ random }, curve.n, secret, digest, commit, nonce),
 */
export function dssSignWithNonce(
  source: RandomSource,
  order: bigint,
  x: bigint,
  digest: Uint8Array,
  commit: (nonce: bigint) => bigint,
  k: bigint,
): Uint8Array | undefined {
  checkArgument(source, 'source', 'object');
  checkArgument(order, 'order', 'bigint');
  checkArgument(x, 'x', 'bigint');
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(commit, 'commit', 'function');
  checkArgument(k, 'k', 'bigint');
  const r = commit(k) % order;
  // The blind keeps k and x away from the inversion and the sum, whose times depend on their operands.
  const blind = randomBelow(source, order);
  const s =
    (modInverse(k * blind, order) * (blind * truncateDigest(digest, order) + ((blind * x) % order) * r)) % order;
  return r === 0n || s === 0n ? undefined : encodeSignature(r, s);
}

/**
 * Checks an ECDSA or DSA signature. `combine` gives g^u1 · y^u2, or the x of u1·G + u2·Q, or nothing for infinity.
 *
 * @example
 * dssVerify(curve.n, digest, signature, (u1, u2) => add(multiply(base, u1), multiply(point, u2))?.x);
 */
export function dssVerify(
  order: bigint,
  digest: Uint8Array,
  encoded: Uint8Array,
  combine: (u1: bigint, u2: bigint) => bigint | undefined,
): boolean {
  checkArgument(order, 'order', 'bigint');
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(encoded, 'encoded', 'bytes');
  checkArgument(combine, 'combine', 'function');
  const signature = decodeSignature(encoded, order);
  const w = signature ? modInverse(signature.s, order) : 0n;
  if (!signature || w === 0n) return false;
  const v = combine((truncateDigest(digest, order) * w) % order, (signature.r * w) % order);
  return v !== undefined && v % order === signature.r;
}
