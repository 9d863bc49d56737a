// The server's side of RFC 8446 figure 1.

import { wipe } from '@cipherbay/core/bytes';
import { asAnonymous } from '../../authentication/peer.ts';
import { chooseAmong } from '../../authentication/credential-ranking.ts';
import { chooseSigner, noSigner, type Signer } from '../../authentication/signer.ts';
import { stapleOf } from '../../config/credentials.ts';
import type { Agreement } from '../../connection/info.ts';
import { certificateRequest13 } from '../../messages/certificate-request.ts';
import { NO_COMPRESSION, PSK_DHE_KE } from '../../messages/client-hello.ts';
import { encryptedExtensions } from '../../messages/encrypted-extensions.ts';
import { required } from '../../messages/extensions.ts';
import { NO_BYTES, RANDOM_LENGTH } from '../../messages/fields.ts';
import { serverHello } from '../../messages/server-hello.ts';
import { TLS12, TLS13 } from '../../protocol/versions.ts';
import { keyExchangeFor } from '../../secrets/key-exchange.ts';
import { KeySchedule } from '../../secrets/schedule13.ts';
import { Connected13 } from '../connected13.ts';
import { clientAuthOf } from '../../config/client-auth.ts';
import type { Connected, Handshake } from '../handshake.ts';
import { Flow13 } from '../tls13.ts';
import { certificateRequestFor13 } from './certificate-request.ts';
import { obtainShare, sendCompatibilityRecord, type SharedHello } from './key-share.ts';
import { type Greeting, preferred, preferredSuites, wishesOf } from './preferences.ts';
import { issueTickets, redeemTicket } from './tickets.ts';

function signerFor(handshake: Handshake, greeting: Greeting): Signer {
  const { hello, credentials } = greeting;
  const theirs = required(hello.extensions.signature_algorithms, 'signature_algorithms');
  const schemes = preferred(handshake, handshake.algorithms.signatureSchemes, theirs);
  const signer = chooseAmong(credentials, wishesOf(greeting), (equals) => chooseSigner(equals, schemes, TLS13));
  if (!signer) throw noSigner(credentials, TLS13);
  return signer;
}

/** Returns the shared secret. */
async function sendHello(
  { handshake, schedule }: Flow13,
  client: SharedHello,
  ticketIndex?: number,
): Promise<Uint8Array> {
  const { registry, channel } = handshake;
  const { share, secret } = await keyExchangeFor(registry, client.group).answer(client.share);
  channel.transcript.add(client.encoded);
  channel.send(serverHello, {
    legacyVersion: TLS12,
    random: registry.randomBytes(RANDOM_LENGTH),
    sessionId: client.hello.sessionId,
    suite: schedule.suite.id,
    compressionMethod: NO_COMPRESSION,
    extensions: {
      supported_versions: TLS13,
      key_share: { group: client.group.id, share },
      pre_shared_key: ticketIndex,
    },
  });
  if (!client.retried) sendCompatibilityRecord(handshake, client.hello);
  return secret;
}

export async function runServer13(handshake: Handshake, greeting: Greeting): Promise<Connected> {
  const { registry, channel, options } = handshake;
  const { offered, alpn } = greeting;
  const { serverName } = offered;
  const asked = greeting.hello.extensions;
  const suite = preferredSuites(handshake, greeting.hello)[0]!;
  if (asked.early_data) channel.inbox.records.skipEarlyData();
  handshake.channel.note({ suite });
  const client = await obtainShare(handshake, greeting, suite);
  channel.inbox.checkBoundary();
  const flow = new Flow13(handshake, new KeySchedule(registry, suite), client.hello.random);
  const resumption = await redeemTicket(flow, client);
  const signer = resumption ? undefined : signerFor(handshake, greeting);
  const staple = signer && asked.status_request ? await stapleOf(signer.credential) : undefined;
  const asksForCertificate = !resumption && clientAuthOf(options) !== 'none';

  const early = flow.beginEncryption(resumption?.session.secret, await sendHello(flow, client, resumption?.index));
  try {
    channel.inbox.records.acceptsPlainAlert = true;
    channel.limitFragments(asked.max_fragment_length);
    channel.send(encryptedExtensions, {
      server_name: serverName === undefined ? undefined : true,
      max_fragment_length: asked.max_fragment_length,
      application_layer_protocol_negotiation: alpn,
    });
    if (asksForCertificate) channel.send(certificateRequest13, certificateRequestFor13(handshake, NO_BYTES));
    if (signer) await flow.sendIdentity(signer, NO_BYTES, staple);
    flow.sendFinished(early.server);
    const secrets = flow.applicationSecrets();
    flow.writeWith(secrets.server);

    const peer = asksForCertificate
      ? await flow.readClientIdentity(NO_BYTES)
      : (resumption?.peer ?? asAnonymous(handshake));
    await flow.readFinished(early.client);
    flow.readWith(secrets.client);

    const agreement: Agreement = {
      version: 'TLSv1.3',
      suite,
      resumed: resumption !== undefined,
      extendedMasterSecret: true,
      serverName,
      alpn,
      group: client.group,
      credential: signer?.credential,
      signatureScheme: signer?.scheme,
      clientHello: offered,
      peerExtensions: asked.received!,
    };
    const [lateAuthentication, resumed] = [asked.post_handshake_auth === true, resumption?.session];
    const connected = new Connected13(flow, { agreement, peer, secrets, lateAuthentication, resumed });
    if (asked.psk_key_exchange_modes?.includes(PSK_DHE_KE)) await issueTickets(flow, connected, resumed);
    return connected;
  } finally {
    wipe(early.client, early.server);
  }
}
