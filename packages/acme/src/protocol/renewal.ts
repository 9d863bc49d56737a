// Renewal information, RFC 9773.

import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { toBase64Url } from '@cipherbay/core/internal';
import type { Certificate } from '@cipherbay/pki';

export interface RenewalWindow {
  readonly start: Date;
  readonly end: Date;
}

/** Section 4.1. A certificate without an authority key identifier has none. */
export function certificateId({ extensions, serialNumber }: Certificate): string | undefined {
  const keyId = extensions.get('authorityKeyIdentifier')?.keyId;
  return keyId && `${toBase64Url(keyId)}.${toBase64Url(parseAsn1(der.integer(serialNumber)).content)}`;
}

/** From two thirds to three quarters of a certificate's life, which leaves time to notice a failure. */
export function usualWindow({ notBefore, notAfter }: Certificate): RenewalWindow {
  const at = (share: number): Date => new Date(Number(notBefore) + share * (Number(notAfter) - Number(notBefore)));
  return { start: at(2 / 3), end: at(3 / 4) };
}
