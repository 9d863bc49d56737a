// What OpenSSL calls the bits and codes of extensions. It prints these, and its config files may use them.

import type { KeyUsage } from './keys.ts';
import type { ReasonFlag, RevocationReason } from './revocation.ts';
import type { ExtensionValue } from './table.ts';

export const KEY_USAGE_TITLES: Readonly<Record<KeyUsage, string>> = {
  digitalSignature: 'Digital Signature',
  nonRepudiation: 'Non Repudiation',
  keyEncipherment: 'Key Encipherment',
  dataEncipherment: 'Data Encipherment',
  keyAgreement: 'Key Agreement',
  keyCertSign: 'Certificate Sign',
  cRLSign: 'CRL Sign',
  encipherOnly: 'Encipher Only',
  decipherOnly: 'Decipher Only',
};

export const NETSCAPE_TITLES: Readonly<Record<ExtensionValue<'nsCertType'>[number], string>> = {
  client: 'SSL Client',
  server: 'SSL Server',
  email: 'S/MIME',
  objsign: 'Object Signing',
  reserved: 'Unused',
  sslCA: 'SSL CA',
  emailCA: 'S/MIME CA',
  objCA: 'Object Signing CA',
};

export const REASON_TITLES: Readonly<Record<ReasonFlag | RevocationReason, string>> = {
  unused: 'Unused',
  unspecified: 'Unspecified',
  keyCompromise: 'Key Compromise',
  cACompromise: 'CA Compromise',
  affiliationChanged: 'Affiliation Changed',
  superseded: 'Superseded',
  cessationOfOperation: 'Cessation Of Operation',
  certificateHold: 'Certificate Hold',
  removeFromCRL: 'Remove From CRL',
  privilegeWithdrawn: 'Privilege Withdrawn',
  aACompromise: 'AA Compromise',
};

export const TLS_FEATURES: Readonly<Record<number, string>> = { 5: 'status_request', 17: 'status_request_v2' };
