// How certificates relate by their names, keys and identifiers. None of this checks a signature.

import type { Registry } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { unlessMalformed } from '../x509/damage.ts';

export const isSelfIssued = ({ subject, issuer }: Certificate): boolean => subject.equals(issuer);

/** Whether nothing in the authority key identifier of `signed` speaks against `issuer`. */
export function mayHaveSigned(issuer: Certificate, signed: Certificate | Crl): boolean {
  const { keyId, serialNumber, issuer: names = [] } = signed.extensions.get('authorityKeyIdentifier') ?? {};
  const ownId = issuer.extensions.get('subjectKeyIdentifier');
  if (keyId && ownId && !equalBytes(keyId, ownId)) return false;
  if (serialNumber !== undefined && serialNumber !== issuer.serialNumber) return false;
  return (names.find(({ type }) => type === 'directoryName')?.value as Name | undefined)?.equals(issuer.issuer) ?? true;
}

export const looksSelfSigned = (certificate: Certificate): boolean =>
  isSelfIssued(certificate) && mayHaveSigned(certificate, certificate);

/** Whether two certificates have one key, even if one of them has it in another encoding, such as a compressed point. */
export function shareKey(registry: Registry, a: Certificate, b: Certificate): boolean {
  const compare = (): boolean =>
    equalBytes(a.publicKeyInfo.key, b.publicKeyInfo.key) || a.publicKey(registry).equals(b.publicKey(registry));
  return a === b || unlessMalformed(compare) === true;
}

export const sameKeyAndName = (registry: Registry, a: Certificate, b: Certificate): boolean =>
  a.subject.equals(b.subject) && shareKey(registry, a, b);
