// RFC 8446 sections 4.1.3 and 4.1.4, RFC 5246 section 7.4.1.3.

import { encodeUtf8, equalBytes, fromHex } from '@cipherbay/core/bytes';
import { TLS12 } from '../protocol/versions.ts';
import { empty, opaque, struct, uint16, uint8 } from '../wire/codec.ts';
import { extensionBlock, type ExtensionName } from './extensions.ts';
import * as fields from './fields.ts';
import { type BodyOf, message, MESSAGE_HEADER_LENGTH, type RawMessage } from './message.ts';

const head = {
  legacyVersion: uint16,
  random: fields.random,
  sessionId: fields.sessionId,
  suite: uint16,
  compressionMethod: uint8,
};

const tls13Extensions = { supported_versions: uint16, key_share: fields.keyShareEntry, pre_shared_key: uint16 };

const tls12Extensions = {
  renegotiation_info: fields.renegotiationInfo,
  server_name: empty,
  max_fragment_length: fields.maxFragmentLength,
  ec_point_formats: fields.pointFormats,
  session_ticket: empty,
  status_request: empty,
  application_layer_protocol_negotiation: fields.selectedProtocol,
  encrypt_then_mac: empty,
  extended_master_secret: empty,
};

export const TLS13_EXTENSIONS = Object.keys(tls13Extensions) as ExtensionName[];
/** Some load balancers echo supported_groups in TLS 1.2, and OpenSSL lets them. */
export const TLS12_EXTENSIONS = [...Object.keys(tls12Extensions), 'supported_groups'] as ExtensionName[];

export const serverHello = message(
  'ServerHello',
  struct({ ...head, extensions: extensionBlock({ ...tls13Extensions, ...tls12Extensions }, { optional: true }) }),
);

export type ServerHello = BodyOf<typeof serverHello>;

export const helloRetryRequest = message(
  'ServerHello',
  struct({
    ...head,
    extensions: extensionBlock({ supported_versions: uint16, key_share: uint16, cookie: opaque(2, 1) }),
  }),
);

export type HelloRetryRequest = BodyOf<typeof helloRetryRequest>;

/** SHA-256 of "HelloRetryRequest". */
export const RETRY_RANDOM = fromHex('cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c');

export function isRetryRequest({ type, bytes }: RawMessage): boolean {
  const start = MESSAGE_HEADER_LENGTH + 2;
  return type === serverHello.type && equalBytes(bytes.subarray(start, start + fields.RANDOM_LENGTH), RETRY_RANDOM);
}

/** How the random ends when a server that has a later version settles for `version`. */
export function downgradeMark(version: number): Uint8Array {
  return encodeUtf8(version === TLS12 ? 'DOWNGRD\x01' : 'DOWNGRD\x00');
}
