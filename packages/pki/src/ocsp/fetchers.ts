import { CipherbayError, type Registry } from '@cipherbay/core';
import { equalBytes, toBase64 } from '@cipherbay/core/bytes';
import { checkOptions, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { httpUrl } from '../http/download.ts';
import { type Fetched, Fetcher, type FetcherOptions } from '../http/fetcher.ts';
import { accessAddresses } from '../http/issuer-fetcher.ts';
import { type CertId, createCertId } from '../ocsp-messages/cert-id.ts';
import { stalenessOf } from '../ocsp-messages/freshness.ts';
import { keyEncodings } from '../ocsp-messages/key-encodings.ts';
import { createOcspRequest, MAX_MESSAGE_SIZE } from '../ocsp-messages/request.ts';
import { type OcspAnswer, OcspResponse, untrusted } from '../ocsp-messages/response.ts';
import { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { withCertificates, type WithSources } from '../x509/sources.ts';
import { checkIssuer, verifiedAnswer } from './verify.ts';

export interface OcspFetcherOptions extends FetcherOptions {
  /** The responder to ask about every certificate, in place of those that each names. */
  readonly url?: string | URL;
}

export interface StapleFetcherOptions extends OcspFetcherOptions {
  readonly certificate: Certificate;
  readonly issuer: Certificate;
  /** Staples whatever the responder says, even what clients will refuse. */
  readonly unsafeSkipVerification?: boolean;
}

const STAPLE_NAMES: OptionNames<StapleFetcherOptions, FetcherOptions> = {
  url: ['string', 'object'],
  certificate: true,
  issuer: true,
  unsafeSkipVerification: 'boolean',
};

interface Subject {
  readonly certificate: Certificate;
  readonly issuer: Certificate;
}

interface Reply {
  readonly response: OcspResponse;
  /** Present if the response gives a status that can be relied on. */
  readonly answer?: OcspAnswer;
}

const HEADERS = { 'content-type': 'application/ocsp-request' };

const addressesOf = ({ certificate }: Subject, { url }: OcspFetcherOptions): string[] =>
  url === undefined ? accessAddresses(certificate, 'OCSP') : [httpUrl(url).href];

async function statusIn(registry: Registry, response: OcspResponse, subject: Subject): Promise<OcspAnswer> {
  // How strong it must be is for the verification that uses it to say.
  const answer = await verifiedAnswer(registry, response, { ...subject, unsafeAllowWeak: true });
  if (answer.status === 'unknown') throw untrusted('the responder does not know the certificate');
  return answer;
}

/** The first reliable reply of the responders, or else the last reply. The request has no nonce, so caches can serve it. */
async function askInTurn<T>(
  registry: Registry,
  fetcher: Fetcher<T>,
  subject: Subject,
  options: OcspFetcherOptions & Pick<StapleFetcherOptions, 'unsafeSkipVerification'>,
  id = createCertId(registry, subject),
): Promise<Reply | undefined> {
  const { der: body } = await createOcspRequest(registry, { ids: [id], nonce: false });
  let last: Reply | undefined;
  for (const url of addressesOf(subject, options)) {
    const response = await fetcher.ask(url, (bytes) => new OcspResponse(bytes), { body, headers: HEADERS });
    if (!response) continue;
    last = { response };
    if (options.unsafeSkipVerification) break;
    try {
      return { response, answer: await statusIn(registry, response, subject) };
    } catch (error) {
      fetcher.report(error, url);
    }
  }
  return last;
}

/**
 * The ids by which the responder may know the certificate, the likeliest first. The peer picks the issuer's copy, and
 * so the encoding of its key. The certificate's authority key identifier is usually the hash of the CA's own.
 */
function idsOf(registry: Registry, subject: Subject): CertId[] {
  const id = createCertId(registry, subject);
  const hashes = keyEncodings(registry, subject.issuer).map((key) => registry.digest('sha1').hash(key));
  const keyId = unlessMalformed(() => subject.certificate.extensions.get('authorityKeyIdentifier')?.keyId);
  const named = keyId && hashes.find((hash) => equalBytes(hash, keyId));
  return (named ? [named, id.issuerKeyHash] : [id.issuerKeyHash, ...hashes])
    .filter((hash, at, all) => all.findIndex((other) => equalBytes(other, hash)) === at)
    .map((issuerKeyHash) => ({ ...id, issuerKeyHash }));
}

const sizeOf = (replies: readonly Reply[]): number =>
  replies.reduce((sum, { response }) => sum + response.der.length, 0);

/** The newest reliable reply is kept beside any other, so that neither rubbish nor a replay makes us forget it. */
function withEarlier(reply: Reply, earlier: readonly Reply[] = []): Fetched<Reply[]> {
  const best = earlier.find(({ answer }) => answer);
  const isNewest = !best || (reply.answer !== undefined && reply.answer.thisUpdate >= best.answer!.thisUpdate);
  const value = isNewest ? [reply] : [best, reply];
  // RFC 6960 section 4.2.2.1: without a next update, there is always newer information.
  return { value, size: sizeOf(value), until: reply.answer?.nextUpdate?.getTime() ?? 0 };
}

/**
 * A `fetchOcsp` for `verifyCertificate`, which asks each certificate's responder and keeps the answer until its next
 * update. Keep the function between verifications: it holds the cache.
 *
 * @example
 * await verifyCertificate(registry, leaf, { trust, intermediates, fetchOcsp: ocspFetcher(registry), revocation: 'leaf' });
 */
export function ocspFetcher(
  registry: Registry,
  options: OcspFetcherOptions = {},
): (certificate: Certificate, issuer: Certificate) => Promise<OcspResponse[]> {
  checkRegistry('ocspFetcher', registry);
  checkOptions(options);
  const fetcher = new Fetcher<Reply[]>(options, MAX_MESSAGE_SIZE, { url: true });
  if (options.url !== undefined) httpUrl(options.url);
  return async (certificate, issuer) => {
    const subject = withCertificates<Subject>({ certificate, issuer });
    const { issuerNameHash, serialNumber } = createCertId(registry, { ...subject, digest: 'sha256' });
    const keyHash = registry.digest('sha256').hash(keyEncodings(registry, subject.issuer)[0]!);
    const key = `${toBase64(issuerNameHash)} ${toBase64(keyHash)} ${serialNumber}`;
    const replies = await fetcher.get(key, async (earlier) => {
      let reply: Reply | undefined;
      for (const id of idsOf(registry, subject)) {
        reply = await askInTurn(registry, fetcher, subject, options, id);
        if (!reply || reply.answer) break;
      }
      return reply && withEarlier(reply, earlier);
    });
    return (replies ?? []).map(({ response }) => response);
  };
}

/**
 * The `ocspResponse` of a TLS server's credential. The first client waits for the responder. From then on the response
 * is renewed in the background, halfway through its life. While there is none that is valid, nothing is stapled.
 *
 * @example
 * const credentials = { key, certificates: [certificate, issuer], ocspResponse: stapleFetcher(registry, { certificate, issuer }) };
 */
export function stapleFetcher(
  registry: Registry,
  given: WithSources<StapleFetcherOptions>,
): () => Promise<Uint8Array | undefined> {
  checkRegistry('stapleFetcher', registry);
  const options = withCertificates(given);
  const fetcher = new Fetcher<Reply>(options, MAX_MESSAGE_SIZE, STAPLE_NAMES);
  const { certificate, issuer, unsafeSkipVerification } = options;
  if (!(certificate instanceof Certificate && issuer instanceof Certificate))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the options certificate and issuer must each be a Certificate');
  const subject = { certificate, issuer };
  checkIssuer(subject);
  if (addressesOf(subject, options).length === 0)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the certificate names no OCSP responder; pass a url');

  async function load(): Promise<Fetched<Reply> | undefined> {
    const value = await askInTurn(registry, fetcher, subject, options);
    if (!value || !(value.answer ?? unsafeSkipVerification)) return undefined;
    const { thisUpdate, nextUpdate } = value.answer ?? {};
    const until = nextUpdate ? (thisUpdate!.getTime() + nextUpdate.getTime()) / 2 : 0;
    return { value, size: sizeOf([value]), until };
  }
  const usable = (reply: Reply | undefined): Uint8Array | undefined =>
    reply?.answer && stalenessOf(reply.answer, { clockSkewSeconds: 0, time: latestOf(reply.answer) })
      ? undefined
      : reply?.response.der;

  return async () => {
    const kept = usable(fetcher.kept('staple'));
    const latest = fetcher.get('staple', load);
    if (!kept) return usable(await latest);
    // Failures have gone to `onError`, and the next client tries again.
    latest.catch(() => {});
    return kept;
  };
}

/** Now, unless the responder's clock is ahead of ours. */
const latestOf = ({ thisUpdate }: OcspAnswer): Date => new Date(Math.max(Date.now(), thisUpdate.getTime()));
