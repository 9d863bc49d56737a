// ServerKeyExchange and ClientKeyExchange, whose form depends on the suite.

import { bytesToBigInt, concatBytes } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import { TLS12 } from '../protocol/versions.ts';
import { type Codec, opaque, struct, uint16 } from '../wire/codec.ts';
import { signed, type Signed } from './certificate-verify.ts';
import { message, MESSAGE_HEADER_LENGTH, type MessageKind } from './message.ts';

const NAMED_CURVE = 3;

const namedCurve: Codec<number> = {
  read(reader) {
    if (reader.integer(1) === NAMED_CURVE) return uint16.read(reader);
    throw new TlsError('illegal_parameter', 'the server sent explicit curve parameters, which are not supported');
  },
  write: (builder, group) => builder.integer(1, NAMED_CURVE).integer(2, group),
};

/** RFC 8422 section 5.4. */
export const ecdhParams = struct({ group: namedCurve, share: opaque(1, 1) });

/** RFC 5246 section 7.4.3. */
export const dhParams = struct({ p: opaque(2, 1), g: opaque(2, 1), share: opaque(2, 1) });

/** RFC 7919 sections 3 and 4, which ask for another alert than TLS 1.3 does. */
export function checkedDhShare(share: Uint8Array, p: bigint): Uint8Array {
  const y = bytesToBigInt(share);
  if (y > 1n && y < p - 1n) return share;
  throw new TlsError('handshake_failure', "the peer's DH share is out of range", { code: 'ERR_TLS_PROTOCOL' });
}

export function serverKeyExchange<Params>(
  params: Codec<Params>,
  version: number,
): MessageKind<{ readonly params: Params; readonly proof: Signed }> {
  return message('ServerKeyExchange', struct({ params, proof: signed(version) }));
}

export interface Randoms {
  readonly client: Uint8Array;
  readonly server: Uint8Array;
}

/** What a ServerKeyExchange signs. */
export function signedParams(randoms: Randoms, params: Uint8Array): Uint8Array {
  return concatBytes([randoms.client, randoms.server, params]);
}

/** The parameters as they were received, so that the signature is checked on those very bytes. */
export function receivedParams(encoded: Uint8Array, proof: Signed, version: number): Uint8Array {
  const schemeLength = version >= TLS12 ? 2 : 0;
  return encoded.subarray(MESSAGE_HEADER_LENGTH, -(schemeLength + 2 + proof.signature.length));
}

/** RFC 5246 section 7.4.7, RFC 8422 section 5.7. */
export const clientKeyExchange = {
  ECDHE: message('ClientKeyExchange', opaque(1, 1)),
  DHE: message('ClientKeyExchange', opaque(2, 1)),
  RSA: message('ClientKeyExchange', opaque(2)),
};
