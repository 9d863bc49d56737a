import { CipherbayError, type Registry } from '@cipherbay/core';
import { type AlgorithmIdentifier, algorithmIdentifier, der, type Schema, schema } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import type { Certificate } from '../x509/certificate.ts';
import { withCertificates, type WithSources } from '../x509/sources.ts';
import { keyEncodings } from './key-encodings.ts';

/** How OCSP names a certificate, RFC 6960 section 4.1.1. */
export interface CertId {
  readonly hashAlgorithm: AlgorithmIdentifier;
  readonly issuerNameHash: Uint8Array;
  readonly issuerKeyHash: Uint8Array;
  readonly serialNumber: bigint;
}

export const certId: Schema<CertId> = schema.sequence({
  hashAlgorithm: algorithmIdentifier,
  issuerNameHash: schema.octets,
  issuerKeyHash: schema.octets,
  serialNumber: schema.integer,
});

/** A certificate, or just its serial number, with the certificate of its issuer. */
export interface OcspSubject {
  readonly certificate: Certificate | bigint;
  readonly issuer: Certificate;
}

const serialOf = ({ certificate }: OcspSubject): bigint =>
  typeof certificate === 'bigint' ? certificate : certificate.serialNumber;

/** The two certificates may encode the issuer's name differently, and it is the subject's copy that counts. */
const issuerNameOf = ({ certificate, issuer }: OcspSubject): Uint8Array =>
  typeof certificate === 'bigint' ? issuer.subject.der : certificate.issuer.der;

/** The digest is SHA-1 by default: it only names the issuer, and many responders know no other. */
export function createCertId(
  registry: Registry,
  given: WithSources<OcspSubject & { readonly digest?: string }>,
): CertId {
  checkRegistry('createCertId', registry);
  checkArgument(given, 'options', 'object');
  const options = withCertificates<OcspSubject & { readonly digest?: string }>(given);
  const { name, oid } = registry.catalogue.get('digest', options.digest ?? 'sha1');
  if (!oid) throw new CipherbayError('ERR_UNSUPPORTED', `${name} has no object identifier, so OCSP cannot name it`);
  const digest = registry.digest(name);
  return {
    hashAlgorithm: { oid, parameters: der.nullValue() },
    issuerNameHash: digest.hash(issuerNameOf(options)),
    issuerKeyHash: digest.hash(options.issuer.publicKeyInfo.key),
    serialNumber: serialOf(options),
  };
}

/** Whether the hash is of one of the values, by the id's digest. */
function hashesOneOf(registry: Registry, id: CertId, hash: Uint8Array, values: readonly Uint8Array[]): boolean {
  const algorithm = registry.catalogue.find(id.hashAlgorithm.oid);
  if (algorithm?.kind !== 'digest' || !registry.has(algorithm.name)) return false;
  return values.some((value) => equalBytes(hash, registry.digest(algorithm.name).hash(value)));
}

/** Whether the id is that of the subject, whichever digest and whichever encoding of the key it was made with. */
export function identifies(registry: Registry, id: CertId, subject: OcspSubject): boolean {
  const { issuer } = subject;
  const isOfKey = (keys: readonly Uint8Array[]): boolean => hashesOneOf(registry, id, id.issuerKeyHash, keys);
  return (
    id.serialNumber === serialOf(subject) &&
    hashesOneOf(registry, id, id.issuerNameHash, [issuerNameOf(subject), issuer.subject.der]) &&
    (isOfKey([issuer.publicKeyInfo.key]) || isOfKey(keyEncodings(registry, issuer)))
  );
}

/** Whether the id has the certificate's serial number and its issuer's name, which is all that a CRL goes by. */
export const mayIdentify = (registry: Registry, id: CertId, { serialNumber, issuer }: Certificate): boolean =>
  id.serialNumber === serialNumber && hashesOneOf(registry, id, id.issuerNameHash, [issuer.der]);

export const namesIssuer = (registry: Registry, id: CertId, issuer: Certificate): boolean =>
  identifies(registry, id, { certificate: id.serialNumber, issuer });
