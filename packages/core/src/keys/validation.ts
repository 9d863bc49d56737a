// The quick checks that every key passes before an engine sees it. The thorough ones are in checks.ts.

import { bitLength } from '../bytes/integer.ts';
import { CipherbayError } from '../errors.ts';
import type { DhParameters, KeySpec, PublicKeyData, RsaPublicData } from './data.ts';
import { describeCurve, describeKey, hasForm, keySizes } from './description.ts';
import { decodePoint, encodePoint, isInSubgroup } from './math/points.ts';

/** Sizes in bits. They bound the work that a key from a stranger can ask for. */
export const keyLimits = {
  rsaModulus: 65_536,
  fieldPrime: 10_000,
  dsaOrder: 512,
  /** The smallest RSA modulus or DH prime that is generated. */
  generated: 512,
} as const;

/** A signature takes a multiplication for each bit of the exponent, at a cost of the square of the modulus's size. */
const maxExponentBits = (bits: number): number => (bits <= 4096 ? 4096 : bits <= 16_384 ? 256 : 33);

/** Each costs several multiplications by the whole modulus. OpenSSL takes five. */
export const MOST_RSA_PRIMES = 16;

const ML_KEM_MODULUS = 3329;

export function ensure(condition: boolean, fault: string): asserts condition {
  if (!condition) throw new CipherbayError('ERR_INVALID_KEY', fault);
}

export function ensureSize(what: string, bits: number, limit: number): void {
  if (bits > limit) throw new CipherbayError('ERR_LIMIT', `${what} has ${bits} bits, and the limit is ${limit}`);
}

export function ensureLength(what: string, bytes: Uint8Array | undefined, length: number | undefined): void {
  if (bytes) ensure(bytes.length === length, `${what} has ${bytes.length} bytes instead of ${length}`);
}

const isOdd = (value: bigint): boolean => (value & 1n) === 1n;

function validateRsaSizes(bits: number, e: bigint): void {
  ensureSize('the RSA modulus', bits, keyLimits.rsaModulus);
  ensure(e > 1n && isOdd(e), 'the RSA public exponent must be odd and at least 3');
  ensureSize('the RSA public exponent', bitLength(e), maxExponentBits(bits));
}

export function validateRsa({ n, e }: RsaPublicData): void {
  ensure(n > 0n && isOdd(n), 'the RSA modulus is not odd and positive');
  ensure(e < n, 'the RSA public exponent is not below the modulus');
  validateRsaSizes(bitLength(n), e);
}

export function validateParameters(type: 'dsa' | 'dh' | 'dhx', { p, g, q, privateLength = 0 }: DhParameters): void {
  ensure(p > 7n && isOdd(p), 'p is not prime');
  ensureSize('the prime p', bitLength(p), keyLimits.fieldPrime);
  ensure(g > 1n && g < p - 1n, 'the generator is not between 2 and p - 2');
  ensure(q === undefined ? type !== 'dsa' : q > 2n && q < p && isOdd(q), 'q is not the order of a subgroup');
  if (type === 'dsa') ensureSize('the DSA order q', bitLength(q!), keyLimits.dsaOrder);
  ensure(
    Number.isInteger(privateLength) && privateLength >= 0 && privateLength <= bitLength(p),
    'the length of private values does not fit p',
  );
}

/** FIPS 203 section 7.2: all but the last 32 bytes are 12-bit coefficients. */
function isReduced(key: Uint8Array): boolean {
  for (let i = 0; i < key.length - 32; i += 3) {
    const pair = key[i]! | (key[i + 1]! << 8) | (key[i + 2]! << 16);
    if ((pair & 0xfff) >= ML_KEM_MODULUS || pair >> 12 >= ML_KEM_MODULUS) return false;
  }
  return true;
}

/** Returns the key as engines take it, with an EC point uncompressed. */
export function validatePublic<Data extends PublicKeyData>(data: Data): Data;
export function validatePublic(data: PublicKeyData): PublicKeyData {
  if (hasForm(data, 'rsa')) {
    validateRsa(data);
  } else if (hasForm(data, 'finite-field')) {
    validateParameters(data.type, data.parameters);
    ensure(data.y > 1n && data.y < data.parameters.p - 1n, 'the public value is not between 2 and p - 2');
  } else if (data.type === 'ec') {
    const curve = describeCurve(data);
    const point = decodePoint(curve, data.point);
    ensure(isInSubgroup(curve, point), `the public key is not in the group of ${curve.name}`);
    if (data.point[0] !== 4) return { ...data, point: encodePoint(curve, point) };
  } else {
    ensureLength(`the ${data.type} public key`, data.publicKey, keySizes(data).publicKey);
    if (describeKey(data).class === 'ml-kem')
      ensure(isReduced(data.publicKey), 'the ML-KEM public key is out of range');
  }
  return data;
}

export function ensureGeneratedSize(what: string, bits: number, limit: number): void {
  if (!Number.isInteger(bits) || bits < keyLimits.generated) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `${what} needs at least ${keyLimits.generated} bits, not ${bits}`);
  }
  ensureSize(what, bits, limit);
}

/** More primes than this would be small enough for the elliptic-curve method to find. OpenSSL has the same caps. */
export const maxRsaPrimes = (bits: number): number => (bits < 1024 ? 2 : bits < 4096 ? 3 : bits < 8192 ? 4 : 5);

export function validateSpec(spec: KeySpec): void {
  if (spec.type === 'ec') describeCurve(spec);
  if (hasForm(spec, 'finite-field')) validateParameters(spec.type, spec.parameters);
  if (!hasForm(spec, 'rsa')) return;
  const { bits = 2048, exponent = 65_537n, primes = 2 } = spec;
  ensureGeneratedSize('an RSA key', bits, keyLimits.rsaModulus);
  validateRsaSizes(bits, exponent);
  ensureSize('the RSA public exponent', bitLength(exponent), bits - 1);
  if (!Number.isInteger(primes) || primes < 2 || primes > maxRsaPrimes(bits)) {
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      `a ${bits}-bit RSA key can have 2 to ${maxRsaPrimes(bits)} primes, not ${primes}`,
    );
  }
}
