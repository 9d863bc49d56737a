// JSON Web Keys: RFC 7517, RFC 7518 section 6, RFC 8037, and the AKP type of the post-quantum algorithms.

import { checkArgument, checkOptions } from '../../arguments.ts';
import { fromBase64 } from '../../bytes/base64.ts';
import { toBase64Url } from '../../bytes/base64url.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bytesToBigInt } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import type { KeyInfo } from '../../algorithms/key-info.ts';
import type { PrivateKeyData, PrivateKeyInput, PublicKeyData, RsaPrivateData, RsaPublicData } from '../data.ts';
import {
  describeCurve,
  describeKey,
  findKeyInfo,
  hasForm,
  keySizes,
  kindOf,
  type RegistryOption,
} from '../description.ts';
import { byteLength } from '../math/modular.ts';
import { rsaFromExponents } from '../rsa/components.ts';
import { convertPoint } from './ec-parameters.ts';

/** A JSON Web Key. */
export type Jwk = Readonly<Record<string, unknown>>;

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

/** The member that tells the key types of one `kty` apart. */
const nameMember = (kty: unknown): string => (kty === 'AKP' ? 'alg' : 'crv');

export function decodePublicJwk(jwk: Jwk, { registry }: RegistryOption = {}): PublicKeyData {
  const { kty } = jwk;
  if (kty === 'RSA') return { type: 'rsa', n: integerOf(jwk, 'n'), e: integerOf(jwk, 'e') };
  if (kty === 'oct') throw new CipherbayError('ERR_WRONG_OBJECT', 'the JWK is a symmetric key, not half of a key pair');
  if (kty !== 'EC' && kty !== 'OKP' && kty !== 'AKP') throw notSupported(jwk, 'kty');
  const name = jwk[nameMember(kty)];
  const isNamed = ({ jwk: known }: KeyInfo): boolean =>
    known?.kty === kty &&
    (known.name === name ||
      (kty === 'AKP' && typeof name === 'string' && known.name?.toLowerCase() === name.toLowerCase()));
  const info = findKeyInfo(isNamed, registry);
  if (!info) throw notSupported(jwk, nameMember(kty));
  const kind = kindOf(info);
  if (info.form !== 'curve')
    return { ...kind, publicKey: bytesOf(jwk, kty === 'AKP' ? 'pub' : 'x', keySizes(kind).publicKey) } as PublicKeyData;
  const coordinates = ['x', 'y'].map((member) => bytesOf(jwk, member, info.size, 'number'));
  return { ...kind, point: concatBytes([Uint8Array.of(4), ...coordinates]) } as PublicKeyData;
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
export function decodePrivateJwk(jwk: Jwk, options?: RegistryOption): PrivateKeyInput {
  checkArgument(jwk, 'jwk', 'object');
  checkOptions(options);
  const key = decodePublicJwk(jwk, options);
  if (hasForm(key, 'rsa')) return decodeRsa(jwk, key);
  if (key.type === 'ec') return { ...key, scalar: bytesOf(jwk, 'd', byteLength(describeCurve(key).n), 'number') };
  const { seed, privateKey } = keySizes(key);
  const secret = bytesOf(jwk, jwk.kty === 'AKP' ? 'priv' : 'd', seed ?? privateKey);
  return { ...key, [hasForm(key, 'seeded') ? 'seed' : 'privateKey']: secret } as PrivateKeyInput;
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
  checkArgument(key, 'key', 'object');
  const { jwk, displayName } = describeKey(key);
  if (!jwk || hasForm(key, 'finite-field')) {
    const kind = key.type === 'ec' ? `on the curve ${displayName}` : `of type ${key.type}`;
    throw new CipherbayError('ERR_UNSUPPORTED', `a key ${kind} has no JWK form`);
  }
  const { kty, name } = jwk;
  if (hasForm(key, 'rsa')) return { kty, n: text(key.n), e: text(key.e) };
  if (key.type !== 'ec') return { kty, [nameMember(kty)]: name, [kty === 'AKP' ? 'pub' : 'x']: text(key.publicKey) };
  const point = convertPoint(key, 'uncompressed');
  const middle = (point.length + 1) / 2;
  return { kty, crv: name, x: text(point.subarray(1, middle)), y: text(point.subarray(middle)) };
}

/**
 * A private key's values as a JSON Web Key.
 *
 * @example
 * const jwk = encodePrivateJwk(key.export());
 */
export function encodePrivateJwk(key: PrivateKeyData): Jwk {
  checkArgument(key, 'key', 'object');
  const jwk = encodePublicJwk(key);
  const member = jwk.kty === 'AKP' ? 'priv' : 'd';
  if (key.type === 'ec') return { ...jwk, d: text(key.scalar) };
  if (hasForm(key, 'octets')) return { ...jwk, [member]: text(key.privateKey) };
  if (hasForm(key, 'seeded') && key.seed) return { ...jwk, [member]: text(key.seed) };
  if (!hasForm(key, 'rsa'))
    throw new CipherbayError('ERR_UNSUPPORTED', 'the key came without its seed, which a JWK needs');
  const { d, p, q, dp, dq, qInv, otherPrimes = [] } = key;
  const oth = otherPrimes.map((other) => ({
    r: text(other.prime),
    d: text(other.exponent),
    t: text(other.coefficient),
  }));
  const members = { ...jwk, d: text(d), p: text(p), q: text(q), dp: text(dp), dq: text(dq), qi: text(qInv) };
  return oth.length > 0 ? { ...members, oth } : members;
}
