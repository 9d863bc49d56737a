// Why a store refuses an entry. Every store says it in the same words.

import { CipherbayError } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import { bigIntToBytes } from '@cipherbay/core/bytes';
import { hexInteger } from '../text/characters.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import type { IndexEntry } from './index-entry.ts';
import { databaseError } from './storage.ts';

const EC = '1.2.840.10045.2.1';
const RSA = /^1\.2\.840\.113549\.1\.1\.\d+$/;

/** Bytes that are the same for all keys that one secret unlocks: any form of a point, or any exponent of a modulus. */
export function keyIdentity({ algorithm, key }: PublicKeyInfo): Uint8Array {
  if (algorithm.oid === EC) return key.subarray(1, key[0]! < 4 ? undefined : (key.length + 1) / 2);
  if (!RSA.test(algorithm.oid)) return key;
  return unlessMalformed(() => bigIntToBytes(parseAsn1(key).open().next('modulus').unsigned())) ?? key;
}

export const isCompromised = ({ revocation }: IndexEntry): boolean =>
  revocation?.reason === 'keyCompromise' || revocation?.reason === 'cACompromise';

export const serialTaken = (serialNumber: bigint): CipherbayError =>
  databaseError(
    `serial number ${hexInteger(serialNumber)} has already been issued: it is already present in the index`,
  );

/** `setting` names where `unique_subject` is kept. */
export const subjectTaken = (subject: string, holder: bigint, setting: string): CipherbayError =>
  databaseError(
    `there is already a certificate for ${subject}, with serial number ${hexInteger(holder)}; ` +
      `revoke it, or put "unique_subject = no" in ${setting}`,
  );

export const keyCompromised = (revoked: bigint): CipherbayError =>
  new CipherbayError(
    'ERR_KEY_COMPROMISED',
    `this key was reported as compromised when certificate ${hexInteger(revoked)} was revoked; make a new key`,
  );
