// What CRLs say about one certificate, RFC 5280 section 6.3.

import type { PublicKey } from '@cipherbay/core/keys';
import type { ReasonFlag } from '../extensions/revocation.ts';
import { type ExtensionName, extensionName } from '../extensions/table.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { ALL_REASONS, crlIssuersOf, isDelta, reasonsCovered, updates } from './crl-scope.ts';
import { mayHaveSigned } from './paths.ts';
import type { VerifyReason } from './reasons.ts';
import { keyAt } from './signatures.ts';
import { hasWeakDigest } from './strength.ts';
import type { Validation } from './validation.ts';
import { unlessMalformed } from '../x509/damage.ts';

/** A certificate whose status is wanted. */
export interface StatusQuery {
  readonly validation: Validation;
  readonly path: readonly Certificate[];
  readonly depth: number;
  /** Validates a signer from outside the path up to the same anchor, and returns its path. */
  readonly validateSigner: (signer: Certificate) => Promise<readonly Certificate[] | undefined>;
}

const HANDLED = new Set<ExtensionName | undefined>([
  'issuingDistributionPoint',
  'deltaCrlIndicator',
  'crlNumber',
  'authorityKeyIdentifier',
]);
const HANDLED_IN_ENTRIES = new Set<ExtensionName | undefined>(['certificateIssuer', 'reasonCode']);

/** Decodes all that the checks below will use of a CRL, bar its entries. */
function isReadable(crl: Crl, certificate: Certificate): boolean {
  const read = (): unknown => [
    crl.thisUpdate,
    crl.nextUpdate,
    crl.signatureParams,
    crl.signature,
    updates(crl, crl),
    mayHaveSigned(certificate, crl),
    reasonsCovered(crl, certificate),
  ];
  return unlessMalformed(read) !== undefined;
}

/** Newest first. */
async function crlsFor({ validation, path, depth }: StatusQuery): Promise<Crl[]> {
  const certificate = path[depth]!;
  const held = [certificate.issuer, ...crlIssuersOf(certificate)].flatMap(
    (name) => unlessMalformed(() => validation.crlsBy(name)) ?? [],
  );
  const all = new Set([...held, ...((await validation.options.fetchCrls?.(certificate)) ?? [])]);
  validation.spend(all.size);
  const numberOf = (crl: Crl): bigint => crl.extensions.get('crlNumber') ?? 0n;
  const readable = [...all].filter((crl) => isReadable(crl, certificate));
  return readable.sort((a, b) => b.thisUpdate.getTime() - a.thisUpdate.getTime() || Number(numberOf(b) - numberOf(a)));
}

/** A certificate without key usages may be anyone's, so having the CRL issuer's name is not enough. */
function maySignCrls({ extensions }: Certificate, isInPath: boolean): boolean {
  return (
    extensions.get('keyUsage')?.includes('cRLSign') ?? (isInPath || extensions.get('basicConstraints')?.ca === true)
  );
}

/** Section 6.3.3 (f) and (g): the key that signed the CRL, or why there is none to trust. */
async function signingKey(
  { validation, path, depth, validateSigner }: StatusQuery,
  crl: Crl,
): Promise<PublicKey | VerifyReason> {
  const above = path.slice(depth + 1).filter(({ subject }) => subject.equals(crl.issuer));
  const others = validation.named(crl.issuer).filter((named) => !above.some((signer) => signer.equals(named)));
  let problem: VerifyReason | undefined;
  for (const signer of [...above, ...others].filter((found) => mayHaveSigned(found, crl))) {
    const signerPath = above.includes(signer) ? path.slice(path.indexOf(signer)) : await validateSigner(signer);
    const key = signerPath && keyAt(validation, signerPath, 0);
    if (!key) problem ??= 'bad-crl-path';
    else if (!maySignCrls(signer, above.includes(signer))) problem ??= 'no-crl-signing';
    else if (await validation.isSigned(crl, key)) return key;
    else problem ??= 'bad-crl-signature';
  }
  return problem ?? 'no-crl';
}

/** What stops a CRL with a good signature from being relied on. */
function contentProblem(validation: Validation, crl: Crl): VerifyReason | undefined {
  const entries = unlessMalformed(() => crl.entries);
  if (!entries) return 'no-crl';
  if (hasWeakDigest(validation, crl)) return 'weak-digest';
  const isUnderstood =
    [...crl.extensions].every(({ oid, critical }) => !critical || HANDLED.has(extensionName(oid))) &&
    [...entries.criticalExtensions].every((oid) => HANDLED_IN_ENTRIES.has(extensionName(oid)));
  return isUnderstood || validation.options.unsafeIgnoreCriticalExtensions
    ? undefined
    : 'unknown-critical-crl-extension';
}

/** The newest delta that has been issued. One that has expired still knows more than its base. */
async function latestDelta(
  validation: Validation,
  base: Crl,
  key: PublicKey,
  crls: readonly Crl[],
): Promise<Crl | undefined> {
  for (const delta of crls.filter((crl) => updates(crl, base) && !validation.timing(crl.thisUpdate, undefined))) {
    if ((await validation.isSigned(delta, key)) && !contentProblem(validation, delta)) return delta;
  }
  return undefined;
}

/** Section 6.3.3 (i) to (k). An entry that cannot be read counts as a revocation. */
function isListed({ serialNumber, issuer }: Certificate, base: Crl, delta?: Crl): boolean {
  const listed = unlessMalformed(() => {
    const entry = delta?.entries.find(serialNumber, issuer) ?? base.entries.find(serialNumber, issuer);
    return entry !== undefined && entry.extensions.get('reasonCode') !== 'removeFromCRL';
  });
  return listed ?? true;
}

/** All that is wrong by the word of one complete CRL, which `key` signed. Nothing, if it clears the certificate. */
async function consult(query: StatusQuery, crl: Crl, key: PublicKey, crls: readonly Crl[]): Promise<VerifyReason[]> {
  const { validation, path, depth } = query;
  const problem = contentProblem(validation, crl);
  if (problem) return [problem];
  const delta = await latestDelta(validation, crl, key, crls);
  const isRenewed = delta && !validation.timing(delta.thisUpdate, delta.nextUpdate);
  const timing = validation.timing(crl.thisUpdate, isRenewed ? undefined : crl.nextUpdate);
  const stale: VerifyReason[] = timing ? [timing === 'early' ? 'crl-not-yet-valid' : 'crl-expired'] : [];
  return isListed(path[depth]!, crl, delta) ? [...stale, 'revoked'] : stale;
}

/** Why the CRLs do not clear the certificate. Nothing, if they do for every reason. */
export async function crlStatus(query: StatusQuery): Promise<VerifyReason[]> {
  const certificate = query.path[query.depth]!;
  const crls = await crlsFor(query);
  const complete = crls.filter((crl) => !isDelta(crl));
  const cleared: { readonly key: PublicKey; readonly reasons: readonly ReasonFlag[] }[] = [];
  const isCleared = (reasons: readonly ReasonFlag[], by?: PublicKey): boolean =>
    reasons.every((reason) => cleared.some((word) => word.reasons.includes(reason) && (!by || word.key.equals(by))));
  let isListedAnywhere: boolean | undefined;
  let firstProblems: VerifyReason[] | undefined;
  for (const crl of complete) {
    const reasons = reasonsCovered(crl, certificate);
    if (reasons.length === 0) continue;
    const isCovered = isCleared(reasons);
    if (isCovered && !(isListedAnywhere ??= crls.some((any) => isListed(certificate, any)))) continue;
    const key = await signingKey(query, crl);
    // A CRL supersedes only those of its own key: a CA with several keys may keep a list for each.
    if (typeof key !== 'string' && isCleared(reasons, key)) continue;
    const problems = typeof key === 'string' ? [key] : await consult(query, crl, key, crls);
    // An older CRL that is still current does not undo the revocation in a newer one that has expired.
    if (problems[0] === 'revoked' || (!isCovered && problems[0] === 'crl-expired' && problems[1])) return problems;
    if (problems.length === 0) cleared.push({ key: key as PublicKey, reasons });
    else if (!firstProblems || problems.includes('revoked')) firstProblems = problems;
  }
  if (isCleared(ALL_REASONS)) return [];
  const isOutOfScope = cleared.length === 0 && complete.some(({ issuer }) => issuer.equals(certificate.issuer));
  return firstProblems ?? [isOutOfScope ? 'crl-scope' : 'no-crl'];
}
