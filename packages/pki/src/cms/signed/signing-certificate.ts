// The attribute that binds a signature to one certificate, as CAdES requires: RFC 2634 section 5.4 and RFC 5035.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { algorithmIdentifier, schema } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import type { Attribute } from '../../extensions/fields.ts';
import { generalNames } from '../../names/general-name.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { attributeOf, singleValue } from '../attributes.ts';
import { digestIdentifier, digestNameOf, hashOf } from './digests.ts';

const { any, integer, octets, optional, sequence, sequenceOf } = schema;

const signingCertificate = sequence({
  certificates: sequenceOf(
    sequence({
      digest: optional(algorithmIdentifier),
      hash: octets,
      issuerSerial: optional(sequence({ issuer: generalNames, serialNumber: integer })),
    }),
  ),
  policies: optional(any),
});

/** Each version of the attribute, with the digest that it implies. */
const VERSIONS = [
  ['signingCertificate', 'sha1'],
  ['signingCertificateV2', 'sha256'],
] as const;

/** Names the signer's certificate and then any others. With `isTerse` the first is named by its digest alone. */
export function signingCertificateAttribute(
  registry: Registry,
  chain: readonly Certificate[],
  digest: string,
  isTerse = false,
): Attribute {
  const [name, implied] = VERSIONS[digest === 'sha1' ? 0 : 1];
  const certificates = chain.map(({ issuer, serialNumber, der }, at) => ({
    digest: digest === implied ? undefined : digestIdentifier(digest),
    hash: hashOf(registry, digest, der),
    issuerSerial:
      isTerse && at === 0 ? undefined : { issuer: [{ type: 'directoryName', value: issuer } as const], serialNumber },
  }));
  return attributeOf(name, signingCertificate.write({ certificates }));
}

export const hasSigningCertificate = (attributes: readonly Attribute[]): boolean =>
  VERSIONS.some(([name]) => singleValue(attributes, name));

/** The first certificate named must be the signer's. With `strict` the attribute must be there, and name only `path`. */
export function checkSigningCertificate(
  registry: Registry,
  attributes: readonly Attribute[] | undefined,
  path: readonly Certificate[],
  strict = false,
): void {
  const found = VERSIONS.flatMap(([name, implied]) => {
    const value = singleValue(attributes, name);
    return value ? [{ implied, ids: signingCertificate.read(value).certificates }] : [];
  });
  if (strict && found.length === 0)
    throw new CipherbayError('ERR_BAD_SIGNATURE', 'the signature lacks the signing-certificate attribute of CAdES');
  for (const { implied, ids } of found) {
    const names = ({ digest, hash, issuerSerial }: (typeof ids)[number], certificate: Certificate): boolean =>
      equalBytes(hash, hashOf(registry, digest ? digestNameOf(digest) : implied, certificate.der)) &&
      (!issuerSerial || issuerSerial.serialNumber === certificate.serialNumber);
    const [first, ...others] = ids;
    if (first && names(first, path[0]!) && (!strict || others.every((id) => path.some((own) => names(id, own)))))
      continue;
    throw new CipherbayError('ERR_BAD_SIGNATURE', 'the signing-certificate attribute names another certificate');
  }
}
