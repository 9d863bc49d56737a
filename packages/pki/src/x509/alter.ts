// Changes after which the signature is not valid. OpenSSL's commands offer them.

import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { copyBytes } from '@cipherbay/core/bytes';
import type { Name } from '../names/name.ts';
import { CertificateRequest } from './request.ts';
import type { Signed } from './signed.ts';

export function withSubject(request: CertificateRequest, subject: Name): CertificateRequest {
  const [content, algorithm, signature] = parseAsn1(request.der);
  const fields = Array.from(content!, ({ bytes }) => bytes).with(1, subject.der);
  return new CertificateRequest(der.sequence(der.sequenceOf(fields), algorithm!.bytes, signature!.bytes));
}

/** The encoding, with the last bit of the signature flipped. */
export function withBadSignature(signed: Pick<Signed, 'der'>): Uint8Array {
  const bytes = copyBytes(signed.der);
  const [, , signature] = parseAsn1(bytes);
  bytes[signature!.contentEnd - 1]! ^= 1;
  return bytes;
}
