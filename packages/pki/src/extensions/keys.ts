// Extensions that identify a key and say what it is for.

import { type Schema, schema } from '@cipherbay/core/asn1';
import { type GeneralName, generalNames } from '../names/general-name.ts';
import { type NamedOid, namedOid } from './fields.ts';

const { implicit, optional, sequence } = schema;

/** RFC 5280 section 4.2.1.1. */
export interface AuthorityKeyIdentifier {
  readonly keyId?: Uint8Array;
  /** With `serialNumber`, this names the issuer's own certificate. */
  readonly issuer?: readonly GeneralName[];
  readonly serialNumber?: bigint;
}

export const authorityKeyIdentifier: Schema<AuthorityKeyIdentifier> = sequence({
  keyId: optional(implicit(0, schema.octets)),
  issuer: optional(implicit(1, generalNames)),
  serialNumber: optional(implicit(2, schema.integer)),
});

export const KEY_USAGES = [
  'digitalSignature',
  'nonRepudiation',
  'keyEncipherment',
  'dataEncipherment',
  'keyAgreement',
  'keyCertSign',
  'cRLSign',
  'encipherOnly',
  'decipherOnly',
] as const;

/** RFC 5280 section 4.2.1.3. */
export type KeyUsage = (typeof KEY_USAGES)[number];

const KEY_PURPOSES = {
  serverAuth: '1.3.6.1.5.5.7.3.1',
  clientAuth: '1.3.6.1.5.5.7.3.2',
  codeSigning: '1.3.6.1.5.5.7.3.3',
  emailProtection: '1.3.6.1.5.5.7.3.4',
  timeStamping: '1.3.6.1.5.5.7.3.8',
  OCSPSigning: '1.3.6.1.5.5.7.3.9',
  anyExtendedKeyUsage: '2.5.29.37.0',
};

/** RFC 5280 section 4.2.1.12: its own purposes by name, and any other as an OID. */
export type KeyPurpose = NamedOid<keyof typeof KEY_PURPOSES>;

export const keyPurposes: Schema<readonly KeyPurpose[]> = schema.sequenceOf(namedOid(KEY_PURPOSES));

/** RFC 3280 section 4.2.1.4. */
export const privateKeyUsagePeriod: Schema<{ readonly notBefore?: Date; readonly notAfter?: Date }> = sequence({
  notBefore: optional(implicit(0, schema.generalizedTime)),
  notAfter: optional(implicit(1, schema.generalizedTime)),
});

export const NETSCAPE_TYPES = [
  'client',
  'server',
  'email',
  'objsign',
  'reserved',
  'sslCA',
  'emailCA',
  'objCA',
] as const;

/** Netscape's extensions that hold one IA5String. */
export const NETSCAPE_STRINGS = [
  'nsBaseUrl',
  'nsRevocationUrl',
  'nsCaRevocationUrl',
  'nsRenewalUrl',
  'nsCaPolicyUrl',
  'nsSslServerName',
  'nsComment',
] as const;
