// SM2 signatures, GB/T 32918.2, over the same two operations on points as ECDSA.

import { checkArgument } from '../../arguments.ts';
import { bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { decodeSignature, encodeSignature } from './dss-encoding.ts';
import { mod, type RandomSource } from './modular.ts';
import { blindedInverse, randomBelow } from './random-integers.ts';

/**
 * Makes an SM2 signature with the secret `d`. Core has put the signer's identity into the digest. `commit` maps a nonce
 * to the x of kG.
 *
 * @example
 * sm2Sign({ random }, curve.n, secret, digest, (k) => multiply(base, k).x);
 */
export function sm2Sign(
  source: RandomSource,
  order: bigint,
  d: bigint,
  digest: Uint8Array,
  commit: (nonce: bigint) => bigint,
): Uint8Array {
  checkArgument(source, 'source', 'object');
  checkArgument(order, 'order', 'bigint');
  checkArgument(d, 'd', 'bigint');
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(commit, 'commit', 'function');
  const inverse = blindedInverse(source, 1n + d, order);
  if (inverse === 0n) throw new CipherbayError('ERR_INVALID_KEY', 'the SM2 private key is out of range');
  for (;;) {
    const k = randomBelow(source, order);
    const r = (bytesToBigInt(digest) + commit(k)) % order;
    // (k - rd) / (1 + d), with the secret in one place.
    const s = mod(inverse * (k + r) - r, order);
    if (r !== 0n && r + k !== order && s !== 0n) return encodeSignature(r, s);
  }
}

/**
 * Checks an SM2 signature. `combine` gives the x of u1·G + u2·Q, or nothing for infinity.
 *
 * @example
 * sm2Verify(curve.n, digest, signature, (u1, u2) => add(multiply(base, u1), multiply(point, u2))?.x);
 */
export function sm2Verify(
  order: bigint,
  digest: Uint8Array,
  encoded: Uint8Array,
  combine: (u1: bigint, u2: bigint) => bigint | undefined,
): boolean {
  checkArgument(order, 'order', 'bigint');
  checkArgument(digest, 'digest', 'bytes');
  checkArgument(encoded, 'encoded', 'bytes');
  checkArgument(combine, 'combine', 'function');
  const { r = 0n, s = 0n } = decodeSignature(encoded, order) ?? {};
  const t = (r + s) % order;
  const x = t === 0n ? undefined : combine(s, t);
  return x !== undefined && (bytesToBigInt(digest) + x) % order === r;
}
