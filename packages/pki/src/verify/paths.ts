// Path building, RFC 4158: a depth-first search from the leaf that tries the likeliest issuer first.

import type { Certificate } from '../x509/certificate.ts';
import { isAnchor, isRejected, isSelfSigned, storedCopy } from './anchors.ts';
import { looksSelfSigned, mayHaveSigned, sameKeyAndName } from './kinship.ts';
import type { VerifyReason } from './reasons.ts';
import type { Validation } from './validation.ts';

export interface Path {
  /** From the leaf up. */
  readonly certificates: readonly Certificate[];
  /** Why the last certificate is no trust anchor, if it is none. */
  readonly gap?: VerifyReason;
}

function issuersOf(validation: Validation, chain: readonly Certificate[]): Certificate[] {
  const last = chain.at(-1)!;
  // A leaf may share its name and key with its issuer, as when a root is certified again for another use.
  const visited = chain.length === 1 && !looksSelfSigned(last) ? [] : chain;
  const usable = validation
    .named(last.issuer)
    .filter(
      (issuer) =>
        mayHaveSigned(issuer, last) &&
        !issuer.equals(last) &&
        !visited.some((seen) => sameKeyAndName(validation.registry, seen, issuer)),
    );
  const isStale = ({ notBefore, notAfter }: Certificate): number =>
    Number(validation.timing(notBefore, notAfter) !== undefined);
  return usable.sort((a, b) => isStale(a) - isStale(b));
}

/** Every path through `below` and `next` that ends in an anchor or can go no further. There is at least one. */
export async function* pathsFrom(
  validation: Validation,
  next: Certificate,
  below: readonly Certificate[] = [],
): AsyncGenerator<Path, void, void> {
  validation.spend(1);
  const { maxDepth = 100 } = validation.options;
  const stored = storedCopy(validation, next);
  const certificates = [...below, stored ?? next];
  if (isRejected(validation, next)) return yield { certificates, gap: 'rejected' };
  const selfSigned = stored ? await isSelfSigned(validation, stored) : looksSelfSigned(next);
  const endsPath = stored && (selfSigned || (await isAnchor(validation, stored)));
  if (endsPath && (selfSigned || below.length > 0)) return yield { certificates };
  if (certificates.length > maxDepth + 1) return yield { certificates, gap: 'too-long' };

  const issuers = issuersOf(validation, certificates);
  if (selfSigned) yield { certificates, gap: below.length === 0 ? 'self-signed' : 'untrusted-root' };
  else if (issuers.length === 0 && !endsPath)
    yield { certificates, gap: stored && below.length > 0 ? 'no-issuer' : 'unknown-issuer' };
  for (const issuer of issuers) yield* pathsFrom(validation, issuer, certificates);
  // A trusted leaf is its own anchor last of all, since only a path through its issuer can tell its status.
  if (endsPath) yield { certificates };
}
