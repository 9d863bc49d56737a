// What the caller's CRLs have against one certificate. To clear it a CRL must pass every test of RFC 5280, but the
// peer chooses the certificates that those tests use. So a CRL that fails them must not fall silent.

import { equalBytes } from '@cipherbay/core/bytes';
import type { PublicKey } from '@cipherbay/core/keys';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { contentProblem, crlTiming, latestDelta, revokedSince, signingKey, type StatusQuery } from './crl-reading.ts';
import { hasSameScope, isDelta, reasonsCovered } from './crl-scope.ts';
import { damageIn, newestFirst } from './crl-supply.ts';
import type { Problem, VerifyReason } from './reasons.ts';
import { keyAt } from './signatures.ts';
import type { Validation } from './validation.ts';

const nameOf = ({ issuer, thisUpdate }: Crl): string =>
  `the CRL of ${thisUpdate.toISOString()} by ${issuer.toString()}`;

const COMPARISONS_PER_STEP = 10;

const FLAWS: Partial<Record<VerifyReason, string>> = {
  'weak-digest': 'is signed with a weak digest',
  'unknown-critical-crl-extension': 'has an unknown critical extension',
  'no-crl-issuer': 'is signed by a key whose certificate is not at hand',
  'bad-crl-path': 'has a signer that is not trusted',
  'no-crl-signing': 'has a signer that may not sign CRLs',
  'bad-crl-signature': "does not bear its issuer's signature",
};

const damaged = (damage: string): Problem => ['bad-crl-signature', `a CRL cannot be read: ${damage}`];

/** The issuer's own key speaks for it, whichever of the issuer's certificates the path has. */
async function signerOf(query: StatusQuery, crl: Crl): Promise<PublicKey | VerifyReason> {
  const { validation, path, depth } = query;
  const own = path[depth + 1]?.subject.equals(crl.issuer) ? keyAt(validation, path, depth + 1) : undefined;
  if (own && (await validation.isSigned(crl, own))) return own;
  const signer = await signingKey(query, crl);
  return signer === 'no-crl' ? 'no-crl-issuer' : signer;
}

function lists(validation: Validation, certificate: Certificate, crl: Crl): boolean {
  if (crl.extensions.get('issuingDistributionPoint')?.onlyAttributeCertificates) return false;
  if (reasonsCovered(crl, certificate).length === 0 && damageIn(() => crl.entries)) return false;
  const since = revokedSince(certificate, crl);
  if (since === undefined || !validation.countsRevocation(since)) return false;
  // Without a time to judge at, a CRL from the future only shows that the CA's clock is ahead.
  const { time } = validation.options;
  return !time || since <= time.getTime() || validation.timing(crl.thisUpdate, undefined) !== 'early';
}

/** Whether a current list, signed by `key` if one is given, is newer than the CRL and leaves the certificate out. */
async function isSuperseded(query: StatusQuery, crl: Crl, key?: PublicKey): Promise<boolean> {
  const { validation } = query;
  const certificate = query.path[query.depth]!;
  const { given } = validation.crls.about(certificate);
  const reasons = reasonsCovered(crl, certificate);
  for (const base of given.filter((other) => !isDelta(other))) {
    validation.spend(1 / COMPARISONS_PER_STEP);
    const covered = reasonsCovered(base, certificate);
    const isAsWide = reasons.length > 0 ? reasons.every((it) => covered.includes(it)) : hasSameScope(base, crl);
    if (!isAsWide || contentProblem(validation, base)) continue;
    const signer = await signerOf(query, base);
    if (typeof signer === 'string' || (key && !signer.equals(key))) continue;
    const delta = await latestDelta(validation, base, signer, given);
    // A CA that moves to another digest may publish one list under both.
    const order = newestFirst(delta ?? base, crl);
    if (order > 0 || (order === 0 && key) || crlTiming(validation, base, delta)) continue;
    if (revokedSince(certificate, base, delta) === undefined) return true;
  }
  return false;
}

async function listingProblems(query: StatusQuery, crl: Crl): Promise<Problem[]> {
  const signer = await signerOf(query, crl);
  if (typeof signer !== 'string' && (await isSuperseded(query, crl, signer))) return [];
  const damage = damageIn(() => crl.entries);
  if (damage) return [damaged(damage)];
  const flaw = typeof signer === 'string' ? signer : contentProblem(query.validation, crl);
  return flaw ? [[flaw, `${nameOf(crl)} lists it, and ${FLAWS[flaw]}`], ['revoked']] : [['revoked']];
}

/** Whether the CRL is another key's than the issuer's, as after a rollover, and not merely damaged. */
async function isByAnotherKey({ validation, path, depth }: StatusQuery, crl: Crl): Promise<boolean> {
  if (!crl.issuer.equals(path[depth]!.issuer)) return true;
  const named = crl.extensions.get('authorityKeyIdentifier')?.keyId;
  const own =
    path[depth]!.extensions.get('authorityKeyIdentifier')?.keyId ??
    path[depth + 1]!.extensions.get('subjectKeyIdentifier');
  if (named && own) return !equalBytes(named, own);
  for (const namesake of validation.named(crl.issuer)) {
    const key = keyAt(validation, [namesake], 0);
    if (key && (await validation.isSigned(crl, key))) return true;
  }
  return false;
}

/** Of a CRL that is about the certificate, and does not seem to list it. */
async function doubt(query: StatusQuery, crl: Crl): Promise<Problem | undefined> {
  const signer = await signerOf(query, crl);
  if (typeof signer === 'string' && (await isByAnotherKey(query, crl))) return undefined;
  const flaw = typeof signer === 'string' ? 'bad-crl-signature' : contentProblem(query.validation, crl);
  return flaw && !(await isSuperseded(query, crl)) ? [flaw, `${nameOf(crl)} ${FLAWS[flaw]}`] : undefined;
}

/** Whether any CRL that the caller gave lists the certificate, or is too damaged to tell. */
export async function crlListings(query: StatusQuery): Promise<Problem[]> {
  const { validation } = query;
  const certificate = query.path[query.depth]!;
  const { given, damage } = validation.crls.about(certificate);
  const problems = damage === undefined ? [] : [damaged(damage)];
  for (const crl of given.filter((any) => lists(validation, certificate, any))) {
    problems.push(...(await listingProblems(query, crl)));
    if (problems.at(-1)?.[0] === 'revoked') break;
  }
  return problems;
}

/** {@link crlListings}, or else a CRL about the certificate that cannot be used and that no newer one replaces. */
export async function crlObjections(query: StatusQuery): Promise<Problem[]> {
  const listings = await crlListings(query);
  if (listings.length > 0) return listings;
  const certificate = query.path[query.depth]!;
  const [seen, replaced]: [Crl[], Crl[]] = [[], []];
  for (const crl of query.validation.crls.about(certificate).given) {
    const isLike = (newer: Crl): boolean => hasSameScope(newer, crl);
    if (replaced.some(isLike) || reasonsCovered(crl, certificate).length === 0) continue;
    // This spares the signatures of a long history of lists: what replaces one of them replaces all that are older.
    if (seen.some(isLike) && (await isSuperseded(query, crl))) {
      replaced.push(crl);
      continue;
    }
    const problem = await doubt(query, crl);
    if (problem) return [problem];
    seen.push(crl);
  }
  return [];
}
