// What DSA and ECDSA share: the arithmetic modulo the group's order.

import { checkArgument } from '../../arguments.ts';
import { bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { modInverse, type RandomSource } from './modular.ts';
import { decodeSignature, encodeSignature } from './dss-encoding.ts';
import { randomBelow } from './random-integers.ts';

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
