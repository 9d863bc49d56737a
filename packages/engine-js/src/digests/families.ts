// Each family is a function, so that a bundle carries only those that it calls.
import type { DigestImplementation, Implementations } from '@cipherbay/core';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { md5, ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { sha3_224, sha3_256, sha3_384, sha3_512, shake128, shake256 } from '@noble/hashes/sha3.js';
import { md2 } from './md2.ts';
import { md4 } from './md4.ts';
import { md5Sha1 } from './md5-sha1.ts';
import { extendable, fixed } from './noble.ts';
import { sha0 } from './sha0.ts';

/** Digests under their canonical names. */
export type DigestFamily = Implementations<DigestImplementation>;

export const sha2As = (wrap: typeof fixed): DigestFamily => ({
  sha224: wrap(sha224),
  sha256: wrap(sha256),
  sha384: wrap(sha384),
  sha512: wrap(sha512),
  'sha512-224': wrap(sha512_224),
  'sha512-256': wrap(sha512_256),
});

export const sha2Digests = (): DigestFamily => sha2As(fixed);

/** SHA-3 and SHAKE. */
export const sha3Digests = (): DigestFamily => ({
  'sha3-224': fixed(sha3_224),
  'sha3-256': fixed(sha3_256),
  'sha3-384': fixed(sha3_384),
  'sha3-512': fixed(sha3_512),
  shake128: extendable(shake128),
  shake256: extendable(shake256),
});

/** BLAKE2b-512 and BLAKE2s-256. */
export const blake2Digests = (): DigestFamily => ({ blake2b512: fixed(blake2b), blake2s256: fixed(blake2s) });

/** MD2, MD4, MD5, MD5-SHA1, RIPEMD-160, SHA-0 and SHA-1. MDC-2 is left out, since it is made of DES. */
export const legacyDigests = (): DigestFamily => ({
  md2,
  md4,
  md5: fixed(md5),
  'md5-sha1': md5Sha1(fixed(md5), fixed(sha1)),
  ripemd160: fixed(ripemd160),
  sha: sha0,
  sha1: fixed(sha1),
});

export const sha1Digest = (): DigestFamily => ({ sha1: fixed(sha1) });
