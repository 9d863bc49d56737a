// Who signed a message, where the signer is to be found and traced to a trust store.

import { CipherbayError, type Registry } from '@cipherbay/core';
import type { OptionNames } from '@cipherbay/core/internal';
import { checkArgument, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import { checkVerifyOptions } from '../verify/check-options.ts';
import { checkUnderstood, isOcspSigner, MAX_SIGNERS, signatureProblem } from '../verify/ocsp-status.ts';
import type { PolicyOutcome, Verification, VerifyOptions } from '../verify/options.ts';
import { failureText } from '../verify/reasons.ts';
import { Validation } from '../verify/validation.ts';
import { validateCertificate } from '../verify/verify-certificate.ts';
import { damageOf } from '../verify/well-formed.ts';
import type { Certificate } from '../x509/certificate.ts';
import { namesIssuer } from '../ocsp-messages/cert-id.ts';
import { OcspRequest } from '../ocsp-messages/request.ts';
import { type BasicOcspResponse, basicOf, namesResponder, OcspResponse, untrusted } from '../ocsp-messages/response.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { UNLIMITED } from './verify.ts';

export interface OcspSignerOptions extends VerifyOptions {
  /** Responders that are believed about any certificate, with no path to `trust`. */
  readonly trustedResponders?: readonly Certificate[];
  /** Does not look for the signer among the response's own certificates. */
  readonly ignoreEmbeddedSigner?: boolean;
  /** Builds the signer's path from `trust` alone. */
  readonly ignoreIntermediates?: boolean;
  /** Does not let an anchor's trust setting `OCSPSigning` authorise the responders below it. */
  readonly ignoreAnchorSettings?: boolean;
  /** With any of these three, others than the CA can forge a response. */
  readonly unsafeSkipSignature?: boolean;
  readonly unsafeSkipChain?: boolean;
  readonly unsafeSkipAuthorization?: boolean;
}

const SIGNER_OPTIONS: OptionNames<OcspSignerOptions, VerifyOptions> = {
  trustedResponders: true,
  ignoreEmbeddedSigner: 'boolean',
  ignoreIntermediates: 'boolean',
  ignoreAnchorSettings: 'boolean',
  unsafeSkipSignature: 'boolean',
  unsafeSkipChain: 'boolean',
  unsafeSkipAuthorization: 'boolean',
};

export interface OcspSigner {
  readonly signer: Certificate;
  /** Those that hold along the signer's path, where one was built. */
  readonly policies?: PolicyOutcome;
}

const speaksOnlyFor = (registry: Registry, { answers }: BasicOcspResponse, issuer: Certificate): boolean =>
  answers.length > 0 && answers.every(({ id }) => namesIssuer(registry, id, issuer));

/** RFC 6960 section 4.2.2.2. */
function isAuthorised(
  registry: Registry,
  basic: BasicOcspResponse,
  path: readonly Certificate[],
  options: OcspSignerOptions,
): boolean {
  const [signer, above] = path;
  if (speaksOnlyFor(registry, basic, signer!)) return true;
  if (above && isOcspSigner(signer!) && speaksOnlyFor(registry, basic, above)) return true;
  const { trusted, rejected } = path.at(-1)!.trust ?? {};
  return !options.ignoreAnchorSettings && !!trusted?.includes('OCSPSigning') && !rejected?.includes('OCSPSigning');
}

/** A responder with the ocspNoCheck extension needs no status of its own, section 4.2.2.2.1. */
function pathOf(registry: Registry, signer: Certificate, options: VerifyOptions): Promise<Verification> {
  const isExempt = signer.extensions.find('ocspNoCheck') !== undefined;
  return validateCertificate(registry, signer, {
    purpose: 'ocsphelper',
    ...options,
    onVerify: (step) => (isExempt && step.depth === 0 && step.failure?.reason === 'no-crl') || options.onVerify?.(step),
  });
}

/** The signer, or why it cannot be trusted. */
async function trace(
  registry: Registry,
  basic: BasicOcspResponse,
  signer: Certificate,
  options: OcspSignerOptions,
): Promise<OcspSigner | string> {
  const { trustedResponders = [], intermediates = [] } = options;
  if (options.unsafeSkipChain || trustedResponders.includes(signer)) return { signer };
  const pool = options.ignoreIntermediates ? [] : [...intermediates, ...basic.signature.certificates];
  const result = await pathOf(registry, signer, { ...options, intermediates: pool });
  if (!result.trusted) return `its signer's certificate is not trusted: ${failureText(result.failure)}`;
  if (options.unsafeSkipAuthorization || isAuthorised(registry, basic, result.path, options))
    return { signer, policies: result.policies };
  return 'its signer is neither the CA nor a responder that the CA authorised with OCSPSigning';
}

/**
 * The certificate that signed a response, provided that it is trusted and may speak for every certificate in it, as
 * in `openssl ocsp`. Nonce and dates are not checked; `verifyOcspResponse` does all of it for one certificate.
 */
export async function verifyOcspSigner(
  registry: Registry,
  response: OcspResponse,
  sources: WithSources<OcspSignerOptions>,
): Promise<OcspSigner> {
  checkRegistry('verifyOcspSigner', registry);
  checkArgument(response, 'response', OcspResponse);
  const given = await withSources(registry, sources);
  checkVerifyOptions(given, SIGNER_OPTIONS);
  const options = { ...given, intermediates: [...(given.intermediates ?? [])] };
  const { trustedResponders = [], intermediates } = options;
  const basic = basicOf(response);
  const validation = new Validation(registry, { ...options, ...UNLIMITED, trust: [] });
  checkUnderstood(validation, basic, basic.answers);
  const embedded = options.ignoreEmbeddedSigner ? [] : basic.signature.certificates;
  const signers = [...trustedResponders, ...intermediates, ...embedded].filter(
    (signer) => !damageOf(signer) && namesResponder(registry, basic, signer),
  );
  let first: string | undefined;
  for (const signer of signers.slice(0, MAX_SIGNERS)) {
    const outcome =
      (options.unsafeSkipSignature ? undefined : await signatureProblem(validation, basic.signature, [signer])) ??
      (await trace(registry, basic, signer, options));
    if (typeof outcome !== 'string') return outcome;
    first ??= outcome;
  }
  throw untrusted(first ?? 'signer certificate not found');
}

/** The certificate that signed a request, provided that it is trusted. Otherwise it throws `ERR_UNTRUSTED`. */
export async function verifyOcspRequest(
  registry: Registry,
  request: OcspRequest,
  given: WithSources<VerifyOptions>,
): Promise<Certificate> {
  checkRegistry('verifyOcspRequest', registry);
  checkOptions(given);
  checkArgument(request, 'request', OcspRequest);
  const { signature, requestorName } = request;
  const options = await withSources(registry, given);
  checkVerifyOptions(options);
  const refusal = (problem: string): CipherbayError =>
    new CipherbayError('ERR_UNTRUSTED', `the OCSP request cannot be relied on: ${problem}`);
  if (!signature || requestorName?.type !== 'directoryName') throw refusal('it has no signature, or names no signer');
  const intermediates = [...(options.intermediates ?? []), ...signature.certificates];
  const signer = intermediates.find((found) => !damageOf(found) && found.subject.equals(requestorName.value));
  if (!signer) throw refusal('signer certificate not found');
  const { path, failure } = await validateCertificate(registry, signer, { ...options, intermediates });
  if (failure) throw refusal(`its signer's certificate is not trusted: ${failureText(failure)}`);
  const problem = await signatureProblem(new Validation(registry, { ...options, trust: [] }), signature, path);
  if (problem) throw refusal(problem);
  return signer;
}
