// The ASN.1 of RFC 7292 section 4.

import { algorithmIdentifier, schema } from '@cipherbay/core/asn1';
import { count } from '@cipherbay/core/internal/formats';
import { attribute } from '../extensions/fields.ts';

export const DATA = '1.2.840.113549.1.7.1';
export const ENCRYPTED_DATA = '1.2.840.113549.1.7.6';

const BAGS = '1.2.840.113549.1.12.10.1';
export const BAG_TYPES = {
  key: `${BAGS}.1`,
  shroudedKey: `${BAGS}.2`,
  certificate: `${BAGS}.3`,
  crl: `${BAGS}.4`,
  secret: `${BAGS}.5`,
  safeContents: `${BAGS}.6`,
} as const;

const PKCS9 = '1.2.840.113549.1.9';
export const FRIENDLY_NAME = `${PKCS9}.20`;
export const LOCAL_KEY_ID = `${PKCS9}.21`;
export const X509_CERTIFICATE = `${PKCS9}.22.1`;
export const X509_CRL = `${PKCS9}.23.1`;

const { any, explicit, octets, oid, optional, sequence } = schema;

/** A ContentInfo, and the inside of a certificate, CRL or secret bag. */
export const typedValue = sequence({ type: oid, value: explicit(0, any) });

export const macData = sequence({
  mac: sequence({ algorithm: algorithmIdentifier, digest: octets }),
  salt: octets,
  iterations: schema.withDefault(count, 1),
});

export const pfx = sequence({ version: schema.number, authSafe: typedValue, macData: optional(macData) });

export const authenticatedSafe = schema.sequenceOf(typedValue);

/** RFC 5652 section 8. */
export const encryptedData = sequence({
  version: schema.number,
  content: sequence({ type: oid, algorithm: algorithmIdentifier, data: schema.implicit(0, octets) }),
  attributes: optional(schema.implicit(1, schema.setOf(any))),
});

export const safeContents = schema.sequenceOf(
  sequence({ type: oid, value: explicit(0, any), attributes: optional(schema.setOf(attribute)) }),
);
