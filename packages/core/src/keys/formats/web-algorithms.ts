// WebCrypto's names for our schemes and digests.

import { wrongType } from '../../bytes/checks.ts';
import { CipherbayError } from '../../errors.ts';
import type { PublicKeyData } from '../data.ts';
import type { PublicKey } from '../handles.ts';
import type { Scheme } from '../schemes.ts';
import type { CryptoKeyLike } from '../sources/types.ts';
import { encodePublicJwk, type Jwk } from './jwk.ts';
import { encodeSpki } from './spki.ts';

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

/** The platform's own type of `CryptoKey`: the DOM's where a program has it, and otherwise Node's. */
export type PlatformCryptoKey = Awaited<ReturnType<typeof globalThis.crypto.subtle.importKey>>;

/** What a key of a scheme is for: its private half, then its public one. */
export function usagesOf(scheme: Scheme): readonly [string[], string[]] {
  if (scheme === 'rsa-oaep') return [['decrypt'], ['encrypt']];
  return scheme === 'ecdh' ? [['deriveBits'], []] : [['sign'], ['verify']];
}

/** WebCrypto takes an algorithm as a name or an object, and its name in any case. */
export function normalized(algorithm: string | WebAlgorithm, argument = 'algorithm'): WebAlgorithm {
  const given = typeof algorithm === 'string' ? { name: algorithm } : algorithm;
  if (typeof (given as WebAlgorithm | undefined)?.name !== 'string')
    throw wrongType(argument, 'a name, or an object with one', algorithm);
  const name = Object.keys(WEB_SCHEMES).find((known) => known.toUpperCase() === given.name.toUpperCase());
  return { ...given, name: name ?? given.name };
}

export function schemeNamed(name: string): Scheme {
  if (Object.hasOwn(WEB_SCHEMES, name)) return WEB_SCHEMES[name]!;
  const known = Object.keys(WEB_SCHEMES).join(', ');
  throw new CipherbayError('ERR_UNSUPPORTED', `the algorithm ${name} is not one of ${known}`);
}

/** The algorithm that a `CryptoKey` of this key has. Unless one is wanted, it is the usual one for signatures. */
export function webAlgorithmOf(key: PublicKey, wanted?: string | WebAlgorithm): WebAlgorithm {
  const isRsa = key.schemes.includes('rsa-pss');
  const { kty, crv, alg } = isRsa ? ({} as Jwk) : encodePublicJwk(key.data);
  const fitting = Object.keys(WEB_SCHEMES).filter(
    (name) =>
      key.schemes.includes(WEB_SCHEMES[name]!) &&
      (isRsa || (kty === 'EC' ? name.startsWith('EC') : name === (crv ?? alg))),
  );
  const { name, hash = 'SHA-256', namedCurve = crv } = normalized(wanted ?? fitting[0] ?? key.type);
  schemeNamed(name);
  if (!fitting.includes(name) || (kty === 'EC' && namedCurve !== crv))
    throw new CipherbayError('ERR_KEY_MISMATCH', `the algorithm ${name} as given is not for this ${key.type} key`);
  if (isRsa) return { name, hash: { name: normalized(hash, 'hash').name.toUpperCase() } };
  return kty === 'EC' ? { name, namedCurve: crv as string } : { name };
}

/** The SubjectPublicKeyInfo that every platform reads: with a named curve and a whole point. */
export function plainSpki(data: PublicKeyData): Uint8Array {
  return encodeSpki(data.type === 'ec' ? { ...data, encoding: { pointForm: 'uncompressed' } } : data);
}
