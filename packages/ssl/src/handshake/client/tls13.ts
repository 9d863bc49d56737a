// The client's side of RFC 8446 figure 1, from the ServerHello on.

import { wipe } from '@cipherbay/core/bytes';
import type { Agreement } from '../../connection/info.ts';
import { certificateRequest13 } from '../../messages/certificate-request.ts';
import { encryptedExtensions } from '../../messages/encrypted-extensions.ts';
import { checkReply, required } from '../../messages/extensions.ts';
import { type ServerHello, TLS13_EXTENSIONS } from '../../messages/server-hello.ts';
import { illegal } from '../../protocol/alerts.ts';
import type { CipherSuite } from '../../protocol/suites.ts';
import { KeySchedule } from '../../secrets/schedule13.ts';
import type { Resumption } from '../../sessions/resumption.ts';
import { Connected13 } from '../connected13.ts';
import type { Connected, Handshake } from '../handshake.ts';
import { Flow13 } from '../tls13.ts';
import { answerRequest13 } from './certificate-request.ts';
import type { ClientOffer } from './offer.ts';
import { takeReplies } from './replies.ts';

function resumptionTaken({ resumption }: ClientOffer, hello: ServerHello, suite: CipherSuite): Resumption | undefined {
  const index = hello.extensions.pre_shared_key;
  if (index === undefined) return undefined;
  if (index !== 0 || resumption?.suite.digest !== suite.digest) {
    throw illegal('the server resumed a session that we did not offer, or under another digest');
  }
  if (!hello.extensions.key_share) throw illegal('the server resumed a session without a new key exchange');
  return resumption;
}

export async function runClient13(
  handshake: Handshake,
  offer: ClientOffer,
  hello: ServerHello,
  suite: CipherSuite,
  retried: boolean,
): Promise<Connected> {
  const { registry, channel, options } = handshake;
  const asked = offer.hello.extensions;
  checkReply(hello.extensions, asked, 'ServerHello', TLS13_EXTENSIONS);
  const resumption = resumptionTaken(offer, hello, suite);
  const theirs = required(hello.extensions.key_share, 'key_share');
  const ours = offer.shares.find(({ group }) => group.id === theirs.group);
  if (!ours) throw illegal('the server chose a group for which we sent no key share');
  channel.note({ group: ours.group });
  const sharedSecret = await ours.offer.complete(theirs.share);

  const flow = new Flow13(handshake, new KeySchedule(registry, suite), offer.hello.random);
  if (!retried && options.middleboxCompatibility !== false) channel.sendChangeCipherSpec();
  const early = flow.beginEncryption(resumption?.session.secret, sharedSecret);
  try {
    const replies = await channel.read(encryptedExtensions);
    checkReply(replies, asked, 'EncryptedExtensions');
    const alpn = takeReplies(handshake, replies);
    const request = resumption ? undefined : await channel.readIfNext(certificateRequest13);
    if (request?.context.length) throw illegal("the server's CertificateRequest has a context during the handshake");
    const { peer, ocspResponse } = resumption
      ? { peer: resumption.peer, ocspResponse: undefined }
      : await flow.readServerIdentity();
    await flow.readFinished(early.server);

    const secrets = flow.applicationSecrets();
    flow.readWith(secrets.server);
    const answer = request && (await answerRequest13(flow, request, asked.server_name));
    flow.sendFinished(early.client);
    flow.writeWith(secrets.client);

    const agreement: Agreement = {
      version: 'TLSv1.3',
      suite,
      resumed: resumption !== undefined,
      extendedMasterSecret: true,
      serverName: asked.server_name,
      alpn,
      group: ours.group,
      ocspResponse,
      peerExtensions: [...hello.extensions.received!, ...replies.received!],
      ...answer,
    };
    const lateAuthentication = asked.post_handshake_auth === true;
    return new Connected13(flow, { agreement, peer, secrets, lateAuthentication, resumed: resumption?.session });
  } finally {
    wipe(early.client, early.server);
  }
}
