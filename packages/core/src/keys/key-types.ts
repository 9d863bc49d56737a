// What follows from a key's type and public values, with no engine involved.

import { copyBytes, equalBytes } from '../bytes/bytes.ts';
import { bitLength } from '../bytes/integer.ts';
import { CipherbayError } from '../errors.ts';
import type { Curve, KeyType, LatticeKeyType, OctetKeyType, PublicKeyData } from './data.ts';
import { curves } from './math/curves.ts';
import type { Scheme } from './schemes.ts';

/** Lengths are in bytes. */
export interface FixedSizes {
  /** As OpenSSL reports it. */
  readonly bits: number;
  readonly publicKey: number;
  readonly privateKey: number;
  /** Of a signature, a ciphertext or an agreed secret. */
  readonly output: number;
  readonly seed?: number;
}

/** RFC 7748, RFC 8032, FIPS 203 table 3 and FIPS 204 table 2. */
export const fixedSizes: Readonly<Record<OctetKeyType | LatticeKeyType, FixedSizes>> = {
  x25519: { bits: 253, publicKey: 32, privateKey: 32, output: 32 },
  x448: { bits: 448, publicKey: 56, privateKey: 56, output: 56 },
  ed25519: { bits: 256, publicKey: 32, privateKey: 32, output: 64 },
  ed448: { bits: 456, publicKey: 57, privateKey: 57, output: 114 },
  'ml-kem-512': { bits: 512, publicKey: 800, privateKey: 1632, output: 768, seed: 64 },
  'ml-kem-768': { bits: 768, publicKey: 1184, privateKey: 2400, output: 1088, seed: 64 },
  'ml-kem-1024': { bits: 1024, publicKey: 1568, privateKey: 3168, output: 1568, seed: 64 },
  'ml-dsa-44': { bits: 10_496, publicKey: 1312, privateKey: 2560, output: 2420, seed: 32 },
  'ml-dsa-65': { bits: 15_616, publicKey: 1952, privateKey: 4032, output: 3309, seed: 32 },
  'ml-dsa-87': { bits: 20_736, publicKey: 2592, privateKey: 4896, output: 4627, seed: 32 },
};

const SCHEMES: Readonly<Record<KeyType, readonly Scheme[]>> = {
  rsa: ['rsa-pkcs1', 'rsa-pss', 'rsa-x931', 'rsa-oaep', 'rsa-pkcs1-encryption', 'rsa-raw'],
  'rsa-pss': ['rsa-pss'],
  dsa: ['dsa'],
  dh: ['dh'],
  dhx: ['dh'],
  ec: ['ecdsa', 'ecdh'],
  x25519: ['ecdh'],
  x448: ['ecdh'],
  ed25519: ['eddsa'],
  ed448: ['eddsa'],
  'ml-kem-512': ['ml-kem'],
  'ml-kem-768': ['ml-kem'],
  'ml-kem-1024': ['ml-kem'],
  'ml-dsa-44': ['ml-dsa'],
  'ml-dsa-65': ['ml-dsa'],
  'ml-dsa-87': ['ml-dsa'],
};

export const schemesOf = (type: KeyType): readonly Scheme[] => SCHEMES[type];

/** The name under which engines list the algorithm of a key or a specification. Throws for one that is unknown. */
export function algorithmOf({ type, curve }: { readonly type: KeyType; readonly curve?: Curve }): string {
  const [name, table] = type === 'ec' ? [curve!, curves] : [type, SCHEMES];
  if (Object.hasOwn(table, name)) return name === 'rsa-pss' ? 'rsa' : name === 'dhx' ? 'dh' : name;
  const choices = Object.keys(table).join(', ');
  throw new CipherbayError(
    'ERR_UNKNOWN_ALGORITHM',
    `unknown ${type === 'ec' ? 'curve' : 'key type'} "${name}"; use ${choices}`,
  );
}

export function bitsOf(data: PublicKeyData): number {
  if ('n' in data) return bitLength(data.n);
  if ('parameters' in data) return bitLength(data.parameters.p);
  return data.type === 'ec' ? curves[data.curve].bits : fixedSizes[data.type].bits;
}

/** The public values alone, in memory of their own. */
export function publicHalf(data: PublicKeyData): PublicKeyData {
  if ('n' in data) {
    const { type, n, e, restrictions } = data;
    return restrictions ? { type, n, e, restrictions } : { type, n, e };
  }
  if ('parameters' in data) return { type: data.type, parameters: data.parameters, y: data.y } as PublicKeyData;
  if (data.type === 'ec') {
    const key = { type: data.type, curve: data.curve, point: copyBytes(data.point) };
    return 'encoding' in data ? Object.assign(key, { encoding: data.encoding }) : key;
  }
  return { type: data.type, publicKey: copyBytes(data.publicKey) };
}

/** Whether two keys are of one algorithm, and on one curve or in one group. */
export function sameDomain(a: PublicKeyData, b: PublicKeyData): boolean {
  if (algorithmOf(a) !== algorithmOf(b)) return false;
  if (!('parameters' in a && 'parameters' in b)) return true;
  const [ours, theirs] = [a.parameters, b.parameters];
  return ours.p === theirs.p && ours.g === theirs.g && (ours.q ?? theirs.q) === (theirs.q ?? ours.q);
}

/** The same for every encoding of a point. */
function compress(point: Uint8Array): Uint8Array {
  if (point[0]! < 4) return point;
  return Uint8Array.of(2 + (point.at(-1)! & 1), ...point.subarray(1, (point.length + 1) / 2));
}

export function sameKey(a: PublicKeyData, b: PublicKeyData): boolean {
  if (!sameDomain(a, b)) return false;
  if ('n' in a && 'n' in b) return a.type === b.type && a.n === b.n && a.e === b.e;
  if ('y' in a && 'y' in b) return a.y === b.y;
  if ('point' in a && 'point' in b) {
    return a.point[0] === b.point[0] ? equalBytes(a.point, b.point) : equalBytes(compress(a.point), compress(b.point));
  }
  return 'publicKey' in a && 'publicKey' in b && equalBytes(a.publicKey, b.publicKey);
}
