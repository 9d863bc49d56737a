// OCSP names a CA by a hash of its key's bytes. Each of the CA's certificates may have other bytes for that key.

import type { Registry } from '@cipherbay/core';
import { parseAsn1 } from '@cipherbay/core/asn1';
import type { PublicKeyData } from '@cipherbay/core/keys';
import { decodeSpki, encodeSpki } from '@cipherbay/core/keys/formats';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { readPublicKeyInfo } from '../x509/public-key-info.ts';

const POINT_FORMS = ['uncompressed', 'compressed', 'hybrid'] as const;

const found = new WeakMap<Certificate, readonly Uint8Array[]>();

const formsOf = (key: PublicKeyData): PublicKeyData[] =>
  key.type === 'ec' ? POINT_FORMS.map((pointForm) => ({ ...key, encoding: { pointForm } })) : [key];

/** The usual encoding of the certificate's key, then any others that the standards allow, and last its own. */
export function keyEncodings(registry: Registry, certificate: Certificate): readonly Uint8Array[] {
  const { der, key } = certificate.publicKeyInfo;
  const encode = (): Uint8Array[] =>
    formsOf(decodeSpki(der, { registry })).map((form) => readPublicKeyInfo(parseAsn1(encodeSpki(form))).key);
  const others = found.get(certificate) ?? unlessMalformed(encode);
  if (others) found.set(certificate, others);
  return [...(others ?? []), key];
}
