import type { DigestImplementation, Implementations } from '@cipherbay/core';
import { md2 } from './md2.ts';
import { md4 } from './md4.ts';
import { md5Sha1 } from './md5-sha1.ts';
import * as noble from './noble.ts';
import { sha0 } from './sha0.ts';

export const digests: Implementations<DigestImplementation> = {
  md2,
  md4,
  md5: noble.md5,
  'md5-sha1': md5Sha1,
  ripemd160: noble.ripemd160,
  sha: sha0,
  sha1: noble.sha1,
  sha224: noble.sha224,
  sha256: noble.sha256,
  sha384: noble.sha384,
  sha512: noble.sha512,
  'sha512-224': noble.sha512_224,
  'sha512-256': noble.sha512_256,
  'sha3-224': noble.sha3_224,
  'sha3-256': noble.sha3_256,
  'sha3-384': noble.sha3_384,
  'sha3-512': noble.sha3_512,
  shake128: noble.shake128,
  shake256: noble.shake256,
  blake2b512: noble.blake2b512,
  blake2s256: noble.blake2s256,
};
