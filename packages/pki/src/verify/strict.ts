// What RFC 5280 section 4 forbids a CA to issue, although section 6 does not ask a verifier to notice.

import type { Certificate } from '../x509/certificate.ts';
import type { VerifyReason } from './reasons.ts';

export function* strictFaults(
  { version, subject, issuer, extensions }: Certificate,
  isTop: boolean,
): Generator<VerifyReason, void> {
  const { ca = false, pathLength } = extensions.get('basicConstraints') ?? {};
  const usages = extensions.get('keyUsage');
  const altNames = extensions.get('subjectAltName');
  const isCritical = (name: string): boolean => extensions.find(name)?.critical ?? false;
  const hasNoSubject = subject.rdns.length === 0;

  if (pathLength !== undefined && !ca) yield 'path-length-on-non-ca';
  if (pathLength !== undefined && usages?.includes('keyCertSign') === false) yield 'path-length-without-signing';
  if (ca && !isCritical('basicConstraints')) yield 'constraints-not-critical';
  if (ca && !usages) yield 'ca-without-key-usage';
  if (!ca && usages?.includes('keyCertSign')) yield 'signing-on-non-ca';
  if (issuer.rdns.length === 0) yield 'empty-issuer';
  if (hasNoSubject && (ca || usages?.includes('cRLSign') || !altNames)) yield 'empty-subject';
  if (hasNoSubject && altNames && !isCritical('subjectAltName')) yield 'alt-name-not-critical';
  if (altNames?.length === 0) yield 'empty-alt-name';
  if (isCritical('authorityKeyIdentifier')) yield 'critical-authority-key-id';
  if (isCritical('subjectKeyIdentifier')) yield 'critical-subject-key-id';
  if (version < 3 && extensions.size > 0) yield 'extensions-before-v3';
  if (version >= 3 && !isTop && !extensions.get('authorityKeyIdentifier')) yield 'no-authority-key-id';
  if (version >= 3 && ca && !extensions.get('subjectKeyIdentifier')) yield 'no-subject-key-id';
}
