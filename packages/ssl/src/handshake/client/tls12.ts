// The client's side of RFC 5246 figures 1 and 2, from the ServerHello on.

import { copyBytes, equalBytes } from '@cipherbay/core/bytes';
import { type AcceptedChain, acceptChain, noteChain } from '../../authentication/chain.ts';
import { checkSamePeer } from '../../authentication/peer.ts';
import { authenticationOf, sign } from '../../authentication/signer.ts';
import { extend } from '../../config/extend.ts';
import type { Agreement } from '../../connection/info.ts';
import { certificate12, certificateStatus } from '../../messages/certificate.ts';
import { certificateRequest12 } from '../../messages/certificate-request.ts';
import { certificateVerify } from '../../messages/certificate-verify.ts';
import { checkReply } from '../../messages/extensions.ts';
import { UNCOMPRESSED } from '../../messages/fields.ts';
import { clientKeyExchange } from '../../messages/key-exchange.ts';
import { newSessionTicket12 } from '../../messages/new-session-ticket.ts';
import { type ServerHello, TLS12_EXTENSIONS } from '../../messages/server-hello.ts';
import { serverHelloDone } from '../../messages/signals.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import type { CipherSuite } from '../../protocol/suites.ts';
import { MasterSecret, type Terms12 } from '../../secrets/schedule12.ts';
import { newSession, type Resumption } from '../../sessions/resumption.ts';
import { Connected12 } from '../connected12.ts';
import type { Connected, Handshake } from '../handshake.ts';
import { renegotiationBinding } from '../renegotiation-binding.ts';
import { agreementOf, checkNoWeaker, Flow12, type Previous } from '../tls12.ts';
import { chooseClientSigner } from './certificate-request.ts';
import { keyExchanges } from './key-exchange.ts';
import type { ClientOffer } from './offer.ts';
import { takeReplies } from './replies.ts';
import { keepSession, withTicket } from './tickets.ts';

/** What the hellos have settled. */
interface Hellos {
  readonly offer: ClientOffer;
  readonly hello: ServerHello;
  readonly terms: Terms12;
  readonly agreement: Agreement;
}

/** RFC 5746 sections 3.4 and 3.5. */
function checkBinding({ options }: Handshake, { extensions }: ServerHello, previous: Previous | undefined): void {
  const binding = extensions.renegotiation_info;
  if (!binding && !previous) {
    if (options.unsafeAllowUnpatchedServer) return;
    const why = 'the server lacks secure renegotiation (RFC 5746); connecting to it needs unsafeAllowUnpatchedServer';
    throw new TlsError('handshake_failure', why);
  }
  if (!binding || !equalBytes(binding, renegotiationBinding('server', previous))) {
    throw new TlsError('handshake_failure', "the server's hello belongs to another connection");
  }
}

async function readTicket(
  { channel }: Handshake,
  { extensions }: ServerHello,
): Promise<[Uint8Array, number] | undefined> {
  const issued = extensions.session_ticket && (await channel.read(newSessionTicket12));
  return issued?.ticket.length ? [issued.ticket, issued.lifetime] : undefined;
}

async function resume(
  handshake: Handshake,
  { hello, terms, agreement }: Hellos,
  resumption?: Resumption,
): Promise<Connected> {
  if (resumption?.session.version !== terms.version || resumption.suite !== terms.suite) {
    throw illegal('the server resumed a session that we did not offer, or with another version or cipher suite');
  }
  if (!terms.extendedMasterSecret) {
    throw new TlsError('handshake_failure', 'the server resumed a session without its extended master secret');
  }
  const { session, peer } = resumption;
  const flow = new Flow12(handshake, new MasterSecret(handshake.registry, terms, copyBytes(session.secret)));
  const ticket = await readTicket(handshake, hello);
  await flow.readFinished();
  flow.sendFinished();
  const connected = new Connected12(flow, { ...agreement, resumed: true }, peer);
  connected.session = ticket ? keepSession(handshake, withTicket(handshake, session, ...ticket)) : session;
  return connected;
}

async function readChain(
  handshake: Handshake,
  { hello, terms }: Hellos,
): Promise<{ chain: AcceptedChain; ocspResponse: Uint8Array | undefined }> {
  const certificates = await handshake.channel.read(certificate12);
  noteChain(handshake, certificates);
  if (certificates.length === 0) throw new TlsError('decode_error', 'the server sent no certificate');
  const ocspResponse = hello.extensions.status_request && (await handshake.channel.readIfNext(certificateStatus));
  const chain = await acceptChain(handshake, certificates, ocspResponse);
  if (authenticationOf[chain.peerKey.type] !== terms.suite.authentication) {
    throw illegal(`the server's ${chain.peerKey.type} key does not suit ${terms.suite.name}`);
  }
  return { chain, ocspResponse };
}

async function runInFull(handshake: Handshake, hellos: Hellos, previous: Previous | undefined): Promise<Connected> {
  const { registry, channel } = handshake;
  const { offer, hello, terms, agreement } = hellos;
  const method = terms.suite.keyExchange as keyof typeof keyExchanges;
  const { chain, ocspResponse } = await readChain(handshake, hellos);
  if (previous) checkSamePeer(previous.info, chain);
  const { peer, share, secret, details } = await keyExchanges[method](handshake, offer, terms, chain);
  if (details) channel.note(details);
  const request = await channel.readIfNext(certificateRequest12(terms.version));
  await channel.read(serverHelloDone);

  const { serverName } = agreement;
  const wishes = request && {
    serverName,
    signatureSchemes: request.schemes,
    authorities: request.authorities,
    certificateTypes: request.types,
  };
  const { signer, answer } = wishes ? await chooseClientSigner(handshake, wishes) : {};
  if (request) channel.send(certificate12, signer?.credential.certificates.map(({ der }) => der) ?? []);
  channel.send(clientKeyExchange[method], share);
  const flow = new Flow12(handshake, MasterSecret.derive(registry, terms, secret, channel.transcript));
  if (signer) channel.send(certificateVerify(terms.version), await sign(handshake, signer, channel.transcript.bytes()));
  flow.sendFinished();
  const ticket = await readTicket(handshake, hello);
  await flow.readFinished();

  const connected = new Connected12(flow, { ocspResponse, ...agreement, ...details, ...answer }, peer);
  const session = extend(newSession(handshake, connected.info, copyBytes(flow.master.bytes)), { id: hello.sessionId });
  connected.session = ticket ? withTicket(handshake, session, ...ticket) : session;
  if (connected.session.id.length > 0) keepSession(handshake, connected.session);
  return connected;
}

export async function runClient12(
  handshake: Handshake,
  offer: ClientOffer,
  hello: ServerHello,
  suite: CipherSuite,
  previous: Previous | undefined,
): Promise<Connected> {
  const { extensions, sessionId } = hello;
  checkReply(extensions, offer.hello.extensions, 'ServerHello', TLS12_EXTENSIONS);
  const secureRenegotiation = extensions.renegotiation_info !== undefined;
  const extendedMasterSecret = extensions.extended_master_secret === true;
  handshake.channel.note({ secureRenegotiation, extendedMasterSecret });
  checkBinding(handshake, hello, previous);
  if (extensions.ec_point_formats?.includes(UNCOMPRESSED) === false)
    throw illegal('the server lacks uncompressed points');
  const terms: Terms12 = {
    version: hello.legacyVersion,
    suite,
    randoms: { client: offer.hello.random, server: hello.random },
    extendedMasterSecret,
    encryptThenMac: extensions.encrypt_then_mac === true && suite.cipher.kind === 'cbc',
  };
  checkNoWeaker(terms, previous);
  const agreement: Agreement = {
    serverName: offer.hello.extensions.server_name,
    alpn: takeReplies(handshake, extensions),
    peerExtensions: extensions.received!,
    secureRenegotiation,
    ...agreementOf(terms),
  };
  const hellos = { offer, hello, terms, agreement };
  const resumes = sessionId.length > 0 && equalBytes(sessionId, offer.hello.sessionId);
  return resumes ? resume(handshake, hellos, offer.resumption) : runInFull(handshake, hellos, previous);
}
