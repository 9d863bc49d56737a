// A request in the path of a GET, RFC 6960 appendix A.1.

import { fromBase64 } from '@cipherbay/core/bytes';
import { OcspRequest } from '../ocsp-messages/request.ts';
import { unlessMalformed } from '../x509/damage.ts';

/** The most places in a path that are tried as the start of the request. */
const MAX_STARTS = 8;

/** The base64 of a SEQUENCE starts with `M`. Any prefix is passed over, and not all clients escape the slashes. */
export function requestInPath(path: string): Uint8Array {
  const text = path.replaceAll(/%([\da-f]{2})/gi, (_, hex: string) => String.fromCharCode(Number.parseInt(hex, 16)));
  for (const { index } of [...text.matchAll(/\/M[A-I]/g)].slice(0, MAX_STARTS)) {
    const request = unlessMalformed(() => new OcspRequest(fromBase64(text.slice(index + 1))));
    if (request) return request.der;
  }
  return new Uint8Array();
}
