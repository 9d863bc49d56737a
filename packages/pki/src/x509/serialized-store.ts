// The certificate stores that Windows exports, as MS-OSHARED section 2.3.2.5 describes them.

import { CipherbayError } from '@cipherbay/core';
import { equalBytes } from '@cipherbay/core/bytes';
import { Certificate } from './certificate.ts';
import { Crl } from './crl.ts';

/** A version of 0, and `CERT`. */
const MAGIC = /* @__PURE__ */ Uint8Array.of(0, 0, 0, 0, 0x43, 0x45, 0x52, 0x54);
/** An element's id, its encoding and its length. */
const HEADER = 12;
const [END, CERTIFICATE, CRL] = [0, 32, 33];

export const isSerializedStore = (bytes: Uint8Array): boolean => equalBytes(bytes.subarray(0, MAGIC.length), MAGIC);

/**
 * The certificates and CRLs of a store. Its other elements are properties, which can limit what Windows trusts a root
 * for. They are lost, so a store is listed only on request, and is never taken for a file of certificates.
 */
export function readSerializedStore(bytes: Uint8Array, source: string): (Certificate | Crl)[] {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const found = [];
  for (let at = MAGIC.length; at + HEADER <= bytes.length;) {
    const [id, length] = [view.getUint32(at, true), view.getUint32(at + 8, true)];
    if (id === END) return found;
    const value = bytes.subarray(at + HEADER, (at += HEADER + length));
    if (value.length < length) break;
    if (id === CERTIFICATE) found.push(new Certificate(value));
    if (id === CRL) found.push(new Crl(value));
  }
  throw new CipherbayError('ERR_MALFORMED', `${source} is a Microsoft certificate store that is truncated or damaged`);
}
