// Whether CRLs clear one certificate, RFC 5280 section 6.3.

import type { PublicKey } from '@cipherbay/core/keys';
import type { ReasonFlag } from '../extensions/revocation.ts';
import type { Crl } from '../x509/crl.ts';
import { contentProblem, crlTiming, isListed, latestDelta, signingKey, type StatusQuery } from './crl-reading.ts';
import { ALL_REASONS, isDelta, reasonsCovered } from './crl-scope.ts';
import type { VerifyReason } from './reasons.ts';

/** All that is wrong by the word of one complete CRL, which `key` signed. Nothing, if it clears the certificate. */
async function consult(query: StatusQuery, crl: Crl, key: PublicKey, crls: readonly Crl[]): Promise<VerifyReason[]> {
  const { validation } = query;
  const certificate = query.path[query.depth]!;
  const problem = contentProblem(validation, crl);
  if (problem) return [problem];
  const delta = await latestDelta(validation, crl, key, crls);
  const timing = validation.isHindsight(crl.thisUpdate, certificate) ? undefined : crlTiming(validation, crl, delta);
  const stale: VerifyReason[] = timing ? [timing === 'early' ? 'crl-not-yet-valid' : 'crl-expired'] : [];
  return isListed(validation, certificate, crl, delta) ? [...stale, 'revoked'] : stale;
}

/** Why the CRLs do not clear the certificate. Nothing, if they do for every reason. */
export async function crlStatus(query: StatusQuery): Promise<VerifyReason[]> {
  const { validation } = query;
  const certificate = query.path[query.depth]!;
  const crls = validation.crls.about(certificate).all;
  validation.spend(crls.length);
  const complete = crls.filter((crl) => !isDelta(crl));
  const cleared: { readonly key: PublicKey; readonly reasons: readonly ReasonFlag[] }[] = [];
  const isCleared = (reasons: readonly ReasonFlag[], by?: PublicKey): boolean =>
    reasons.every((reason) => cleared.some((word) => word.reasons.includes(reason) && (!by || word.key.equals(by))));
  let isListedAnywhere: boolean | undefined;
  let firstProblems: VerifyReason[] | undefined;
  for (const crl of complete) {
    const reasons = reasonsCovered(crl, certificate);
    if (reasons.length === 0) continue;
    if (isCleared(reasons) && !(isListedAnywhere ??= crls.some((any) => isListed(validation, certificate, any))))
      continue;
    const key = await signingKey(query, crl);
    // A CRL supersedes only those of its own key: a CA with several keys may keep a list for each.
    if (typeof key !== 'string' && isCleared(reasons, key)) continue;
    const problems = typeof key === 'string' ? [key] : await consult(query, crl, key, crls);
    // A revocation holds even after the CRL that has it has expired.
    if (problems[0] === 'revoked' || (problems[0] === 'crl-expired' && problems[1])) return problems;
    if (problems.length === 0) cleared.push({ key: key as PublicKey, reasons });
    else if (!firstProblems || problems.includes('revoked')) firstProblems = problems;
  }
  if (isCleared(ALL_REASONS)) return [];
  const isOutOfScope = cleared.length === 0 && complete.some(({ issuer }) => issuer.equals(certificate.issuer));
  return firstProblems ?? [isOutOfScope ? 'crl-scope' : 'no-crl'];
}
