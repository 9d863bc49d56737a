// WebCrypto's names for our schemes and digests.

import { CipherbayError } from '../../errors.ts';
import type { Scheme } from '../schemes.ts';
import type { CryptoKeyLike } from './types.ts';

/** An algorithm as WebCrypto takes it: a name, and whatever that algorithm needs. */
export interface WebAlgorithm {
  readonly name: string;
  readonly hash?: string | { readonly name: string };
  readonly namedCurve?: string;
  readonly saltLength?: number;
  readonly public?: CryptoKeyLike;
}

interface Subtle {
  getPublicKey?(key: CryptoKeyLike, usages: string[]): Promise<CryptoKeyLike>;
  exportKey(format: 'spki' | 'pkcs8', key: CryptoKeyLike): Promise<ArrayBuffer>;
  importKey(
    format: 'spki',
    der: Uint8Array,
    algorithm: WebAlgorithm,
    extractable: true,
    usages: string[],
  ): Promise<CryptoKeyLike>;
  sign(algorithm: WebAlgorithm, key: CryptoKeyLike, data: Uint8Array): Promise<ArrayBuffer>;
  decrypt(algorithm: WebAlgorithm, key: CryptoKeyLike, data: Uint8Array): Promise<ArrayBuffer>;
  deriveBits(algorithm: WebAlgorithm, key: CryptoKeyLike, bits: number): Promise<ArrayBuffer>;
}

export const WEB_DIGESTS: Readonly<Record<string, string>> = {
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};

/** Of the algorithms that take one type of key, the one for signatures comes first. */
export const WEB_SCHEMES: Readonly<Record<string, Scheme>> = {
  'RSASSA-PKCS1-v1_5': 'rsa-pkcs1',
  'RSA-PSS': 'rsa-pss',
  'RSA-OAEP': 'rsa-oaep',
  ECDSA: 'ecdsa',
  ECDH: 'ecdh',
  Ed25519: 'eddsa',
  Ed448: 'eddsa',
  X25519: 'ecdh',
  X448: 'ecdh',
  'ML-DSA-44': 'ml-dsa',
  'ML-DSA-65': 'ml-dsa',
  'ML-DSA-87': 'ml-dsa',
};

/** The platform's own WebCrypto. It only ever works on a `CryptoKey` that a caller gave or asked for. */
export function platformSubtle(): Subtle {
  const subtle = (globalThis as { crypto?: { subtle?: unknown } }).crypto?.subtle;
  if (subtle) return subtle as Subtle;
  throw new CipherbayError('ERR_UNSUPPORTED', 'a CryptoKey needs WebCrypto, which a page has only over HTTPS');
}
