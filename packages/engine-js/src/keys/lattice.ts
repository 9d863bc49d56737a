import { CipherbayError, type KeyImplementation } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { keySizes } from '@cipherbay/core/engine';
import type { LatticeKeyType, LatticePrivateData, LatticePublicData } from '@cipherbay/core/keys';
import { sha3_256, shake256 } from '@noble/hashes/sha3.js';
import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { ml_kem1024, ml_kem512, ml_kem768 } from '@noble/post-quantum/ml-kem.js';
import { type CryptoKeys, randomBytes } from '@noble/post-quantum/utils.js';
import { contextOf } from './context.ts';

const KEMS = { 'ml-kem-512': ml_kem512, 'ml-kem-768': ml_kem768, 'ml-kem-1024': ml_kem1024 };
const SIGNERS = { 'ml-dsa-44': ml_dsa44, 'ml-dsa-65': ml_dsa65, 'ml-dsa-87': ml_dsa87 };

/** `hashMatches` compares a public key with the hash of it that an expanded key carries. */
function generation(
  type: LatticeKeyType,
  noble: CryptoKeys,
  hashMatches: (expanded: Uint8Array, publicKey: Uint8Array) => boolean,
): KeyImplementation {
  const fromSeed = (seed: Uint8Array): LatticePrivateData => {
    const { secretKey, publicKey } = noble.keygen(seed);
    return { type, seed, expanded: secretKey, publicKey };
  };
  const fromExpanded = (expanded: Uint8Array): LatticePrivateData => {
    const publicKey = noble.getPublicKey(expanded);
    if (hashMatches(expanded, publicKey)) return { type, expanded, publicKey };
    throw new CipherbayError('ERR_INVALID_KEY', `the parts of the ${type} private key do not belong together`);
  };
  return {
    complete(input) {
      const { seed, expanded } = input as LatticePrivateData;
      return seed ? fromSeed(seed) : fromExpanded(expanded);
    },
    generate: () => fromSeed(randomBytes(keySizes({ type }).seed)),
  };
}

export function mlKemKeys(type: keyof typeof KEMS): KeyImplementation {
  const noble = KEMS[type];
  return {
    // FIPS 203 section 7.3.
    ...generation(type, noble, (expanded, publicKey) => equalBytes(expanded.subarray(-64, -32), sha3_256(publicKey))),
    importPublic: (data) => ({
      encapsulate() {
        const { cipherText, sharedSecret } = noble.encapsulate((data as LatticePublicData).publicKey);
        return { ciphertext: cipherText, sharedSecret };
      },
    }),
    importPrivate: (data) => ({
      decapsulate: (ciphertext) => noble.decapsulate(ciphertext, (data as LatticePrivateData).expanded),
    }),
  };
}

export function mlDsaKeys(type: keyof typeof SIGNERS): KeyImplementation {
  const noble = SIGNERS[type];
  return {
    // `tr` of FIPS 204 algorithm 6.
    ...generation(type, noble, (expanded, publicKey) =>
      equalBytes(expanded.subarray(64, 128), shake256(publicKey, { dkLen: 64 })),
    ),
    importPublic: (data) => ({
      verify: (params, message, signature) =>
        noble.verify(signature, message, (data as LatticePublicData).publicKey, contextOf(params)),
    }),
    importPrivate: (data) => ({
      sign: (params, message) => noble.sign(message, (data as LatticePrivateData).expanded, contextOf(params)),
    }),
  };
}
