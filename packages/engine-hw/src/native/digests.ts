import { createHash, type Hash } from 'node:crypto';
import type { DigestImplementation, DigestState, Implementations } from '@cipherbay/core';

const NAMES = ['md5', 'sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha3-224', 'sha3-256', 'sha3-384', 'sha3-512'];

function stateOf(hash: Hash): DigestState {
  return {
    update: (data) => void hash.update(data),
    final: () => new Uint8Array(hash.digest()),
    clone: () => stateOf(hash.copy()),
  };
}

export const digests: Implementations<DigestImplementation> = Object.fromEntries(
  NAMES.map((name) => [name, { create: () => stateOf(createHash(name)) }]),
);
