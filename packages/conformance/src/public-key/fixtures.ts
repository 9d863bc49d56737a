// The fixed keys and questions. scripts/record-key-answers.js has OpenSSL answer them.

import { bytesToBigInt, fromBase64 } from '@cipherbay/core/bytes';
import { describeCurve, keyNames, keySizes, rsaFromFactors } from '@cipherbay/core/engine';
import {
  type Curve,
  type EncryptionParams,
  type KeySpec,
  type LatticeKeyType,
  namedDhGroup,
  type OctetKeyType,
  type PrivateKeyInput,
  type PublicKeyData,
  type SignatureParams,
} from '@cipherbay/core/keys';
import { sample } from '../samples.ts';
import { KEY_ANSWERS } from './answers.ts';

export const MESSAGE = sample(100);
export const PLAINTEXT = sample(30);

const PSS = { scheme: 'rsa-pss', digest: 'sha256' } as const;

/** By the label under which their answers are kept. */
export const SIGNATURES: Readonly<Record<string, SignatureParams>> = {
  pkcs1: { scheme: 'rsa-pkcs1', digest: 'sha256' },
  'pkcs1 sha512': { scheme: 'rsa-pkcs1', digest: 'sha512' },
  pss: PSS,
  'pss without salt': { ...PSS, saltLength: 0 },
  dsa: { scheme: 'dsa', digest: 'sha256' },
  'dsa sha512': { scheme: 'dsa', digest: 'sha512' },
  ecdsa: { scheme: 'ecdsa', digest: 'sha256' },
  'ecdsa sha512': { scheme: 'ecdsa', digest: 'sha512' },
  eddsa: { scheme: 'eddsa' },
  'ml-dsa': { scheme: 'ml-dsa', context: sample(9) },
};

export const ENCRYPTIONS: Readonly<Record<string, EncryptionParams>> = {
  'oaep sha1': { scheme: 'rsa-oaep', digest: 'sha1' },
  'oaep with a label': { scheme: 'rsa-oaep', digest: 'sha256', label: sample(5) },
  'v1.5': { scheme: 'rsa-pkcs1-encryption' },
};

export const hasAnswers = (algorithm: string): boolean => Object.hasOwn(KEY_ANSWERS, algorithm);

export const answer = (algorithm: string, label: string): Uint8Array => fromBase64(KEY_ANSWERS[algorithm]![label]!);

export function specOf(algorithm: string): KeySpec {
  if (algorithm === 'dsa')
    return { type: 'dsa', parameters: namedDhGroup('dh_2048_256') as Required<ReturnType<typeof namedDhGroup>> };
  if (algorithm === 'dh') return { type: 'dh', parameters: namedDhGroup('ffdhe2048') };
  if (keyNames('curve').includes(algorithm)) return { type: 'ec', curve: algorithm as Curve };
  return { type: algorithm as 'rsa' | OctetKeyType | LatticeKeyType };
}

/** The least that determines the fixed key. */
export function secretOf(algorithm: string): PrivateKeyInput {
  const spec = specOf(algorithm);
  if (spec.type === 'rsa' || spec.type === 'rsa-pss') {
    return rsaFromFactors(
      ['p', 'q'].map((prime) => bytesToBigInt(answer(algorithm, prime))),
      65_537n,
    );
  }
  if ('parameters' in spec) return { ...spec, x: bytesToBigInt(sample(28)) };
  if (spec.type === 'ec') return { ...spec, scalar: sample(describeCurve(spec).size).fill(1, 0, 1) };
  const { seed, privateKey } = keySizes(spec);
  return (seed ? { ...spec, seed: sample(seed) } : { ...spec, privateKey: sample(privateKey) }) as PrivateKeyInput;
}

/** A public key of the algorithm, from its modulus, public value, point or bytes. */
export function publicDataOf(algorithm: string, bytes: Uint8Array): PublicKeyData {
  const spec = specOf(algorithm);
  if (spec.type === 'rsa') return { type: 'rsa', n: bytesToBigInt(bytes), e: 65_537n };
  if ('parameters' in spec) return { ...spec, y: bytesToBigInt(bytes) };
  return (spec.type === 'ec' ? { ...spec, point: bytes } : { ...spec, publicKey: bytes }) as PublicKeyData;
}
