// How cipherbay's schemes are spelled in the Web Cryptography API.

import type { PublicKeyData, Scheme, SchemeParams } from '@cipherbay/core/keys';

export type Subtle = typeof globalThis.crypto.subtle;
export type CryptoKey = Parameters<Subtle['exportKey']>[1];
export type Usage = CryptoKey['usages'][number];

/** What a CryptoKey is made for. RSA keys are tied to one digest. */
export interface KeyAlgorithm {
  readonly name: string;
  readonly hash?: string;
  readonly namedCurve?: string;
}

interface SchemeRow {
  readonly name: string;
  readonly scheme: Scheme;
  readonly type: PublicKeyData['type'];
  readonly publicUsages: Usage[];
  readonly privateUsage: Usage;
}

export const SCHEMES: readonly SchemeRow[] = [
  { name: 'RSASSA-PKCS1-v1_5', scheme: 'rsa-pkcs1', type: 'rsa', publicUsages: ['verify'], privateUsage: 'sign' },
  { name: 'RSA-PSS', scheme: 'rsa-pss', type: 'rsa', publicUsages: ['verify'], privateUsage: 'sign' },
  { name: 'RSA-OAEP', scheme: 'rsa-oaep', type: 'rsa', publicUsages: ['encrypt'], privateUsage: 'decrypt' },
  { name: 'ECDSA', scheme: 'ecdsa', type: 'ec', publicUsages: ['verify'], privateUsage: 'sign' },
  { name: 'ECDH', scheme: 'ecdh', type: 'ec', publicUsages: [], privateUsage: 'deriveBits' },
  { name: 'Ed25519', scheme: 'eddsa', type: 'ed25519', publicUsages: ['verify'], privateUsage: 'sign' },
  { name: 'X25519', scheme: 'ecdh', type: 'x25519', publicUsages: [], privateUsage: 'deriveBits' },
];

const HASHES: Readonly<Partial<Record<string, string>>> = {
  sha1: 'SHA-1',
  sha256: 'SHA-256',
  sha384: 'SHA-384',
  sha512: 'SHA-512',
};

export interface Recipe {
  readonly row: SchemeRow;
  readonly key: KeyAlgorithm;
  /** The first argument of the operation. */
  readonly operation: KeyAlgorithm & { readonly saltLength?: number; readonly label?: Uint8Array };
}

/** A key, or a request for one. */
export interface KeyKind {
  readonly type: string;
  readonly curve?: string;
}

const rowsFor = ({ type }: KeyKind): SchemeRow[] =>
  SCHEMES.filter((row) => row.type === (type === 'rsa-pss' ? 'rsa' : type));

/** Nothing where WebCrypto cannot express the parameters. */
export function recipeFor(kind: KeyKind, params: SchemeParams): Recipe | undefined {
  const row = rowsFor(kind).find(({ scheme }) => scheme === params.scheme);
  const hash = 'digest' in params ? HASHES[params.digest] : undefined;
  if (!row || ('digest' in params && !hash)) return undefined;
  if ('mgfDigest' in params && params.mgfDigest !== params.digest) return undefined;
  const { name } = row;
  if (row.type !== 'rsa')
    return { row, key: { name, namedCurve: kind.curve?.toUpperCase() }, operation: { name, hash } };
  const key = { name, hash };
  if (params.scheme === 'rsa-oaep')
    return { row, key, operation: params.label ? { name, label: params.label } : { name } };
  if (params.scheme !== 'rsa-pss') return { row, key, operation: { name } };
  return typeof params.saltLength === 'number'
    ? { row, key, operation: { name, saltLength: params.saltLength } }
    : undefined;
}

/** Some recipe for a kind of key, for work that has no scheme of its own, such as generation. */
export function anyRecipe(kind: KeyKind): Recipe {
  return recipeFor(kind, { scheme: rowsFor(kind)[0]!.scheme, digest: 'sha256' } as SchemeParams)!;
}
