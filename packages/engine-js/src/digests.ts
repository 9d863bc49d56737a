import type { DigestImplementation, DigestState, Implementations } from '@cipherbay/core';
import { blake2b, blake2s } from '@noble/hashes/blake2.js';
import { md5, ripemd160, sha1 } from '@noble/hashes/legacy.js';
import { sha224, sha256, sha384, sha512, sha512_224, sha512_256 } from '@noble/hashes/sha2.js';
import { sha3_224, sha3_256, sha3_384, sha3_512 } from '@noble/hashes/sha3.js';

interface NobleHash {
  update(data: Uint8Array): unknown;
  digest(): Uint8Array;
  clone(): NobleHash;
}

function stateOf(hash: NobleHash): DigestState {
  return { update: (data) => void hash.update(data), final: () => hash.digest(), clone: () => stateOf(hash.clone()) };
}

function fromNoble(hash: { (data: Uint8Array): Uint8Array; create(): NobleHash }): DigestImplementation {
  return { create: () => stateOf(hash.create()), hash: (data) => hash(data) };
}

export const digests: Implementations<DigestImplementation> = {
  md5: fromNoble(md5),
  ripemd160: fromNoble(ripemd160),
  sha1: fromNoble(sha1),
  sha224: fromNoble(sha224),
  sha256: fromNoble(sha256),
  sha384: fromNoble(sha384),
  sha512: fromNoble(sha512),
  'sha512-224': fromNoble(sha512_224),
  'sha512-256': fromNoble(sha512_256),
  'sha3-224': fromNoble(sha3_224),
  'sha3-256': fromNoble(sha3_256),
  'sha3-384': fromNoble(sha3_384),
  'sha3-512': fromNoble(sha3_512),
  blake2b512: fromNoble(blake2b),
  blake2s256: fromNoble(blake2s),
};
