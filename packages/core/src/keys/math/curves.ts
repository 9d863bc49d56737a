import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type { Curve } from '../data.ts';
import { mod, modPow } from './modular.ts';

/** y² = x³ + ax + b over the integers modulo p, with a base point of prime order n and cofactor 1. */
export interface CurveParameters {
  readonly p: bigint;
  readonly a: bigint;
  readonly b: bigint;
  readonly n: bigint;
  readonly gx: bigint;
  readonly gy: bigint;
  readonly bits: number;
  /** Of a coordinate or a scalar, in bytes. */
  readonly size: number;
}

export interface AffinePoint {
  readonly x: bigint;
  readonly y: bigint;
}

/** SEC 2 sections 2.4 to 2.6. */
export const curves: Readonly<Record<Curve, CurveParameters>> = {
  'p-256': {
    p: 0xffffffff00000001000000000000000000000000ffffffffffffffffffffffffn,
    a: 0xffffffff00000001000000000000000000000000fffffffffffffffffffffffcn,
    b: 0x5ac635d8aa3a93e7b3ebbd55769886bc651d06b0cc53b0f63bce3c3e27d2604bn,
    n: 0xffffffff00000000ffffffffffffffffbce6faada7179e84f3b9cac2fc632551n,
    gx: 0x6b17d1f2e12c4247f8bce6e563a440f277037d812deb33a0f4a13945d898c296n,
    gy: 0x4fe342e2fe1a7f9b8ee7eb4a7c0f9e162bce33576b315ececbb6406837bf51f5n,
    bits: 256,
    size: 32,
  },
  'p-384': {
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000ffffffffn,
    a: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffeffffffff0000000000000000fffffffcn,
    b: 0xb3312fa7e23ee7e4988e056be3f82d19181d9c6efe8141120314088f5013875ac656398d8a2ed19d2a85c8edd3ec2aefn,
    n: 0xffffffffffffffffffffffffffffffffffffffffffffffffc7634d81f4372ddf581a0db248b0a77aecec196accc52973n,
    gx: 0xaa87ca22be8b05378eb1c71ef320ad746e1d3b628ba79b9859f741e082542a385502f25dbf55296c3a545e3872760ab7n,
    gy: 0x3617de4a96262c6f5d9e98bf9292dc29f8f41dbd289a147ce9da3113b5f0b8c00a60b1ce1d7e819d7a431d7c90ea0e5fn,
    bits: 384,
    size: 48,
  },
  'p-521': {
    p: 0x1ffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffn,
    a: 0x1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffcn,
    b: 0x51953eb9618e1c9a1f929a21a0b68540eea2da725b99b315f3b8b489918ef109e156193951ec7e937b1652c0bd3bb1bf073573df883d2c34f1ef451fd46b503f00n,
    n: 0x1fffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffffa51868783bf2f966b7fcc0148f709a5d03bb5c9b8899c47aebb6fb71e91386409n,
    gx: 0xc6858e06b70404e9cd9e3ecb662395b4429c648139053fb521f828af606b4d3dbaa14b5e77efe75928fe1dc127a2ffa8de3348b3c1856a429bf97e7e31c2e5bd66n,
    gy: 0x11839296a789a3bc0045c8a5fb42c7d1bd998f54449579b446817afbd17273e662c97ee72995ef42640c550b9013fad0761353c7086a272c24088be94769fd16650n,
    bits: 521,
    size: 66,
  },
  secp256k1: {
    p: 0xfffffffffffffffffffffffffffffffffffffffffffffffffffffffefffffc2fn,
    a: 0x0n,
    b: 0x7n,
    n: 0xfffffffffffffffffffffffffffffffebaaedce6af48a03bbfd25e8cd0364141n,
    gx: 0x79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798n,
    gy: 0x483ada7726a3c4655da4fbfc0e1108a8fd17b448a68554199c47d08ffb10d4b8n,
    bits: 256,
    size: 32,
  },
};

/** Reads a point in any form of SEC 1 section 2.3.4 or X9.62. Throws `ERR_INVALID_KEY` unless it is on the curve. */
export function decodePoint(curve: Curve, bytes: Uint8Array): AffinePoint {
  const { p, a, b, size } = curves[curve];
  const form = bytes[0] ?? 0;
  const compressed = form === 2 || form === 3;
  if (![2, 3, 4, 6, 7].includes(form) || bytes.length !== 1 + (compressed ? size : 2 * size)) {
    throw new CipherbayError('ERR_INVALID_KEY', `the public key is not an encoded point of ${curve}`);
  }
  const x = bytesToBigInt(bytes.subarray(1, 1 + size));
  const square = mod((x * x + a) * x + b, p);
  const parity = BigInt(form & 1);
  // Every p here is 3 mod 4, so one exponentiation gives a square root.
  let y = compressed ? modPow(square, (p + 1n) / 4n, p) : bytesToBigInt(bytes.subarray(1 + size));
  if (compressed && (y & 1n) !== parity) y = p - y;
  if (x >= p || y >= p || (y * y) % p !== square || (form !== 4 && (y & 1n) !== parity)) {
    throw new CipherbayError('ERR_INVALID_KEY', `the public key is not a point on ${curve}`);
  }
  return { x, y };
}

/** SEC 1 section 2.3.3. */
export function encodePoint(curve: Curve, { x, y }: AffinePoint, compressed = false): Uint8Array {
  const { size } = curves[curve];
  if (compressed) return concatBytes([Uint8Array.of(2 + Number(y & 1n)), bigIntToBytes(x, size)]);
  return concatBytes([Uint8Array.of(4), bigIntToBytes(x, size), bigIntToBytes(y, size)]);
}
