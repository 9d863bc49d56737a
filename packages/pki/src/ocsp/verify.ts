import { CipherbayError, type Registry } from '@cipherbay/core';
import {
  checkArgument,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import { type AnswerOptions, reliableAnswer } from '../verify/ocsp-status.ts';
import type { VerifyOptions } from '../verify/options.ts';
import { Validation } from '../verify/validation.ts';
import type { Certificate } from '../x509/certificate.ts';
import { compareNonces } from '../ocsp-messages/extensions.ts';
import type { OcspRequest } from '../ocsp-messages/request.ts';
import { basicOf, type OcspAnswer, OcspResponse, untrusted } from '../ocsp-messages/response.ts';
import { withSources, type WithSources } from '../x509/sources.ts';

export interface VerifyOcspOptions
  extends AnswerOptions, Pick<VerifyOptions, 'time' | 'crls' | 'securityLevel' | 'unsafeAllowWeak' | 'signal'> {
  readonly certificate: Certificate;
  /** The CA that issued `certificate`. It is trusted as it is, so take it from a validated path. */
  readonly issuer: Certificate;
  /** The request that was sent. A response with another nonce is refused. */
  readonly request?: OcspRequest;
  /** Also refuses a response that does not repeat the nonce, as those of most public CAs do not. */
  readonly requireNonce?: boolean;
}

export const VERIFY_OCSP_NAMES: OptionNames<Omit<VerifyOcspOptions, 'request'>> = {
  certificate: true,
  issuer: true,
  requireNonce: 'boolean',
  trustedResponders: true,
  clockSkewSeconds: 'number',
  maxAgeSeconds: 'number',
  time: 'date',
  crls: 'array',
  securityLevel: 'number',
  unsafeAllowWeak: 'boolean',
  signal: 'signal',
};

/** No limit of our own is needed: few signers are tried, and the CRLs are the caller's. */
export const UNLIMITED = { maxSteps: Infinity } as const;

export function checkIssuer({ certificate, issuer }: VerifyOcspOptions): void {
  if (certificate.issuer.equals(issuer.subject)) return;
  const names = `${certificate.issuer.toString()}, not ${issuer.subject.toString()}`;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the certificate's issuer is ${names}`);
}

/**
 * What a response says of a certificate, provided that it is fresh and signed by the issuer or by a responder that
 * the issuer authorised. Otherwise it throws `ERR_UNTRUSTED`, or `ERR_OCSP_RESPONDER` for an error response.
 *
 * @example
 * const { status, revocation } = await verifyOcspResponse(registry, readOcspResponse(bytes), { certificate, issuer });
 */
export async function verifyOcspResponse(
  registry: Registry,
  response: OcspResponse,
  given: WithSources<VerifyOcspOptions>,
): Promise<OcspAnswer> {
  checkRegistry('verifyOcspResponse', registry);
  checkOptions(given, { request: 'object' });
  checkArgument(response, 'response', OcspResponse);
  const options = await withSources(registry, given);
  checkOptionNames('OCSP', options, VERIFY_OCSP_NAMES, { request: true });
  checkIssuer(options);
  return verifiedAnswer(registry, response, options);
}

/** {@link verifyOcspResponse} for a caller that takes more options, and has checked them. */
export async function verifiedAnswer(
  registry: Registry,
  response: OcspResponse,
  options: VerifyOcspOptions,
): Promise<OcspAnswer> {
  const { certificate, issuer, request = { nonce: undefined } } = options;
  const nonce = compareNonces(request, basicOf(response));
  if (nonce === 'different') throw untrusted('its nonce is not that of the request');
  if (nonce !== 'same' && options.requireNonce) throw untrusted('it does not repeat a nonce of the request');
  const validation = new Validation(registry, { ...options, ...UNLIMITED, trust: [] });
  const query = { validation, path: [certificate, issuer], depth: 0 };
  return reliableAnswer(query, response, options);
}
