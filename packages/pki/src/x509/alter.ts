// Changes that leave the signature as it was, and so no longer valid. The commands offer them for tests.

import { type Asn1Element, der, parseAsn1 } from '@cipherbay/core/asn1';
import { copyBytes } from '@cipherbay/core/bytes';
import type { Name } from '../names/name.ts';
import { Certificate, certificateFields } from './certificate.ts';
import type { PublicKeyInfo } from './public-key-info.ts';
import { CertificateRequest } from './request.ts';
import type { Signed } from './signed.ts';

/** Replaces fields of the signed part. An empty replacement removes its field. */
function replaceFields(
  signed: Signed,
  changes: readonly [Asn1Element | undefined, Uint8Array | undefined][],
): Uint8Array {
  const fields = Array.from(
    parseAsn1(signed.signedBytes),
    ({ offset, bytes }) => changes.find(([field]) => field?.offset === offset)?.[1] ?? bytes,
  );
  const [, algorithm, signature] = parseAsn1(signed.der);
  return der.sequence(der.sequenceOf(fields), algorithm!.bytes, signature!.bytes);
}

export interface Alterations {
  readonly serialNumber?: bigint;
  readonly subject?: Name;
  readonly publicKey?: PublicKeyInfo;
  readonly dropExtensions?: boolean;
}

export function alterCertificate(certificate: Certificate, changes: Alterations): Certificate {
  const fields = certificateFields(parseAsn1(certificate.signedBytes));
  const altered = replaceFields(certificate, [
    [fields.serialNumber, changes.serialNumber === undefined ? undefined : der.integer(changes.serialNumber)],
    [fields.subject, changes.subject?.der],
    [fields.publicKeyInfo, changes.publicKey?.der],
    [fields.extensions, changes.dropExtensions ? new Uint8Array() : undefined],
  ]);
  return new Certificate(altered, certificate.trust);
}

export function alterRequest(request: CertificateRequest, subject: Name): CertificateRequest {
  const [, field] = parseAsn1(request.signedBytes);
  return new CertificateRequest(replaceFields(request, [[field, subject.der]]));
}

/** The encoding, with the last bit of the signature flipped. */
export function withBadSignature(signed: Signed): Uint8Array {
  const bytes = copyBytes(signed.der);
  const [, , signature] = parseAsn1(bytes);
  bytes[signature!.contentEnd - 1]! ^= 1;
  return bytes;
}
