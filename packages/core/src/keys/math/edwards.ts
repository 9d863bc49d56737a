// Enough of RFC 8032 to tell whether a public key is a point of the prime-order group. Nothing here is secret.

import { bytesToBigInt } from '../../bytes/integer.ts';
import { mod, modInverse, modPow } from './modular.ts';

/** ax² + y² = 1 + dx²y², where d is the fraction `d` / `dDivisor`. */
export const edwardsCurves = {
  ed25519: {
    p: 2n ** 255n - 19n,
    a: -1n,
    d: -121_665n,
    dDivisor: 121_666n,
    order: 2n ** 252n + 0x14def9dea2f79cd65812631a5cf5d3edn,
  },
  ed448: {
    p: 2n ** 448n - 2n ** 224n - 1n,
    a: 1n,
    d: -39_081n,
    dDivisor: 1n,
    order: 2n ** 446n - 0x8335dc163bb124b65129c96fde933d8d723a70aadc873d6d54a7bb0dn,
  },
};

type Projective = readonly [x: bigint, y: bigint, z: bigint];

export const littleEndian = (bytes: Uint8Array): bigint => bytesToBigInt(bytes.toReversed());

const yOf = (encoded: Uint8Array): bigint => BigInt.asUintN(8 * encoded.length - 1, littleEndian(encoded));

/** Whether a key is not canonical or has a small order, in which case one signature would pass for many messages. */
export function isWeakEdwardsKey(type: keyof typeof edwardsCurves, encoded: Uint8Array): boolean {
  const { p, d, dDivisor } = edwardsCurves[type];
  const y = yOf(encoded);
  if (y < 2n || y >= p - 1n) return true;
  // A point of order 8 doubles to y = 0, so x² = -y², and the curve's equation becomes dy⁴ + 2y² = 1.
  const square = (y * y) % p;
  return type === 'ed25519' && (d * square * square + dDivisor * (2n * square - 1n)) % p === 0n;
}

/** Sections 5.1.3 and 5.2.3. The sign of x has no bearing on the order, so it is not read. */
export function isEdwardsGroupElement(type: keyof typeof edwardsCurves, encoded: Uint8Array): boolean {
  const { p, a, order, ...fraction } = edwardsCurves[type];
  const d = fraction.d * modInverse(fraction.dDivisor, p);
  const y = yOf(encoded);
  const square = mod((y * y - 1n) * modInverse(d * y * y - a, p), p);
  let x = modPow(square, type === 'ed448' ? (p + 1n) / 4n : (p + 3n) / 8n, p);
  if (type === 'ed25519' && (x * x) % p !== square) x = (x * modPow(2n, (p - 1n) / 4n, p)) % p;
  if (y >= p || x === 0n || (x * x) % p !== square) return false;

  const add = ([x1, y1, z1]: Projective, [x2, y2, z2]: Projective): Projective => {
    const z = (z1 * z2) % p;
    const e = (d * x1 * x2 * y1 * y2) % p;
    const [f, g] = [z * z - e, z * z + e];
    return [(z * f * (x1 * y2 + y1 * x2)) % p, (z * g * (y1 * y2 - a * x1 * x2)) % p, (f * g) % p];
  };
  let sum: Projective = [0n, 1n, 1n];
  for (const bit of order.toString(2)) sum = bit === '1' ? add(add(sum, sum), [x, y, 1n]) : add(sum, sum);
  return sum[0] === 0n && mod(sum[1] - sum[2], p) === 0n;
}
