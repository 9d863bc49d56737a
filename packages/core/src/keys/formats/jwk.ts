// JSON Web Keys: RFC 7517, RFC 7518 section 6, RFC 8037, and the AKP type of ML-DSA and ML-KEM.

import { fromBase64 } from '../../bytes/base64.ts';
import { toBase64Url } from '../../bytes/base64url.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type {
  Curve,
  LatticeKeyType,
  OctetKeyType,
  PrivateKeyData,
  PrivateKeyInput,
  PublicKeyData,
  RsaPrivateData,
  RsaPublicData,
} from '../data.ts';
import { curves } from '../math/curves.ts';
import { rsaFromExponents } from '../rsa/components.ts';
import { convertPoint } from './ec-parameters.ts';
import { fixedSizes } from '../key-types.ts';

/** A JSON Web Key. */
export type Jwk = Readonly<Record<string, unknown>>;

const CURVES: Readonly<Record<Curve, string>> = {
  'p-256': 'P-256',
  'p-384': 'P-384',
  'p-521': 'P-521',
  secp256k1: 'secp256k1',
};
const OCTET_CURVES: Readonly<Record<OctetKeyType, string>> = {
  ed25519: 'Ed25519',
  ed448: 'Ed448',
  x25519: 'X25519',
  x448: 'X448',
};
/** As for ASN.1 integers. */
const MAX_MEMBER_LENGTH = 65_536;

const malformed = (problem: string): CipherbayError => new CipherbayError('ERR_MALFORMED', `the JWK ${problem}`);

function notSupported(jwk: Jwk, member: string): CipherbayError {
  const value = jwk[member];
  if (typeof value !== 'string') return malformed(`has no "${member}"`);
  return new CipherbayError('ERR_UNSUPPORTED', `a JWK whose "${member}" is "${value.slice(0, 40)}" is not supported`);
}

export const isJwk = (value: unknown): value is Jwk => typeof value === 'object' && value !== null;

/** With a `length` the member must have it, except that the leading zeros of a `number` may be missing. */
function bytesOf(jwk: Jwk, member: string, length?: number, kind?: 'number'): Uint8Array {
  const text = jwk[member];
  if (typeof text !== 'string' || !/^[\w+/-]+={0,2}$/.test(text)) throw malformed(`has no base64url "${member}"`);
  const bytes = fromBase64(text);
  if (bytes.length > MAX_MEMBER_LENGTH) throw new CipherbayError('ERR_LIMIT', `the JWK's "${member}" is too long`);
  if (length === undefined || bytes.length === length) return bytes;
  if (kind === 'number' && bytes.length < length) return concatBytes([new Uint8Array(length - bytes.length), bytes]);
  throw malformed(`has ${bytes.length} bytes in "${member}" instead of ${length}`);
}

const integerOf = (jwk: Jwk, member: string): bigint => bytesToBigInt(bytesOf(jwk, member));

function curveOf<Name extends string>(jwk: Jwk, names: Readonly<Record<Name, string>>): Name {
  const found = (Object.keys(names) as Name[]).find((name) => names[name] === jwk.crv);
  if (!found) throw notSupported(jwk, 'crv');
  return found;
}

export function decodePublicJwk(jwk: Jwk): PublicKeyData {
  switch (jwk.kty) {
    case 'RSA':
      return { type: 'rsa', n: integerOf(jwk, 'n'), e: integerOf(jwk, 'e') };
    case 'EC': {
      const curve = curveOf(jwk, CURVES);
      const coordinates = ['x', 'y'].map((member) => bytesOf(jwk, member, curves[curve].size, 'number'));
      return { type: 'ec', curve, point: concatBytes([Uint8Array.of(4), ...coordinates]) };
    }
    case 'OKP': {
      const type = curveOf(jwk, OCTET_CURVES);
      return { type, publicKey: bytesOf(jwk, 'x', fixedSizes[type].publicKey) };
    }
    case 'AKP': {
      const type = (typeof jwk.alg === 'string' ? jwk.alg.toLowerCase() : '') as LatticeKeyType;
      if (!type.startsWith('ml-') || !(type in fixedSizes)) throw notSupported(jwk, 'alg');
      return { type, publicKey: bytesOf(jwk, 'pub', fixedSizes[type].publicKey) };
    }
    case 'oct':
      throw new CipherbayError('ERR_WRONG_OBJECT', 'the JWK is a symmetric key, not half of a key pair');
    default:
      throw notSupported(jwk, 'kty');
  }
}

function decodeRsa(jwk: Jwk, { n, e }: RsaPublicData): RsaPrivateData {
  const d = integerOf(jwk, 'd');
  if (jwk.p === undefined) return rsaFromExponents(n, e, d);
  const [p, q, dp, dq, qInv] = ['p', 'q', 'dp', 'dq', 'qi'].map((member) => integerOf(jwk, member));
  const key = { type: 'rsa', n, e, d, p: p!, q: q!, dp: dp!, dq: dq!, qInv: qInv! } as const;
  if (jwk.oth === undefined) return key;
  if (!Array.isArray(jwk.oth) || !jwk.oth.every(isJwk)) throw malformed('has an "oth" that is not a list of primes');
  const otherPrimes = jwk.oth.map((other) => ({
    prime: integerOf(other, 'r'),
    exponent: integerOf(other, 'd'),
    coefficient: integerOf(other, 't'),
  }));
  return { ...key, otherPrimes };
}

export const isPrivateJwk = (jwk: Jwk): boolean => (jwk.d ?? jwk.priv) !== undefined;

/**
 * The values in a private JSON Web Key.
 *
 * @example
 * const key = await importPrivateKey(registry, decodePrivateJwk(jwk));
 */
export function decodePrivateJwk(jwk: Jwk): PrivateKeyInput {
  const key = decodePublicJwk(jwk);
  if ('n' in key) return decodeRsa(jwk, key);
  if (key.type === 'ec') return { ...key, scalar: bytesOf(jwk, 'd', curves[key.curve].size, 'number') };
  const { seed, privateKey } = fixedSizes[key.type as OctetKeyType | LatticeKeyType];
  const secret = seed ? { seed: bytesOf(jwk, 'priv', seed) } : { privateKey: bytesOf(jwk, 'd', privateKey) };
  return { ...key, ...secret } as PrivateKeyInput;
}

function text(value: bigint | Uint8Array): string {
  return toBase64Url(typeof value === 'bigint' ? bigIntToBytes(value) : value);
}

/**
 * A public key's values as a JSON Web Key.
 *
 * @example
 * await subtle.importKey('jwk', encodePublicJwk(key.data), algorithm, true, ['verify']);
 */
export function encodePublicJwk(key: PublicKeyData): Jwk {
  if (key.type === 'rsa') return { kty: 'RSA', n: text(key.n), e: text(key.e) };
  if (key.type === 'ec') {
    const point = convertPoint(key.curve, key.point, 'uncompressed');
    const middle = (point.length + 1) / 2;
    return { kty: 'EC', crv: CURVES[key.curve], x: text(point.subarray(1, middle)), y: text(point.subarray(middle)) };
  }
  if (!('publicKey' in key)) throw new CipherbayError('ERR_UNSUPPORTED', `a key of type ${key.type} has no JWK form`);
  if (key.type.startsWith('ml-')) return { kty: 'AKP', alg: key.type.toUpperCase(), pub: text(key.publicKey) };
  return { kty: 'OKP', crv: OCTET_CURVES[key.type as OctetKeyType], x: text(key.publicKey) };
}

/**
 * A private key's values as a JSON Web Key.
 *
 * @example
 * const jwk = encodePrivateJwk(key.export());
 */
export function encodePrivateJwk(key: PrivateKeyData): Jwk {
  const jwk = encodePublicJwk(key);
  if ('scalar' in key) return { ...jwk, d: text(key.scalar) };
  if ('privateKey' in key) return { ...jwk, d: text(key.privateKey) };
  if ('seed' in key && key.seed) return { ...jwk, priv: text(key.seed) };
  if (!('n' in key)) throw new CipherbayError('ERR_UNSUPPORTED', 'the key came without its seed, which a JWK needs');
  const { d, p, q, dp, dq, qInv, otherPrimes = [] } = key;
  const oth = otherPrimes.map((other) => ({
    r: text(other.prime),
    d: text(other.exponent),
    t: text(other.coefficient),
  }));
  const members = { ...jwk, d: text(d), p: text(p), q: text(q), dp: text(dp), dq: text(dq), qi: text(qInv) };
  return oth.length > 0 ? { ...members, oth } : members;
}
