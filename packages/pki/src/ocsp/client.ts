// OCSP over HTTP, RFC 6960 appendix A.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { toBase64 } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  checkOptions,
  checkRegistry,
  type OptionNames,
} from '@cipherbay/core/internal';
import { download, HTTP_NAMES, httpHeaders, type HttpOptions, httpUrl } from '../http/download.ts';
import { createCertId } from '../ocsp-messages/cert-id.ts';
import { createOcspRequest, MAX_MESSAGE_SIZE, OcspRequest, type OcspRequestOptions } from '../ocsp-messages/request.ts';
import { type OcspAnswer, OcspResponse } from '../ocsp-messages/response.ts';
import { asCertificate, type CertificateSource, withSources, type WithSources } from '../x509/sources.ts';
import { checkIssuer, verifiedAnswer, VERIFY_OCSP_NAMES, type VerifyOcspOptions } from './verify.ts';

export interface OcspHttpOptions extends HttpOptions {
  /** `POST` by default. `GET` lets caches answer, and suits a short request with no nonce. */
  readonly method?: 'GET' | 'POST';
}

const SEND_NAMES: OptionNames<OcspHttpOptions> = { ...HTTP_NAMES, method: 'string' };

/** The HTTP addresses of the responders that a certificate names. */
export function ocspUrls(certificate: CertificateSource): string[] {
  const { extensions } = asCertificate(certificate);
  return (extensions.get('authorityInfoAccess') ?? []).flatMap(({ method, location: { type, value } }) =>
    method === 'OCSP' && type === 'uri' && /^https?:\/\//i.test(value) ? [value] : [],
  );
}

/** Sends a request, and returns the response unverified. By default it may take 30 seconds and 1 MiB. */
export async function sendOcspRequest(
  address: string | URL,
  request: OcspRequest,
  options: OcspHttpOptions = {},
): Promise<OcspResponse> {
  checkArgument(request, 'request', OcspRequest);
  checkOptions(options);
  checkOptionNames('OCSP', options, SEND_NAMES);
  return exchange(address, request, options);
}

async function exchange(address: string | URL, request: OcspRequest, options: OcspHttpOptions): Promise<OcspResponse> {
  checkOptionChoice('method', options.method, ['GET', 'POST']);
  const { timeout = 30_000, maxSize = MAX_MESSAGE_SIZE } = options;
  const [url, headers] = [httpUrl(address), httpHeaders(options.headers)];
  const body = options.method === 'GET' ? undefined : request.der;
  if (!body) url.pathname = `${url.pathname.replace(/\/$/, '')}/${encodeURIComponent(toBase64(request.der))}`;
  else if (!headers.has('content-type')) headers.set('content-type', 'application/ocsp-request');
  return new OcspResponse(await download(url, { ...options, headers: [...headers], body, timeout, maxSize }));
}

export interface CheckOcspOptions
  extends Omit<VerifyOcspOptions, 'request'>, OcspHttpOptions, Pick<OcspRequestOptions, 'nonce' | 'signing'> {
  /** By default the first that the certificate names. */
  readonly url?: string | URL;
  /** The digest of the certificate's id. */
  readonly digest?: string;
}

const CHECK_NAMES: OptionNames<CheckOcspOptions> = {
  ...VERIFY_OCSP_NAMES,
  ...SEND_NAMES,
  url: ['string', 'object'],
  digest: 'string',
  nonce: ['bytes', 'boolean'],
  signing: 'object',
};

/**
 * Asks a responder about a certificate, and verifies the response as `verifyOcspResponse` does. The address comes
 * from the certificate, so validate that first. The `response` is fit to staple.
 *
 * @example
 * const { status } = await checkOcsp(registry, { certificate, issuer });
 * if (status !== 'good') throw new Error(`the certificate is ${status}`);
 */
export async function checkOcsp(
  registry: Registry,
  given: WithSources<CheckOcspOptions>,
): Promise<OcspAnswer & { readonly response: OcspResponse }> {
  checkRegistry('checkOcsp', registry);
  const options = await withSources(registry, given);
  checkOptionNames('OCSP', options, CHECK_NAMES);
  const { url = ocspUrls(options.certificate)[0], nonce, signing } = options;
  if (!url) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the certificate names no OCSP responder; pass a url');
  checkIssuer(options);
  const request = await createOcspRequest(registry, { ids: [createCertId(registry, options)], nonce, signing });
  const response = await exchange(url, request, options);
  return { ...(await verifiedAnswer(registry, response, { ...options, request })), response };
}
