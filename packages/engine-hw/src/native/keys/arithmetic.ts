// Node has no call for modular exponentiation, but two of its key operations are just that.

import { constants, createPublicKey, publicEncrypt, randomFillSync } from 'node:crypto';
import type { ModularArithmetic } from '@cipherbay/core';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { bigIntToBytes, bitLength, bytesToBigInt } from '@cipherbay/core/bytes';
import type { DsaParameters } from '@cipherbay/core/keys';
import { base64url, integers, privateFromDer, publicFromJwk } from './key-objects.ts';

export function dsaAlgorithm({ p, q, g }: DsaParameters): Uint8Array {
  return der.sequence(der.oid('1.2.840.10040.4.1'), der.sequence(...integers(p, q, g)));
}

/** Whether OpenSSL's RSA takes a modulus and a public exponent. */
export function fitsOpensslRsa(n: bigint, e: bigint): boolean {
  const bits = bitLength(n);
  return bits >= 512 && bits <= 16_384 && e > 1n && e < n && (bits <= 3072 || bitLength(e) <= 64);
}

/** Loading a DSA private key makes OpenSSL compute g^x mod p, in constant time. */
function secretPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (exponent === 0n) return 1n;
  if (base < 2n) return base;
  const key = privateFromDer(dsaAlgorithm({ p: modulus, q: modulus, g: base }), der.integer(exponent));
  const fields = parseAsn1(createPublicKey(key).export({ format: 'der', type: 'spki' })).open();
  fields.skip('algorithm');
  return parseAsn1(fields.last('subjectPublicKey').bitStringBytes()).integer();
}

function publicPow(base: bigint, exponent: bigint, modulus: bigint): bigint {
  if (!fitsOpensslRsa(modulus, exponent)) return secretPow(base, exponent, modulus);
  const key = publicFromJwk({ kty: 'RSA', n: base64url(modulus), e: base64url(exponent) });
  return bytesToBigInt(
    publicEncrypt({ key, padding: constants.RSA_NO_PADDING }, bigIntToBytes(base, (bitLength(modulus) + 7) >> 3)),
  );
}

export const arithmetic: ModularArithmetic = {
  random: (output) => void randomFillSync(output),
  modulus: (value) => ({
    pow: (base, exponent) => secretPow(base, exponent, value),
    powPublic: (base, exponent) => publicPow(base, exponent, value),
  }),
};
