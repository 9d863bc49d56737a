// Fields that several messages share.

import { decodeUtf8, encodeUtf8 } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import { type Codec, fixed, list, mapped, opaque, struct, uint16, uint8, type ValueOf } from '../wire/codec.ts';

export const RANDOM_LENGTH = 32;
export const NO_BYTES = new Uint8Array(0);

export const random = fixed(RANDOM_LENGTH);
export const sessionId = opaque(1, 0, 32);

/** Groups, suites or signature schemes. */
export const idList = list(2, uint16);

export const keyShareEntry = struct({ group: uint16, share: opaque(2, 1) });
export type KeyShareEntry = ValueOf<typeof keyShareEntry>;

/** RFC 7301 section 3.1. */
export const protocolNames = list(2, mapped(opaque(1, 1), decodeUtf8, encodeUtf8));

export const selectedProtocol: Codec<string> = mapped(
  protocolNames,
  (protocols, reader) => {
    if (protocols.length > 1) throw reader.malformed('it selects more than one protocol');
    return protocols[0]!;
  },
  (protocol) => [protocol],
);

export const fragmentCode = (length: number): number => Math.log2(length) - 8;

/** RFC 6066 section 4, as a length in bytes. */
export const maxFragmentLength: Codec<number> = mapped(
  uint8,
  (code) => {
    if (code < 1 || code > 4) throw new TlsError('illegal_parameter', `${code} is not a maximum fragment length`);
    return 256 << code;
  },
  fragmentCode,
);

/** RFC 8422 section 5.1.2. */
export const pointFormats = list(1, uint8);
export const UNCOMPRESSED = 0;

/** RFC 5746 section 3.2. */
export const renegotiationInfo = opaque(1);

/** The DER of each name, RFC 8446 section 4.2.4. */
export const authorityNames = list(2, opaque(2, 1), 0);

export const STATUS_TYPE_OCSP = 1;

/** RFC 6066 section 8. */
export const stapledResponse: Codec<Uint8Array> = mapped(
  struct({ type: uint8, response: opaque(3, 1) }),
  ({ type, response }, reader) => {
    if (type !== STATUS_TYPE_OCSP) throw reader.malformed('the status is not an OCSP response');
    return response;
  },
  (response) => ({ type: STATUS_TYPE_OCSP, response }),
);
