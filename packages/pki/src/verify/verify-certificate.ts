import type { Registry } from '@cipherbay/core';
import { checkRegistry } from '@cipherbay/core/internal';
import type { Certificate } from '../x509/certificate.ts';
import {
  asCertificate,
  type CertificateSource,
  refuseUri,
  withCertificates,
  type WithSources,
} from '../x509/sources.ts';
import { checkVerifyOptions } from './check-options.ts';
import { looksSelfSigned } from './kinship.ts';
import type { VerifyOptions, Verification } from './options.ts';
import { PathCheck } from './path-check.ts';
import { pathsFrom } from './paths.ts';
import { type Fault, failureAt, type VerifyFailure } from './reasons.ts';
import { signaturesHold } from './signatures.ts';
import { type Circumstances, OutOfSteps, Validation } from './validation.ts';
import { damageOf } from './well-formed.ts';

/** The most certificates that `fetchIssuers` is asked about. The peer chooses them, and so the addresses. */
const MAX_ISSUER_FETCHES = 5;

/** How much a path that fails has to tell. One that only shares names with the real issuers tells least. */
async function relevance(validation: Validation, { path, isSoundInItself }: PathCheck): Promise<number> {
  const { certificates, gap } = path;
  if (gap) return gap === 'rejected' ? 3 : 1;
  // The path through the copy that is at fault shows the cause better.
  if (isSoundInItself) return 2.5;
  if (await signaturesHold(validation, certificates)) return 4;
  return certificates.slice(0, -1).some(looksSelfSigned) ? 0 : 2;
}

/** The first sound path, or else the most relevant one. */
async function bestPath(validation: Validation, leaf: Certificate): Promise<PathCheck> {
  const { options } = validation;
  const asked = new Set<Certificate>();
  for (;;) {
    let best: { check: PathCheck; score: number } | undefined;
    let bound: PathCheck | undefined;
    let orphan: Certificate | undefined;
    for await (const path of pathsFrom(validation, leaf)) {
      const check = new PathCheck(validation, path, options);
      if (!(await check.fault(0))) return check;
      const score = await relevance(validation, check);
      if (!best || score > best.score) best = { check, score };
      if (check.isSoundInItself) bound ??= check;
      const top = path.certificates.at(-1)!;
      if ((path.gap === 'unknown-issuer' || path.gap === 'no-issuer') && !asked.has(top)) orphan ??= top;
    }
    if (!orphan || !options.fetchIssuers || asked.size === MAX_ISSUER_FETCHES) {
      // A renewal would not help, so an expired copy is not the one to blame.
      return bound && (await best!.check.fault(0))![1] === 'expired' ? bound : best!.check;
    }
    asked.add(orphan);
    validation.addIntermediates([...(await options.fetchIssuers(orphan))]);
  }
}

async function judge(check: PathCheck, { onVerify }: VerifyOptions): Promise<Verification> {
  const path = check.path.certificates;
  const overridden: VerifyFailure[] = [];
  for (let fault; (fault = await check.fault(overridden.length));) {
    const failure = failureAt(path, fault);
    const { certificate, depth } = failure;
    if ((await onVerify?.({ certificate, depth, path, failure })) !== true)
      return { trusted: false, path, failure, overridden };
    overridden.push(failure);
  }
  for (let depth = path.length - 1; onVerify && depth >= 0; depth--) {
    if ((await onVerify({ certificate: path[depth]!, depth, path })) === false) {
      return { trusted: false, path, failure: failureAt(path, [depth, 'refused-by-callback']), overridden };
    }
  }
  return { trusted: true, path, overridden, revocationChecked: check.revocationChecked, policies: check.policies };
}

/** {@link verifyCertificate} for callers that take more options, and have checked them. */
export async function validateCertificate(
  registry: Registry,
  leaf: Certificate,
  options: VerifyOptions,
  circumstances?: Circumstances,
): Promise<Verification> {
  const refused = (fault: Fault): Verification => ({
    trusted: false,
    path: [leaf],
    failure: failureAt([leaf], fault),
    overridden: [],
  });
  const validation = new Validation(registry, options, circumstances);
  const damage = damageOf(leaf);
  if (damage) return refused([0, damage]);
  try {
    return await judge(await bestPath(validation, leaf), options);
  } catch (error) {
    if (error instanceof OutOfSteps) return refused([0, 'too-complex']);
    throw error;
  }
}

/**
 * Says whether a certificate is trusted: builds paths to `trust` and validates them by RFC 5280 section 6.
 * A certificate that is not trusted is a result, not an error. `onVerify` is not asked about a leaf that is too
 * damaged to check, nor when the work limit is reached. An unknown option is `ERR_INVALID_ARGUMENT`.
 *
 * @example
 * const result = await verifyCertificate(registry, leaf, { trust, intermediates, purpose: 'sslserver', host });
 * if (!result.trusted) throw new Error(`${result.failure.message} at depth ${result.failure.depth}`);
 */
export async function verifyCertificate(
  registry: Registry,
  leaf: CertificateSource,
  given: WithSources<VerifyOptions>,
): Promise<Verification> {
  checkRegistry('verifyCertificate', registry);
  refuseUri(registry, leaf, 'leaf');
  refuseUri(registry, given?.intermediates, 'intermediates');
  const options = withCertificates(given);
  checkVerifyOptions(options);
  return validateCertificate(registry, asCertificate(leaf, 'leaf'), options);
}
