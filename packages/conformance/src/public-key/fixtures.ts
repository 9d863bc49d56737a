// The fixed keys and questions. scripts/record-key-answers.js has OpenSSL answer them.

import type { KeyAnswers, KeyInfo } from '@cipherbay/core';
import { bigIntToBytes, bytesToBigInt, fromBase64, fromHex } from '@cipherbay/core/bytes';
import { rsaFromFactors } from '@cipherbay/core/engine';
import {
  type EncryptionParams,
  type KeySpec,
  namedDhGroup,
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
  'ecdsa deterministic': { scheme: 'ecdsa', digest: 'sha256', deterministic: true },
  sm2: { scheme: 'sm2', digest: 'sm3', id: sample(9) },
  eddsa: { scheme: 'eddsa' },
  'ml-dsa': { scheme: 'ml-dsa', context: sample(9) },
  'slh-dsa': { scheme: 'slh-dsa', context: sample(9) },
};

export const ENCRYPTIONS: Readonly<Record<string, EncryptionParams>> = {
  'oaep sha1': { scheme: 'rsa-oaep', digest: 'sha1' },
  'oaep with a label': { scheme: 'rsa-oaep', digest: 'sha256', label: sample(5) },
  'v1.5': { scheme: 'rsa-pkcs1-encryption' },
};

/** A key pair of one algorithm, and what is known of it. */
export interface Fixture {
  /** Who gave the answers, as in "accepts OpenSSL's signatures". */
  readonly source: string;
  readonly message: Uint8Array;
  readonly signatures: Readonly<Record<string, SignatureParams>>;
  readonly answers: Readonly<Partial<Record<string, Uint8Array>>>;
}

const decoded = (answers: object, decode: (text: string) => Uint8Array): Fixture['answers'] =>
  Object.fromEntries(
    Object.entries(answers).flatMap(([label, text]) => (text ? [[label, decode(text as string)]] : [])),
  );

export async function recordedFixture({ name, class: family }: KeyInfo): Promise<Fixture | undefined> {
  // These signatures are larger than all the rest of the suite.
  const table = family === 'slh-dsa' ? (await import('./slh-dsa-answers.ts')).KEY_ANSWERS : KEY_ANSWERS;
  const answers = Object.hasOwn(table, name) && decoded(table[name]!, fromBase64);
  return answers ? { source: "OpenSSL's", message: MESSAGE, signatures: SIGNATURES, answers } : undefined;
}

/** The parameters that a key signs with when it is told nothing. */
export function usualSignatures(info: KeyInfo): Fixture['signatures'] {
  const scheme = 'purpose' in info ? info.purpose === 'signatures' && info.schemes[0] : undefined;
  if (scheme) return { [scheme]: { scheme } as SignatureParams };
  if (info.form !== 'curve') return 'purpose' in info ? {} : SIGNATURES;
  return { ecdsa: { scheme: 'ecdsa', digest: info.digest }, sm2: { scheme: 'sm2', digest: info.digest } };
}

export function givenFixture(info: KeyInfo, given: KeyAnswers): Fixture {
  const { secret, publicKey, message = '', signature, sharedSecret, peer, ciphertext } = given;
  const signatures = usualSignatures(info);
  const signed = Object.fromEntries(Object.keys(signatures).map((label) => [label, signature]));
  const answers = { private: secret, public: publicKey, peer, ciphertext, secret: sharedSecret, ...signed };
  return { source: 'the given', message: fromHex(message), signatures, answers: decoded(answers, fromHex) };
}

export function specOf({ name, form }: KeyInfo): KeySpec {
  if (name === 'dsa')
    return { type: 'dsa', parameters: namedDhGroup('dh_2048_256') as Required<ReturnType<typeof namedDhGroup>> };
  if (name === 'dh') return { type: 'dh', parameters: namedDhGroup('ffdhe2048') };
  return form === 'curve' ? { type: 'ec', curve: name } : ({ type: name } as KeySpec);
}

/** The least that determines the fixed key. Most are made from sample bytes, and so are not among the answers. */
export function secretOf(info: KeyInfo, answers: Fixture['answers'] = {}): PrivateKeyInput {
  const spec = specOf(info);
  switch (info.form) {
    case 'rsa':
      return rsaFromFactors([answers.p!, answers.q!].map(bytesToBigInt), 65_537n);
    case 'curve': {
      const size = (info.bits + 7) >> 3;
      const scalar = bytesToBigInt(answers.private ?? sample(size).fill(1, 0, 1)) % info.n;
      return { ...spec, scalar: bigIntToBytes(scalar, size) } as PrivateKeyInput;
    }
    case 'seeded':
      return { ...spec, seed: answers.private ?? sample(info.sizes.seed!) } as PrivateKeyInput;
    case 'octets':
      return { ...spec, privateKey: answers.private ?? sample(info.sizes.privateKey) } as PrivateKeyInput;
    default:
      return { ...spec, x: bytesToBigInt(sample(28)) } as PrivateKeyInput;
  }
}

/** A public key of the algorithm, from its modulus, public value, point or bytes. */
export function publicDataOf(info: KeyInfo, bytes: Uint8Array): PublicKeyData {
  if (info.form === 'rsa') return { type: 'rsa', n: bytesToBigInt(bytes), e: 65_537n };
  if (info.form === 'finite-field') return { ...specOf(info), y: bytesToBigInt(bytes) } as PublicKeyData;
  return { ...specOf(info), [info.form === 'curve' ? 'point' : 'publicKey']: bytes } as PublicKeyData;
}
