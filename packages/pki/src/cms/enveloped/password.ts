// PasswordRecipientInfo, RFC 3211.

import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, oids } from '@cipherbay/core/asn1';
import { parametersOf } from '@cipherbay/core/internal/encoding';
import { concatBytes, equalBytes, wipe } from '@cipherbay/core/bytes';
import {
  type CostBudget,
  decodeCipherAlgorithm,
  decodeDerivation,
  DEFAULT_ITERATIONS,
  type Derivation,
  deriveKey,
  encodeCipherAlgorithm,
  encodeDerivation,
  newCipherParameters,
} from '@cipherbay/core/internal/formats';
import { SMIME } from '../identifiers.ts';
import type { InfoOf } from './structure.ts';

export interface PasswordRecipient {
  readonly password: PasswordSource;
  /** Of PBKDF2 with SHA-256: 600,000 by default. */
  readonly iterations?: number;
  /** The CBC cipher that wraps the content's key: `aes-256-cbc` by default. */
  readonly cipher?: string;
}

const PWRI_KEK = `${SMIME}.3.9`;
const PREFIX = 4;

const checkValue = (key: Uint8Array): Uint8Array => key.subarray(0, 3).map((byte) => ~byte);

/** Section 2.3.1: the key, behind its length and a check value, goes twice through CBC. */
export function wrapWithPassword(
  registry: Registry,
  contentKey: Uint8Array,
  password: Uint8Array,
  { iterations = DEFAULT_ITERATIONS, cipher: name = 'aes-256-cbc' }: Omit<PasswordRecipient, 'password'>,
): InfoOf<'password'> {
  const parameters = newCipherParameters(registry, name);
  if (parameters.cipher.mode !== 'cbc')
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `${parameters.cipher.name} cannot wrap under a password; use a CBC cipher`,
    );
  const block = parameters.iv.length;
  const derivation: Derivation = { kdf: 'pbkdf2', digest: 'sha256', iterations, salt: registry.randomBytes(16) };
  const key = deriveKey(registry, derivation, password, { length: parameters.keyLength });
  const padded = registry.randomBytes(block * Math.max(2, Math.ceil((PREFIX + contentKey.length) / block)));
  padded.set([contentKey.length, ...checkValue(contentKey)]);
  padded.set(contentKey, PREFIX);
  const cipher = registry.cipher(parameters.cipher.name);
  const plain = { padding: false, effectiveKeyBits: parameters.effectiveKeyBits };
  const once = cipher.encrypt(key, parameters.iv, padded, plain);
  const encryptedKey = cipher.encrypt(key, once.subarray(-block), once, plain);
  wipe(key, padded);
  return {
    version: 0,
    derivation: encodeDerivation(derivation),
    algorithm: { oid: PWRI_KEK, parameters: algorithmIdentifier.write(encodeCipherAlgorithm(parameters)) },
    encryptedKey,
  };
}

/** Section 2.3.2. Returns nothing for the wrong password. */
export function unwrapWithPassword(
  registry: Registry,
  { algorithm, encryptedKey, ...info }: InfoOf<'password'>,
  password: Uint8Array,
  budget: CostBudget,
): Uint8Array | undefined {
  if (algorithm.oid !== PWRI_KEK || !info.derivation)
    throw new CipherbayError('ERR_UNSUPPORTED', `this form of ${oids.longName(algorithm.oid)} is not supported`);
  const inner = algorithmIdentifier.read(parametersOf(algorithm, 'PWRI-KEK'));
  const { cipher, iv, keyLength, effectiveKeyBits } = decodeCipherAlgorithm(registry, inner);
  if (cipher.mode !== 'cbc') throw new CipherbayError('ERR_UNSUPPORTED', `${cipher.name} cannot wrap under a password`);
  const block = cipher.blockSize;
  if (encryptedKey.length < 2 * block || encryptedKey.length % block !== 0)
    throw new CipherbayError('ERR_MALFORMED', "the password recipient's key is not two or more whole blocks");
  const derivation = decodeDerivation(info.derivation);
  budget.spend(derivation);
  const key = deriveKey(registry, derivation, password, { ...budget.kdfLimits, length: keyLength });
  const decrypt = (start: Uint8Array, data: Uint8Array): Uint8Array =>
    registry.cipher(cipher.name).decrypt(key, start, data, { padding: false, effectiveKeyBits });
  const lastBlock = decrypt(encryptedKey.subarray(-2 * block, -block), encryptedKey.subarray(-block));
  const padded = decrypt(iv, decrypt(lastBlock, encryptedKey));
  const contentKey = concatBytes([padded.subarray(PREFIX, PREFIX + padded[0]!)]);
  const isSound = equalBytes(padded.subarray(1, PREFIX), checkValue(contentKey)) && contentKey.length === padded[0];
  wipe(key, padded);
  return isSound ? contentKey : undefined;
}
