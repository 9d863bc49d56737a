import { type Awaitable, CipherbayError, type Registry } from '@cipherbay/core';
import {
  checkArgument,
  checkKeySource,
  checkOptionNames,
  checkRegistry,
  isPrivateKey,
  type OptionNames,
} from '@cipherbay/core/internal';
import { type IndexEntry, revocationExtensions } from '../ca/index-entry.ts';
import { checkIssuerKey, chooseSignature } from '../issuing/sign.ts';
import { checkVerifyOptions } from '../verify/check-options.ts';
import type { VerifyOptions } from '../verify/options.ts';
import { isDamage, unlessMalformed } from '../x509/damage.ts';
import type { Certificate } from '../x509/certificate.ts';
import { type CertId, createCertId, namesIssuer } from '../ocsp-messages/cert-id.ts';
import { withCertificates, withSources, type WithSources } from '../x509/sources.ts';
import { type OcspAnswerInput, ocspErrorResponse, type OcspResponseOptions, signResponse } from './create-response.ts';
import { isNonceLength, NONCE, unknownCritical } from '../ocsp-messages/extensions.ts';
import { OcspRequest } from '../ocsp-messages/request.ts';
import type { OcspResponse } from '../ocsp-messages/response.ts';
import { OCSP_SIGNING_NAMES } from '../ocsp-messages/signature.ts';
import { verifyOcspRequest } from './signer.ts';

/** Where a responder looks a certificate up: a `CaIndex`, `watchIndex(path)` or a database of your own. */
export interface OcspIndex {
  find(serialNumber: bigint, issuer: Certificate): Awaitable<Pick<IndexEntry, 'status' | 'revocation'> | undefined>;
}

export interface OcspResponderOptions extends Omit<OcspResponseOptions, 'answers' | 'producedAt' | 'extensions'> {
  /** The CAs to answer for. The certificates of any other are `unknown`. */
  readonly issuers: readonly Certificate[];
  readonly index: OcspIndex;
  /** Seconds until `nextUpdate`, which is left out by default. */
  readonly validitySeconds?: number;
  /** The digest of the ids in a response; by default that of the request. */
  readonly idDigest?: string;
  /** Answers only requests whose signer this trusts. By default a request's signature is not looked at. */
  readonly requesters?: VerifyOptions;
  /** The most certificates in one request; 1,000 by default. */
  readonly maxQueries?: number;
}

const RESPONDER_NAMES: OptionNames<OcspResponderOptions> = {
  ...OCSP_SIGNING_NAMES,
  byKeyHash: 'boolean',
  issuers: true,
  index: 'object',
  validitySeconds: 'number',
  idDigest: 'string',
  requesters: 'object',
  maxQueries: 'number',
};

function checkKey(registry: Registry, options: OcspResponderOptions): void {
  checkIssuerKey(registry, options.signer, options.key);
  chooseSignature(registry, options);
}

/**
 * Answers OCSP requests from a CA's index. `serveOcsp` puts it on HTTP.
 *
 * @example
 * const responder = new OcspResponder(registry, { issuers: [ca], index, signer: ca, key, validitySeconds: 3600 });
 * const { der } = await responder.respond(requestBytes);
 */
export class OcspResponder {
  readonly #registry: Registry;
  #options: OcspResponderOptions;

  /**
   * Throws at once if an option is not known, or the key does not suit the signer or the digest. A key that is not a
   * handle is loaded, and checked, at the first request.
   */
  constructor(registry: Registry, given: WithSources<OcspResponderOptions>) {
    checkRegistry('OcspResponder', registry);
    checkArgument(given, 'options', 'object');
    const options = withCertificates(given);
    checkOptionNames('OCSP responder', options, RESPONDER_NAMES);
    if (options.requesters) checkVerifyOptions(options.requesters);
    checkKeySource(options.key, 'key');
    if (isPrivateKey(options.key)) checkKey(registry, options);
    if (options.idDigest) createCertId(registry, { certificate: 0n, issuer: options.signer, digest: options.idDigest });
    this.#registry = registry;
    this.#options = options;
  }

  /** Whatever the client got wrong comes back as an error response. It throws if the index, the key or the trust fails. */
  async respond(given: OcspRequest | Uint8Array): Promise<OcspResponse> {
    checkArgument(given, 'request', OcspRequest, 'bytes');
    if (!isPrivateKey(this.#options.key)) {
      const options = await withSources<OcspResponderOptions>(this.#registry, this.#options);
      checkKey(this.#registry, options);
      this.#options = options;
    }
    const request = given instanceof OcspRequest ? given : unlessMalformed(() => new OcspRequest(given));
    if (!request || !this.#isWellFormed(request)) return ocspErrorResponse('malformedRequest');
    return (await this.#refusal(request)) ?? this.#answer(request);
  }

  #isWellFormed({ version, queries, extensions, nonce }: OcspRequest): boolean {
    const { maxQueries = 1000 } = this.#options;
    if (version !== 1 || queries.length === 0 || queries.length > maxQueries) return false;
    return (!nonce || isNonceLength(nonce)) && !unknownCritical(extensions, ...queries.map((it) => it.extensions));
  }

  async #refusal(request: OcspRequest): Promise<OcspResponse | undefined> {
    const { requesters } = this.#options;
    if (!requesters) return undefined;
    if (!request.signature) return ocspErrorResponse('sigRequired');
    try {
      await verifyOcspRequest(this.#registry, request, requesters);
      return undefined;
    } catch (error) {
      const isClientsFault = isDamage(error) || (error instanceof CipherbayError && error.code === 'ERR_UNTRUSTED');
      if (!isClientsFault) throw error;
      return ocspErrorResponse('unauthorized');
    }
  }

  async #answer(request: OcspRequest): Promise<OcspResponse> {
    const { validitySeconds } = this.#options;
    const producedAt = new Date();
    const nextUpdate =
      validitySeconds === undefined ? undefined : new Date(producedAt.getTime() + 1000 * validitySeconds);
    const answers: OcspAnswerInput[] = [];
    for (const { id } of request.queries) answers.push({ ...(await this.#lookUp(id, producedAt)), nextUpdate });
    const extensions = [...request.extensions].filter(({ oid }) => oid === NONCE);
    return signResponse(this.#registry, { ...this.#options, producedAt, answers, extensions });
  }

  async #lookUp(asked: CertId, now: Date): Promise<OcspAnswerInput> {
    const { issuers, index, idDigest: digest } = this.#options;
    const issuer = issuers.find((candidate) => namesIssuer(this.#registry, asked, candidate));
    if (!issuer) return { id: asked, status: 'unknown' };
    const id = digest ? createCertId(this.#registry, { certificate: asked.serialNumber, issuer, digest }) : asked;
    const { status, revocation } = (await index.find(id.serialNumber, issuer)) ?? {};
    if (revocation) return { id, status: 'revoked', revocation, extensions: revocationExtensions(revocation) };
    // Many clients take `unknown` for good enough, so a revocation is reported even where its date is not on record.
    if (status === 'revoked') return { id, status, revocation: { date: now } };
    return { id, status: status === 'valid' ? 'good' : 'unknown' };
  }
}
