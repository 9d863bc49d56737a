// Who signed one CRL, whether it can be relied on, and what it lists: RFC 5280 section 6.3.3.

import type { PublicKey } from '@cipherbay/core/keys';
import { type ExtensionName, extensionName } from '../extensions/table.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { updates } from './crl-scope.ts';
import { mayHaveSigned } from './kinship.ts';
import type { VerifyReason } from './reasons.ts';
import { keyAt } from './signatures.ts';
import { hasWeakDigest } from './strength.ts';
import type { Validation } from './validation.ts';

/** A certificate whose status is wanted. */
export interface StatusQuery {
  readonly validation: Validation;
  readonly path: readonly Certificate[];
  readonly depth: number;
  /** Validates a signer from outside the path up to the same anchor, and returns its path. */
  readonly validateSigner?: (signer: Certificate) => Promise<readonly Certificate[] | undefined>;
}

const HANDLED = new Set<ExtensionName | undefined>([
  'issuingDistributionPoint',
  'deltaCrlIndicator',
  'crlNumber',
  'authorityKeyIdentifier',
]);
const HANDLED_IN_ENTRIES = new Set<ExtensionName | undefined>(['certificateIssuer', 'reasonCode']);

/** A certificate without key usages may be anyone's, so having the CRL issuer's name is not enough. */
function maySignCrls({ extensions }: Certificate, isInPath: boolean): boolean {
  return (
    extensions.get('keyUsage')?.includes('cRLSign') ?? (isInPath || extensions.get('basicConstraints')?.ca === true)
  );
}

/** Section 6.3.3 (f) and (g): the key that signed the CRL, or why there is none to trust. */
export async function signingKey(
  { validation, path, depth, validateSigner }: StatusQuery,
  crl: Crl,
): Promise<PublicKey | VerifyReason> {
  const above = path.slice(depth + 1).filter(({ subject }) => subject.equals(crl.issuer));
  const others = validation.named(crl.issuer).filter((named) => !above.some((signer) => signer.equals(named)));
  let problem: VerifyReason | undefined;
  for (const signer of [...above, ...others].filter((found) => mayHaveSigned(found, crl))) {
    const signerPath = above.includes(signer) ? path.slice(path.indexOf(signer)) : await validateSigner?.(signer);
    const key = signerPath && keyAt(validation, signerPath, 0);
    if (!key) problem ??= 'bad-crl-path';
    else if (!maySignCrls(signer, above.includes(signer))) problem ??= 'no-crl-signing';
    else if (await validation.isSigned(crl, key)) return key;
    else problem ??= 'bad-crl-signature';
  }
  return problem ?? 'no-crl';
}

/** What stops a CRL with a good signature from being relied on. */
export function contentProblem(validation: Validation, crl: Crl): VerifyReason | undefined {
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
export async function latestDelta(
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

/** Where the time falls against a complete CRL's period, which a current delta prolongs. */
export function crlTiming(validation: Validation, base: Crl, delta: Crl | undefined): 'early' | 'late' | undefined {
  const isRenewed = delta && !validation.timing(delta.thisUpdate, delta.nextUpdate);
  return validation.timing(base.thisUpdate, isRenewed ? undefined : base.nextUpdate);
}

/** Section 6.3.3 (i) to (k): since when the CRLs revoke the certificate. An entry that cannot be read always has. */
export function revokedSince({ serialNumber, issuer }: Certificate, base: Crl, delta?: Crl): number | undefined {
  const read = (): { since?: number } => {
    const entry = delta?.entries.find(serialNumber, issuer) ?? base.entries.find(serialNumber, issuer);
    if (!entry || entry.extensions.get('reasonCode') === 'removeFromCRL') return {};
    // Section 5.3.2: the key may have been lost before the CA was told.
    const invalid = entry.extensions.get('invalidityDate')?.getTime() ?? Infinity;
    return { since: Math.min(entry.revocationDate.getTime(), invalid) };
  };
  return (unlessMalformed(read) ?? { since: -Infinity }).since;
}

export function isListed(validation: Validation, certificate: Certificate, base: Crl, delta?: Crl): boolean {
  const since = revokedSince(certificate, base, delta);
  return since !== undefined && validation.countsRevocation(since);
}
