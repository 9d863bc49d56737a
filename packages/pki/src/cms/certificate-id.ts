// How signers and recipients name their certificates, RFC 5652 sections 5.3 and 6.2.1.

import { CipherbayError } from '@cipherbay/core';
import { type Infer, schema } from '@cipherbay/core/asn1';
import { equalBytes, toHex } from '@cipherbay/core/bytes';
import { distinguishedName } from '../names/name.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { Certificate } from '../x509/certificate.ts';

export const issuerAndSerial = schema.sequence({ issuer: distinguishedName, serialNumber: schema.integer });
export const certificateId = schema.choice({ issuerAndSerial, keyId: schema.implicit(0, schema.octets) });
export type CertificateId = Infer<typeof certificateId>;

export function identify(certificate: Certificate, byKeyId = false): CertificateId {
  const { issuer, serialNumber, subject } = certificate;
  if (!byKeyId) return { type: 'issuerAndSerial', value: { issuer, serialNumber } };
  const value = certificate.extensions.get('subjectKeyIdentifier');
  if (value) return { type: 'keyId', value };
  const message = `the certificate of ${subject.toString()} has no subject key identifier to name it by`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
}

export function identifies({ type, value }: CertificateId, certificate: Certificate): boolean {
  if (type === 'issuerAndSerial')
    return value.serialNumber === certificate.serialNumber && value.issuer.equals(certificate.issuer);
  const own = unlessMalformed(() => certificate.extensions.get('subjectKeyIdentifier'));
  return own !== undefined && equalBytes(own, value);
}

export function describeId({ type, value }: CertificateId): string {
  return type === 'keyId'
    ? `key identifier ${toHex(value)}`
    : `serial number 0x${value.serialNumber.toString(16)} from ${value.issuer.toString()}`;
}
