// OpenSSL's SSL_SESSION structure, as `openssl sess_id` and node:tls read and write it.

import { type Bytes, CipherbayError } from '@cipherbay/core';
import { parseAsn1, type Schema, schema } from '@cipherbay/core/asn1';
import { copyBytes, decodeUtf8, encodeUtf8, equalBytes } from '@cipherbay/core/bytes';
import { checkArgument } from '@cipherbay/core/internal';
import { encodePem, type Input, type InputOptions, readObject } from '@cipherbay/core/pem';
import { extend } from '../config/extend.ts';
import { decode, encode, fixed, list, mapped, opaque, struct } from '../wire/codec.ts';
import { type ClientAuth, SESSION_ID_LENGTH, type SessionOrigin, type TlsSession } from './session.ts';

const FORMAT_VERSION = 1;
const EXTENDED_MASTER_SECRET_FLAG = 1;
const MAX_SECRET_LENGTH = 64;

const tagged = <T>(tag: number, inner: Schema<T>): schema.OptionalField<T> =>
  schema.optional(schema.explicit(tag, inner));
const zeroByDefault = (tag: number): schema.DefaultField<number> =>
  schema.withDefault(schema.explicit(tag, schema.number), 0);
const text = schema.transform(schema.octets, decodeUtf8, encodeUtf8);

const suiteId = schema.transform(
  schema.octets,
  (bytes, element) => {
    if (bytes.length !== 2) throw element.error('a cipher suite has two bytes');
    return (bytes[0]! << 8) | bytes[1]!;
  },
  (id) => Uint8Array.of(id >> 8, id),
);

const sslSession = schema.sequence({
  format: schema.number,
  version: schema.number,
  suite: suiteId,
  id: schema.octets,
  secret: schema.octets,
  time: zeroByDefault(1),
  timeout: zeroByDefault(2),
  peerCertificate: tagged(3, schema.any),
  idContext: tagged(4, schema.octets),
  verifyResult: zeroByDefault(5),
  serverName: tagged(6, text),
  pskIdentityHint: tagged(7, schema.octets),
  pskIdentity: tagged(8, schema.octets),
  ticketLifetime: zeroByDefault(9),
  ticket: tagged(10, schema.octets),
  compression: tagged(11, schema.octets),
  srpUser: tagged(12, schema.octets),
  flags: zeroByDefault(13),
  ticketAgeAdd: zeroByDefault(14),
  maxEarlyData: zeroByDefault(15),
  alpn: tagged(16, text),
  maxFragmentCode: zeroByDefault(17),
  applicationData: tagged(18, schema.octets),
  group: tagged(19, schema.number),
});

/** The origin travels as application data, which OpenSSL keeps as it is. */
const ORIGIN_MARK = encodeUtf8('cipherbay 1');
const markedOrigin = struct({
  mark: fixed(ORIGIN_MARK.length),
  clientAuth: mapped(opaque(1), (bytes) => decodeUtf8(bytes) as ClientAuth, encodeUtf8),
  intermediates: list(3, opaque(3, 1), 0),
});

function readOrigin(data: Uint8Array | undefined): SessionOrigin | undefined {
  if (!data || !equalBytes(data.subarray(0, ORIGIN_MARK.length), ORIGIN_MARK)) return undefined;
  try {
    const { clientAuth, intermediates } = decode(markedOrigin, data, 'session');
    return { clientAuth, intermediates };
  } catch (cause) {
    throw new CipherbayError('ERR_MALFORMED', 'the certificate chain in the TLS session is damaged', { cause });
  }
}

export function decodeSession(der: Uint8Array): TlsSession {
  const { format, flags, pskIdentityHint, pskIdentity, compression, srpUser, ...fields } = sslSession.read(
    parseAsn1(copyBytes(der), { name: 'the TLS session' }),
  );
  if (format !== FORMAT_VERSION || fields.id.length > SESSION_ID_LENGTH || fields.secret.length > MAX_SECRET_LENGTH) {
    throw new CipherbayError('ERR_MALFORMED', 'the TLS session has an unknown version, or too long an id or secret');
  }
  if (pskIdentityHint ?? pskIdentity ?? compression ?? srpUser) {
    throw new CipherbayError('ERR_UNSUPPORTED', 'the TLS session uses a PSK identity, SRP or compression');
  }
  const origin = readOrigin(fields.applicationData);
  const extendedMasterSecret = (flags & EXTENDED_MASTER_SECRET_FLAG) !== 0;
  return extend(fields, { extendedMasterSecret, origin, applicationData: origin ? undefined : fields.applicationData });
}

/** A session as DER, in OpenSSL's format. It holds the session's secret. */
export function encodeSession(session: TlsSession): Bytes {
  checkArgument(session, 'session', 'object');
  const { origin, ticketLifetime = 0, ticketAgeAdd = 0, maxEarlyData = 0, maxFragmentCode = 0 } = session;
  return sslSession.write(
    extend(session, {
      format: FORMAT_VERSION,
      ticketLifetime,
      ticketAgeAdd,
      maxEarlyData,
      maxFragmentCode,
      flags: session.extendedMasterSecret ? EXTENDED_MASTER_SECRET_FLAG : 0,
      applicationData: origin ? encode(markedOrigin, { mark: ORIGIN_MARK, ...origin }) : session.applicationData,
    }),
  );
}

/** A session as PEM, as `openssl s_client -sess_out` writes it. It holds the session's secret. */
export function sessionToPem(session: TlsSession): string {
  checkArgument(session, 'session', 'object');
  return encodePem('SSL SESSION PARAMETERS', encodeSession(session));
}

/**
 * Reads a session in OpenSSL's format, PEM or DER.
 *
 * @example
 * context.connect(events, { host, session: readSession(await readFile('session.pem')) });
 */
export function readSession(input: Input, options?: InputOptions): TlsSession {
  return decodeSession(readObject(input, 'TLS session', options).der);
}
