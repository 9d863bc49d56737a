// Requests and responses as `ocsp -text` prints them.

import { oids } from '@cipherbay/core/asn1';
import { checkArgument } from '@cipherbay/core/internal';
import { reasonNumber } from '../extensions/revocation.ts';
import { certificateText } from '../text/certificate.ts';
import { hexInteger, indented, spaces, upperHex } from '../text/characters.ts';
import { dateText } from '../text/date.ts';
import { extensionsText } from '../text/extensions.ts';
import { nameOnItsLine } from '../text/general-name.ts';
import { nameText } from '../text/name.ts';
import { signatureText } from '../text/signature.ts';
import { styleOf } from '../text/style.ts';
import type { CertId } from '../ocsp-messages/cert-id.ts';
import { OcspRequest } from '../ocsp-messages/request.ts';
import { type OcspAnswer, OcspResponse, RESPONSE_STATUSES } from '../ocsp-messages/response.ts';
import type { OcspSignature } from '../ocsp-messages/signature.ts';

const lines = (indent: number, items: readonly (string | undefined)[]): string =>
  `${indented(
    spaces(indent),
    items.filter((item) => item !== undefined),
  )}\n`;

/** OpenSSL breaks hex after every 35 bytes. */
const wrapped = (hex: string): string => hex.replaceAll(/[\dA-F]{70}(?!$)/g, '$&\\\n') || '0';

const versionLine = (version: number): string => `Version: ${version} (0x${(version - 1).toString(16)})`;

function idLines({ hashAlgorithm, issuerNameHash, issuerKeyHash, serialNumber }: CertId): string[] {
  return [
    'Certificate ID:',
    `  Hash Algorithm: ${oids.longName(hashAlgorithm.oid)}`,
    `  Issuer Name Hash: ${wrapped(upperHex(issuerNameHash))}`,
    `  Issuer Key Hash: ${wrapped(upperHex(issuerKeyHash))}`,
    `  Serial Number: ${wrapped(hexInteger(serialNumber))}`,
  ];
}

function signatureSection({ signatureAlgorithm, signature, certificates }: OcspSignature): string {
  const described = certificates.map((item) => certificateText(item, { names: 'compat' }) + item.toPem());
  return signatureText(signatureAlgorithm, signature) + described.join('');
}

/** What `ocsp -req_text` prints. */
export function ocspRequestText(request: OcspRequest): string {
  checkArgument(request, 'request', OcspRequest);
  const { version, requestorName, queries, extensions, signature } = request;
  const requestor = requestorName && `Requestor Name: ${nameOnItsLine(requestorName, styleOf())}`;
  return [
    'OCSP Request Data:\n',
    lines(4, [versionLine(version), requestor, 'Requestor List:']),
    ...queries.flatMap((query) => [
      lines(8, idLines(query.id)),
      extensionsText(query.extensions, { title: 'Request Single Extensions', indent: 8 }),
    ]),
    extensionsText(extensions, { title: 'Request Extensions', indent: 4 }),
    signature ? signatureSection(signature) : '',
  ].join('');
}

function answerText({ id, status, revocation, thisUpdate, nextUpdate, extensions }: OcspAnswer): string {
  const reason = revocation?.reason;
  const fields = lines(4, [
    ...idLines(id),
    `Cert Status: ${status}`,
    revocation && `Revocation Time: ${dateText(revocation.date)}`,
    reason && `Revocation Reason: ${reason} (0x${reasonNumber(reason).toString(16)})`,
    `This Update: ${dateText(thisUpdate)}`,
    nextUpdate && `Next Update: ${dateText(nextUpdate)}`,
  ]);
  return `${fields}${extensionsText(extensions, { title: 'Response Single Extensions', indent: 8 })}\n`;
}

/** What `ocsp -resp_text` prints. */
export function ocspResponseText(response: OcspResponse): string {
  checkArgument(response, 'response', OcspResponse);
  const { status, basic } = response;
  const heading = `OCSP Response Data:\n    OCSP Response Status: ${status.toLowerCase()} (0x${RESPONSE_STATUSES[status]})\n`;
  if (!basic) return heading;
  const { responder } = basic;
  return [
    heading,
    lines(4, [
      'Response Type: Basic OCSP Response',
      versionLine(basic.version),
      `Responder Id: ${responder.type === 'name' ? nameText(responder.value) : wrapped(upperHex(responder.value))}`,
      `Produced At: ${dateText(basic.producedAt)}`,
      'Responses:',
    ]),
    ...basic.answers.map(answerText),
    extensionsText(basic.extensions, { title: 'Response Extensions', indent: 4 }),
    signatureSection(basic.signature),
  ].join('');
}
