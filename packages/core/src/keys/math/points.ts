// Points of prime curves as bytes. Nothing here is secret.

import type { CurveInfo } from '../../algorithms/key-info.ts';
import { checkArgument } from '../../arguments.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { mod, modInverse, modPow } from './modular.ts';

export interface AffinePoint {
  readonly x: bigint;
  readonly y: bigint;
}

/** A root of `square` modulo a prime by Tonelli and Shanks, or some other number where there is none. */
function squareRoot(square: bigint, p: bigint): bigint {
  if (p % 4n === 3n) return modPow(square, (p + 1n) / 4n, p);
  let [odd, twos] = [p - 1n, 0];
  for (; odd % 2n === 0n; twos++) odd /= 2n;
  let nonResidue = 2n;
  while (modPow(nonResidue, p / 2n, p) === 1n) nonResidue++;
  let [root, error, fix] = [modPow(square, (odd + 1n) / 2n, p), modPow(square, odd, p), modPow(nonResidue, odd, p)];
  for (let bit = twos - 2; bit >= 0; bit--) {
    const next = (fix * fix) % p;
    if (modPow(error, 1n << BigInt(bit), p) !== 1n) [root, error] = [(root * fix) % p, (error * next) % p];
    fix = next;
  }
  return root;
}

/**
 * Reads a point in any form of SEC 1 section 2.3.4 or X9.62. Throws `ERR_INVALID_KEY` unless it is on the curve.
 *
 * @example
 * const { x, y } = decodePoint(describeCurve(data), data.point);
 */
export function decodePoint(info: CurveInfo, bytes: Uint8Array): AffinePoint {
  checkArgument(info, 'info', 'object');
  checkArgument(bytes, 'bytes', 'bytes');
  const { name, p, a, b, size } = info;
  const form = bytes[0] ?? 0;
  const compressed = form === 2 || form === 3;
  if (![2, 3, 4, 6, 7].includes(form) || bytes.length !== 1 + (compressed ? size : 2 * size)) {
    throw new CipherbayError('ERR_INVALID_KEY', `the public key is not an encoded point of ${name}`);
  }
  const x = bytesToBigInt(bytes.subarray(1, 1 + size));
  const square = mod((x * x + a) * x + b, p);
  const parity = BigInt(form & 1);
  let y = compressed ? squareRoot(square, p) : bytesToBigInt(bytes.subarray(1 + size));
  if (compressed && (y & 1n) !== parity) y = p - y;
  if (x >= p || y >= p || (y * y) % p !== square || (form !== 4 && (y & 1n) !== parity)) {
    throw new CipherbayError('ERR_INVALID_KEY', `the public key is not a point on ${name}`);
  }
  return { x, y };
}

/**
 * Writes a point as SEC 1 section 2.3.3 does.
 *
 * @example
 * const generator = encodePoint(curve, { x: curve.gx, y: curve.gy });
 */
export function encodePoint(info: CurveInfo, point: AffinePoint, compressed = false): Uint8Array {
  checkArgument(info, 'info', 'object');
  checkArgument(point, 'point', 'object');
  checkArgument(compressed, 'compressed', 'boolean');
  const { size } = info;
  const { x, y } = point;
  if (compressed) return concatBytes([Uint8Array.of(2 + Number(y & 1n)), bigIntToBytes(x, size)]);
  return concatBytes([Uint8Array.of(4), bigIntToBytes(x, size), bigIntToBytes(y, size)]);
}

/**
 * The sum of two points, where `undefined` is the point at infinity. Its time depends on them, so both must be public.
 *
 * @example
 * const double = addPoints(curve, point, point);
 */
export function addPoints(info: CurveInfo, one?: AffinePoint, other?: AffinePoint): AffinePoint | undefined {
  checkArgument(info, 'info', 'object');
  checkArgument(one, 'one', 'object', 'undefined');
  checkArgument(other, 'other', 'object', 'undefined');
  const { p, a } = info;
  if (!one || !other) return one ?? other;
  if (one.x === other.x && (one.y + other.y) % p === 0n) return undefined;
  const [rise, run] = one.x === other.x ? [3n * one.x * one.x + a, 2n * one.y] : [other.y - one.y, other.x - one.x];
  const slope = rise * modInverse(run, p);
  const x = mod(slope * slope - one.x - other.x, p);
  return { x, y: mod(slope * (one.x - x) - one.y, p) };
}

/** SEC 1 section 3.2.2.1, step 4. With a cofactor of 1, every point of the curve is. */
export function isInSubgroup(curve: CurveInfo, point: AffinePoint): boolean {
  if (curve.cofactor === 1n) return true;
  let sum: AffinePoint | undefined;
  for (const bit of curve.n.toString(2))
    sum = addPoints(curve, addPoints(curve, sum, sum), bit === '1' ? point : undefined);
  return sum === undefined;
}
