// RFC 8446 section 4.1.2, RFC 5246 section 7.4.1.2.

import { decodeUtf8, encodeUtf8 } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import { isServerName } from '../protocol/host-names.ts';
import { type Codec, empty, list, mapped, opaque, rest, struct, uint16, uint32, uint8 } from '../wire/codec.ts';
import { extensionBlock } from './extensions.ts';
import * as fields from './fields.ts';
import { type BodyOf, message } from './message.ts';

export const NO_COMPRESSION = 0;
/** Resumption with a fresh key exchange, RFC 8446 section 4.2.9. */
export const PSK_DHE_KE = 1;

const HOST_NAME = 0;

/** RFC 6066 section 3. */
const serverName: Codec<string> = mapped(
  list(2, struct({ type: uint8, name: opaque(2, 1) })),
  (names, reader) => {
    if (names.length > 1 || names[0]!.type !== HOST_NAME) throw reader.malformed('it must hold one host name');
    const name = decodeUtf8(names[0]!.name);
    if (!isServerName(name)) {
      throw new TlsError('unrecognized_name', 'the client asked for a server name that is not a host name');
    }
    return name;
  },
  (name) => [{ type: HOST_NAME, name: encodeUtf8(name) }],
);

/** RFC 6066 section 8: whether the client wants OCSP. We name no responders, and have no use for a client's. */
const statusRequest: Codec<boolean> = mapped(
  struct({ type: uint8, request: rest }),
  ({ type }) => type === fields.STATUS_TYPE_OCSP,
  () => ({ type: fields.STATUS_TYPE_OCSP, request: new Uint8Array(4) }),
);

const offeredPsks = struct({
  identities: list(2, struct({ identity: opaque(2, 1), obfuscatedAge: uint32 })),
  binders: list(2, opaque(1, 32)),
});

export const clientHello = message(
  'ClientHello',
  struct({
    legacyVersion: uint16,
    random: fields.random,
    sessionId: fields.sessionId,
    suites: fields.idList,
    compressionMethods: list(1, uint8),
    extensions: extensionBlock(
      {
        renegotiation_info: fields.renegotiationInfo,
        server_name: serverName,
        max_fragment_length: fields.maxFragmentLength,
        ec_point_formats: fields.pointFormats,
        supported_groups: fields.idList,
        session_ticket: rest,
        status_request: statusRequest,
        application_layer_protocol_negotiation: fields.protocolNames,
        encrypt_then_mac: empty,
        extended_master_secret: empty,
        post_handshake_auth: empty,
        signature_algorithms: fields.idList,
        signature_algorithms_cert: fields.idList,
        supported_versions: list(1, uint16),
        psk_key_exchange_modes: list(1, uint8),
        key_share: list(2, fields.keyShareEntry, 0),
        cookie: opaque(2, 1),
        early_data: empty,
        certificate_authorities: fields.authorityNames,
        // It must come last, RFC 8446 section 4.2.11.
        pre_shared_key: offeredPsks,
      },
      { optional: true },
    ),
  }),
);

export type ClientHello = BodyOf<typeof clientHello>;

/** The part of an encoded hello that its binders authenticate, RFC 8446 section 4.2.11.2. */
export function withoutBinders(encoded: Uint8Array, binders: readonly Uint8Array[]): Uint8Array {
  return encoded.subarray(0, -binders.reduce((length, binder) => length + 1 + binder.length, 2));
}
