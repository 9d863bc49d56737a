// Path building, RFC 4158: a depth-first search from the leaf that tries the likeliest issuer first.

import { equalBytes } from '@cipherbay/core/bytes';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { type Purpose, purposes } from '../x509/purposes.ts';
import type { VerifyReason } from './reasons.ts';
import type { Validation } from './validation.ts';

export interface Path {
  /** From the leaf up. */
  readonly certificates: readonly Certificate[];
  /** Why the last certificate is no trust anchor, if it is none. */
  readonly gap?: VerifyReason;
}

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

/** What a trusted certificate's own trust settings say about a purpose, if they say anything. */
export function explicitTrust({ trust }: Certificate, purpose: Purpose | undefined): boolean | undefined {
  const covers = (use: string): boolean =>
    use === 'anyExtendedKeyUsage' || use === (purpose && purposes[purpose].trust);
  return trust?.rejected?.some(covers) ? false : trust?.trusted?.some(covers);
}

export const sameKeyAndName = (a: Certificate, b: Certificate): boolean =>
  equalBytes(a.publicKeyInfo.key, b.publicKeyInfo.key) && a.subject.equals(b.subject);

function issuersOf(validation: Validation, chain: readonly Certificate[]): Certificate[] {
  const last = chain.at(-1)!;
  // A leaf may share its name and key with its issuer, as when a root is certified again for another use.
  const visited = chain.length === 1 && !looksSelfSigned(last) ? [] : chain;
  const usable = validation
    .named(last.issuer)
    .filter(
      (issuer) =>
        mayHaveSigned(issuer, last) && !issuer.equals(last) && !visited.some((seen) => sameKeyAndName(seen, issuer)),
    );
  const isStale = ({ notBefore, notAfter }: Certificate): number =>
    Number(validation.timing(notBefore, notAfter) !== undefined);
  return usable.sort((a, b) => isStale(a) - isStale(b));
}

function* extend(
  validation: Validation,
  below: readonly Certificate[],
  next: Certificate,
  purpose: Purpose | undefined,
): Generator<Path, void, void> {
  validation.spend(1);
  const { partialChain, maxDepth = 100 } = validation.options;
  // The store's copy is the one that has the trust settings. Those of any other copy are not ours to believe.
  const twins = validation.trusted(next.subject).filter((trusted) => sameKeyAndName(trusted, next));
  const stored = twins.find((trusted) => trusted.equals(next));
  const certificates = [...below, stored ?? next];
  // Rejection binds the key, since anyone can make another copy of a certificate by altering an ECDSA signature.
  if ((stored ? [stored] : twins).some((twin) => explicitTrust(twin, purpose) === false))
    return yield { certificates, gap: 'rejected' };
  const selfSigned = looksSelfSigned(next);
  const isAnchor = stored && (explicitTrust(stored, purpose) || selfSigned || partialChain);
  if (isAnchor && (selfSigned || below.length > 0)) return yield { certificates };
  if (certificates.length > maxDepth + 1) return yield { certificates, gap: 'too-long' };

  const issuers = issuersOf(validation, certificates);
  if (selfSigned) yield { certificates, gap: below.length === 0 ? 'self-signed' : 'untrusted-root' };
  else if (issuers.length === 0 && !isAnchor)
    yield { certificates, gap: stored && below.length > 0 ? 'no-issuer' : 'unknown-issuer' };
  for (const issuer of issuers) yield* extend(validation, certificates, issuer, purpose);
  // A trusted leaf is its own anchor last of all, since only a path through its issuer can tell its status.
  if (isAnchor) yield { certificates };
}

/** Every path from the leaf that ends in an anchor or can go no further. There is at least one. */
export function pathsFrom(
  validation: Validation,
  leaf: Certificate,
  purpose: Purpose | undefined,
): Generator<Path, void, void> {
  return extend(validation, [], leaf, purpose);
}
