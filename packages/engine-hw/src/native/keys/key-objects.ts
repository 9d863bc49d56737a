// Building Node's key objects. JWK is used where it can be, since OpenSSL 3's DER decoders take far longer.

import { createPrivateKey, createPublicKey, type JsonWebKey, type KeyObject } from 'node:crypto';
import { der } from '@cipherbay/core/asn1';
import { bigIntToBytes, wipe } from '@cipherbay/core/bytes';
import type { SchemeParams } from '@cipherbay/core/keys';

const view = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

export const base64url = (value: Uint8Array | bigint): string =>
  view(typeof value === 'bigint' ? bigIntToBytes(value) : value).toString('base64url');

/** Leaves no copy in the pool that short Buffers share. */
export function fromBase64url(text: string): Uint8Array {
  const pooled = Buffer.from(text, 'base64url');
  const bytes = new Uint8Array(pooled);
  wipe(pooled);
  return bytes;
}

export const publicFromJwk = (key: JsonWebKey): KeyObject => createPublicKey({ key, format: 'jwk' });

export function publicFromDer(algorithm: Uint8Array, key: Uint8Array): KeyObject {
  return createPublicKey({ key: view(der.sequence(algorithm, der.bitString(key))), format: 'der', type: 'spki' });
}

/** Wipes `key`. */
export function privateFromDer(algorithm: Uint8Array, key: Uint8Array): KeyObject {
  const wrapped = der.octets(key);
  const info = der.sequence(der.integer(0), algorithm, wrapped);
  try {
    return createPrivateKey({ key: view(info), format: 'der', type: 'pkcs8' });
  } finally {
    wipe(key, wrapped, info);
  }
}

export const integers = (...values: bigint[]): Uint8Array[] => values.map((value) => der.integer(value));

/** Makes a value when it is first wanted. */
export function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => (value ??= make());
}

/** The digests that every Node takes with every algorithm. Core hashes and pads for the others. */
const COMMON_DIGESTS = new Set(['sha1', 'sha224', 'sha256', 'sha384', 'sha512']);

/** The digest, if Node can do these parameters in one call: it has no separate digest for MGF1. */
export function nodeDigest(params: SchemeParams): string | undefined {
  if (!('digest' in params) || ('mgfDigest' in params && params.mgfDigest !== params.digest)) return undefined;
  return COMMON_DIGESTS.has(params.digest) ? params.digest : undefined;
}
