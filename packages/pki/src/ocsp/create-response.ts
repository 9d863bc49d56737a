import type { Registry } from '@cipherbay/core';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import { type Extension, Extensions } from '../extensions/extensions.ts';
import { withBadSignature } from '../x509/alter.ts';
import type { CertId } from '../ocsp-messages/cert-id.ts';
import {
  BASIC_RESPONSE,
  envelope,
  keyHashOf,
  type OcspCertificateStatus,
  OcspResponse,
  type OcspResponseStatus,
  RESPONSE_STATUSES,
  responseData,
} from '../ocsp-messages/response.ts';
import { OCSP_SIGNING_NAMES, type OcspSigningOptions, signatureFields } from '../ocsp-messages/signature.ts';
import { withSources, type WithSources } from '../x509/sources.ts';

export type OcspAnswerInput = OcspCertificateStatus & {
  readonly id: CertId;
  /** By default the time at which the response is produced. */
  readonly thisUpdate?: Date;
  /** Without it, newer information is always to be had. */
  readonly nextUpdate?: Date;
  readonly extensions?: Iterable<Extension>;
};

export interface OcspResponseOptions extends OcspSigningOptions {
  readonly answers: readonly OcspAnswerInput[];
  /** Now by default. */
  readonly producedAt?: Date;
  /** Names the signer by the hash of its key, not by its subject. */
  readonly byKeyHash?: boolean;
  readonly extensions?: Iterable<Extension>;
}

const RESPONSE_NAMES: OptionNames<OcspResponseOptions> = {
  ...OCSP_SIGNING_NAMES,
  answers: 'array',
  producedAt: 'date',
  byKeyHash: 'boolean',
  extensions: 'iterable',
};

const ANSWER_NAMES: OptionNames<OcspAnswerInput> = {
  id: 'object',
  status: 'string',
  revocation: 'object',
  thisUpdate: 'date',
  nextUpdate: 'date',
  extensions: 'iterable',
};

const successful = (bytes: Uint8Array): OcspResponse =>
  new OcspResponse(envelope.write({ status: RESPONSE_STATUSES.successful, body: { type: BASIC_RESPONSE, bytes } }));

/**
 * Signs a response, such as one to staple. `OcspResponder` answers requests.
 *
 * @example
 * const id = createCertId(registry, { certificate, issuer });
 * await createOcspResponse(registry, { signer: issuer, key, answers: [{ id, status: 'good', nextUpdate }] });
 */
export async function createOcspResponse(
  registry: Registry,
  given: WithSources<OcspResponseOptions>,
): Promise<OcspResponse> {
  checkRegistry('createOcspResponse', registry);
  const options = await withSources(registry, given);
  checkOptionNames('OCSP response', options, RESPONSE_NAMES);
  for (const answer of options.answers) checkOptionNames('OCSP answer', answer, ANSWER_NAMES);
  return signResponse(registry, options);
}

/** {@link createOcspResponse} for a caller that takes more options, and has checked them. */
export async function signResponse(registry: Registry, options: OcspResponseOptions): Promise<OcspResponse> {
  const { signer, producedAt = new Date() } = options;
  const content = responseData.write({
    version: 0,
    responder: options.byKeyHash
      ? { type: 'keyHash', value: keyHashOf(registry, signer) }
      : { type: 'name', value: signer.subject },
    producedAt,
    answers: options.answers.map((answer) => ({
      id: answer.id,
      status:
        answer.status === 'revoked'
          ? { type: answer.status, value: answer.revocation }
          : { type: answer.status, value: null },
      thisUpdate: answer.thisUpdate ?? producedAt,
      nextUpdate: answer.nextUpdate,
      extensions: new Extensions([...(answer.extensions ?? [])]),
    })),
    extensions: new Extensions([...(options.extensions ?? [])]),
  });
  return successful(der.sequence(content, ...(await signatureFields(registry, content, options))));
}

/** A response that reports an error, which is never signed. */
export function ocspErrorResponse(status: Exclude<OcspResponseStatus, 'successful'>): OcspResponse {
  return new OcspResponse(envelope.write({ status: RESPONSE_STATUSES[status] }));
}

/** The response, with the last bit of any signature flipped. */
export function withBadOcspSignature(response: OcspResponse): OcspResponse {
  const { body } = envelope.read(parseAsn1(response.der));
  return body ? successful(withBadSignature({ der: body.bytes })) : response;
}
