import { type Bytes, CipherbayError, type Registry } from '@cipherbay/core';
import { type Asn1Element, parseAsn1, schema } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkArgument } from '@cipherbay/core/internal';
import { type Input, type InputOptions, readObject } from '@cipherbay/core/pem';
import type { Extensions } from '../extensions/extensions.ts';
import { reasonCode, type RevocationReason } from '../extensions/revocation.ts';
import { distinguishedName, type Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { type CertId, certId, identifies, type OcspSubject } from './cert-id.ts';
import { extensionsField, nonceIn } from './extensions.ts';
import { keyEncodings } from './key-encodings.ts';
import { MAX_MESSAGE_SIZE, versionField } from './request.ts';
import { OcspSignature } from './signature.ts';

const { explicit, generalizedTime, implicit, optional, sequence } = schema;

export const BASIC_RESPONSE = '1.3.6.1.5.5.7.48.1.1';

export const RESPONSE_STATUSES = {
  successful: 0,
  malformedRequest: 1,
  internalError: 2,
  tryLater: 3,
  sigRequired: 5,
  unauthorized: 6,
} as const;

export type OcspResponseStatus = keyof typeof RESPONSE_STATUSES;

export const envelope = sequence({
  status: schema.enumerated,
  body: optional(explicit(0, sequence({ type: schema.oid, bytes: schema.octets }))),
});

export const responseData = sequence({
  version: versionField,
  responder: schema.choice({ name: explicit(1, distinguishedName), keyHash: explicit(2, schema.octets) }),
  producedAt: generalizedTime,
  answers: schema.sequenceOf(
    sequence({
      id: certId,
      status: schema.choice({
        good: implicit(0, schema.nullValue),
        revoked: implicit(1, sequence({ date: generalizedTime, reason: optional(explicit(0, reasonCode)) })),
        unknown: implicit(2, schema.nullValue),
      }),
      thisUpdate: generalizedTime,
      nextUpdate: optional(explicit(0, generalizedTime)),
      extensions: extensionsField(1),
    }),
  ),
  extensions: extensionsField(1),
});

export type OcspCertificateStatus =
  | { readonly status: 'good' | 'unknown'; readonly revocation?: undefined }
  | { readonly status: 'revoked'; readonly revocation: { readonly date: Date; readonly reason?: RevocationReason } };

/** What a response says of one certificate: a SingleResponse. */
export type OcspAnswer = OcspCertificateStatus & {
  readonly id: CertId;
  readonly thisUpdate: Date;
  readonly nextUpdate?: Date;
  readonly extensions: Extensions;
};

/** The contents of a successful response. None of it can be believed before it is verified. */
export interface BasicOcspResponse {
  readonly version: number;
  /** The signer's subject, or the SHA-1 hash of its key. */
  readonly responder:
    | { readonly type: 'name'; readonly value: Name }
    | { readonly type: 'keyHash'; readonly value: Uint8Array };
  readonly producedAt: Date;
  readonly answers: readonly OcspAnswer[];
  readonly extensions: Extensions;
  readonly nonce: Uint8Array | undefined;
  readonly signature: OcspSignature;
}

function readBasic(element: Asn1Element): BasicOcspResponse {
  return element.sequence((fields) => {
    const content = fields.next('tbsResponseData');
    const data = responseData.read(content);
    const answers = data.answers.map(({ status, ...rest }): OcspAnswer =>
      status.type === 'revoked'
        ? { ...rest, status: status.type, revocation: status.value }
        : { ...rest, status: status.type },
    );
    const signature = new OcspSignature(content, fields);
    return { ...data, version: data.version + 1, answers, nonce: nonceIn(data.extensions), signature };
  });
}

/** An OCSP response, RFC 6960 section 4.2. */
export class OcspResponse {
  readonly der: Bytes;
  readonly status: OcspResponseStatus;
  /** Present exactly when the status is `successful`. */
  readonly basic: BasicOcspResponse | undefined;

  /** Takes exactly one response in DER. For the contents of a file, use `readOcspResponse`. */
  constructor(der: Uint8Array) {
    checkArgument(der, 'der', 'bytes');
    const element = parseAsn1(der, { name: 'OCSP response', maxSize: MAX_MESSAGE_SIZE });
    const { status: code, body } = envelope.read(element);
    const status = (Object.keys(RESPONSE_STATUSES) as OcspResponseStatus[]).find(
      (it) => RESPONSE_STATUSES[it] === code,
    );
    if (!status) throw element.error(`${code} is not a response status`);
    this.der = der;
    this.status = status;
    if (status !== 'successful') return;
    if (!body) throw element.error('it is successful but empty');
    if (body.type !== BASIC_RESPONSE) throw element.error(`its type ${body.type} is not known`, 'ERR_UNSUPPORTED');
    this.basic = readBasic(parseAsn1(body.bytes, { name: 'basic OCSP response' }));
  }
}

/** The response in DER, PEM or bare base64. */
export function readOcspResponse(input: Input, options?: InputOptions): OcspResponse {
  return new OcspResponse(readObject(input, 'OCSP response', options).der);
}

export const untrusted = (problem: string): CipherbayError =>
  new CipherbayError('ERR_UNTRUSTED', `the OCSP response cannot be relied on: ${problem}`);

export function basicOf({ basic, status }: OcspResponse): BasicOcspResponse {
  if (basic) return basic;
  throw new CipherbayError('ERR_OCSP_RESPONDER', `the OCSP responder gave no status, but the error ${status}`);
}

/** What the response says of the subject. Should it say several things, a revocation comes first, then the newest. */
export function answerFor(registry: Registry, basic: BasicOcspResponse, subject: OcspSubject): OcspAnswer | undefined {
  const answers = basic.answers.filter(({ id }) => identifies(registry, id, subject));
  answers.sort((a, b) => b.thisUpdate.getTime() - a.thisUpdate.getTime());
  return answers.find(({ status }) => status === 'revoked') ?? answers[0];
}

export const keyHashOf = (registry: Registry, { publicKeyInfo }: Certificate): Uint8Array =>
  registry.digest('sha1').hash(publicKeyInfo.key);

/** Whether the response names this certificate as its signer. */
export function namesResponder(registry: Registry, { responder }: BasicOcspResponse, signer: Certificate): boolean {
  if (responder.type === 'name') return responder.value.equals(signer.subject);
  return equalBytes(responder.value, keyHashOf(registry, signer));
}

/** {@link namesResponder} for a CA, whose certificate may have the key in another encoding than the response hashed. */
export function namesCaAsResponder(registry: Registry, basic: BasicOcspResponse, ca: Certificate): boolean {
  const { responder } = basic;
  if (namesResponder(registry, basic, ca)) return true;
  if (responder.type === 'name') return false;
  return keyEncodings(registry, ca).some((key) => equalBytes(responder.value, registry.digest('sha1').hash(key)));
}
