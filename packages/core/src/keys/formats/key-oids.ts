import type { KeyType } from '../data.ts';
import { RSA, RSA_PSS } from './rsa-parameters.ts';

const NIST = '2.16.840.1.101.3.4';

export const KEY_OIDS: Readonly<Record<KeyType, string>> = {
  rsa: RSA,
  'rsa-pss': RSA_PSS,
  dsa: '1.2.840.10040.4.1',
  dh: '1.2.840.113549.1.3.1',
  dhx: '1.2.840.10046.2.1',
  ec: '1.2.840.10045.2.1',
  x25519: '1.3.101.110',
  x448: '1.3.101.111',
  ed25519: '1.3.101.112',
  ed448: '1.3.101.113',
  'ml-kem-512': `${NIST}.4.1`,
  'ml-kem-768': `${NIST}.4.2`,
  'ml-kem-1024': `${NIST}.4.3`,
  'ml-dsa-44': `${NIST}.3.17`,
  'ml-dsa-65': `${NIST}.3.18`,
  'ml-dsa-87': `${NIST}.3.19`,
};

/** Identifiers that are read but never written: X.500's for RSA and the OIW's for DSA. */
const OTHER_OIDS: Readonly<Record<string, KeyType>> = {
  '2.5.8.1.1': 'rsa',
  '1.3.14.3.2.12': 'dsa',
};

export function keyTypeOf(oid: string): KeyType | undefined {
  return (Object.keys(KEY_OIDS) as KeyType[]).find((type) => KEY_OIDS[type] === oid) ?? OTHER_OIDS[oid];
}
