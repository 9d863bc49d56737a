// The ServerHello of TLS 1.2 and below.

import { equalBytes } from '@cipherbay/core/bytes';
import { extend } from '../../config/extend.ts';
import type { Agreement } from '../../connection/info.ts';
import { type ClientHello, NO_COMPRESSION } from '../../messages/client-hello.ts';
import { RANDOM_LENGTH, UNCOMPRESSED } from '../../messages/fields.ts';
import { downgradeMark, serverHello } from '../../messages/server-hello.ts';
import { TlsError } from '../../protocol/alerts.ts';
import { type CipherSuite, RENEGOTIATION_SCSV } from '../../protocol/suites.ts';
import { TLS12 } from '../../protocol/versions.ts';
import type { Terms12 } from '../../secrets/schedule12.ts';
import type { Handshake } from '../handshake.ts';
import { renegotiationBinding } from '../renegotiation-binding.ts';
import { agreementOf, checkNoWeaker, type Previous } from '../tls12.ts';
import type { Greeting } from './preferences.ts';

export interface HelloChoices {
  readonly suite: CipherSuite;
  readonly sessionId: Uint8Array;
  readonly resumed: boolean;
  /** Whether a NewSessionTicket, or a CertificateStatus, will follow. */
  readonly ticket?: boolean;
  readonly staple?: boolean;
}

/** RFC 5746 sections 3.6 and 3.7. Returns whether the client has secure renegotiation. */
function checkBinding({ extensions, suites }: ClientHello, previous: Previous | undefined): boolean {
  const binding = extensions.renegotiation_info;
  const signalled = suites.includes(RENEGOTIATION_SCSV);
  const right = binding ? equalBytes(binding, renegotiationBinding('client', previous)) : !previous;
  if (!right || (previous && signalled)) {
    throw new TlsError('handshake_failure', "the client's hello belongs to another connection");
  }
  return signalled || binding !== undefined;
}

export function sendHello12(
  { registry, channel, options }: Handshake,
  { hello, encoded, offered, versions, alpn }: Greeting,
  { suite, sessionId, resumed, ticket, staple }: HelloChoices,
  previous?: Previous,
): { terms: Terms12; agreement: Agreement } {
  const [version, asked, { serverName }] = [channel.version!, hello.extensions, offered];
  const secureRenegotiation = checkBinding(hello, previous);
  const random = registry.randomBytes(RANDOM_LENGTH);
  if (version < versions[0]! && versions[0]! >= TLS12) random.set(downgradeMark(version), RANDOM_LENGTH - 8);
  const terms: Terms12 = {
    version,
    suite,
    randoms: { client: hello.random, server: random },
    extendedMasterSecret: asked.extended_master_secret === true,
    encryptThenMac: asked.encrypt_then_mac === true && suite.cipher.kind === 'cbc' && options.encryptThenMac !== false,
  };
  checkNoWeaker(terms, previous);

  channel.transcript.add(encoded);
  channel.limitFragments(asked.max_fragment_length);
  channel.send(serverHello, {
    legacyVersion: version,
    random,
    sessionId,
    suite: suite.id,
    compressionMethod: NO_COMPRESSION,
    extensions: {
      renegotiation_info: secureRenegotiation ? renegotiationBinding('server', previous) : undefined,
      server_name: (serverName !== undefined && !resumed) || undefined,
      max_fragment_length: asked.max_fragment_length,
      ec_point_formats: asked.ec_point_formats && suite.keyExchange === 'ECDHE' ? [UNCOMPRESSED] : undefined,
      session_ticket: ticket || undefined,
      status_request: staple || undefined,
      application_layer_protocol_negotiation: alpn,
      encrypt_then_mac: terms.encryptThenMac || undefined,
      extended_master_secret: asked.extended_master_secret,
    },
  });
  const details = {
    resumed,
    serverName,
    alpn,
    clientHello: offered,
    peerExtensions: asked.received!,
    secureRenegotiation,
  };
  return { terms, agreement: extend(agreementOf(terms), details) };
}
