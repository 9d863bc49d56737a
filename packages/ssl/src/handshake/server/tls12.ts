// The server's side of RFC 5246 figures 1 and 2.

import { copyBytes } from '@cipherbay/core/bytes';
import { acceptChain, noteChain } from '../../authentication/chain.ts';
import { asAnonymous, type Authenticated, bySignature, checkSamePeer } from '../../authentication/peer.ts';
import { stapleOf } from '../../config/credentials.ts';
import { extend } from '../../config/extend.ts';
import { certificate12, certificateStatus } from '../../messages/certificate.ts';
import { certificateVerify } from '../../messages/certificate-verify.ts';
import { NO_BYTES, UNCOMPRESSED } from '../../messages/fields.ts';
import { clientKeyExchange } from '../../messages/key-exchange.ts';
import { newSessionTicket12 } from '../../messages/new-session-ticket.ts';
import { serverHelloDone } from '../../messages/signals.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { MasterSecret, type Terms12 } from '../../secrets/schedule12.ts';
import { serverEntry } from '../../sessions/cache.ts';
import { acceptSession, findSession, newSession, newSessionId, type Resumption } from '../../sessions/resumption.ts';
import { MAX_TICKET_LENGTH, type TlsSession } from '../../sessions/session.ts';
import { Connected12 } from '../connected12.ts';
import { clientAuthOf } from '../../config/client-auth.ts';
import type { Connected, Handshake } from '../handshake.ts';
import { Flow12, type Previous } from '../tls12.ts';
import { sendCertificateRequest12 } from './certificate-request.ts';
import { sendHello12 } from './hello12.ts';
import { beginExchange, type PendingExchange } from './key-exchange.ts';
import { choosePlan, type Plan } from './plan.ts';
import { type Greeting, preferredSuites } from './preferences.ts';

async function findResumption(handshake: Handshake, { hello }: Greeting): Promise<Resumption | undefined> {
  const { session_ticket: ticket, extended_master_secret: bound } = hello.extensions;
  if (hello.sessionId.length === 0 && !ticket?.length) return undefined;
  const usesTicket = ticket?.length && handshake.options.tickets !== false;
  const session = await findSession(handshake, usesTicket ? ticket : hello.sessionId);
  if (!session || session.version !== handshake.channel.version) return undefined;
  // RFC 7627 section 5.3.
  if (session.extendedMasterSecret && !bound) {
    throw new TlsError('handshake_failure', 'the client resumes a session without its extended master secret');
  }
  if (!preferredSuites(handshake, hello).some(({ id }) => id === session.suite)) return undefined;
  return acceptSession(handshake, session, hello);
}

async function resume(
  handshake: Handshake,
  greeting: Greeting,
  { session, suite, peer }: Resumption,
): Promise<Connected> {
  const { sessionId } = greeting.hello;
  const { terms, agreement } = sendHello12(handshake, greeting, { suite, sessionId, resumed: true });
  const flow = new Flow12(handshake, new MasterSecret(handshake.registry, terms, copyBytes(session.secret)));
  flow.sendFinished();
  await flow.readFinished().catch((error: unknown) => {
    // RFC 5246 section 7.2.2.
    if (error instanceof TlsError && session.id.length > 0) handshake.sessions.forget(serverEntry(session.id));
    throw error;
  });
  const connected = new Connected12(flow, agreement, peer);
  connected.session = session;
  return connected;
}

/** From the client's Certificate to its CertificateVerify. */
async function readClientFlight(
  handshake: Handshake,
  terms: Terms12,
  { method }: Plan,
  exchange: PendingExchange,
): Promise<{ flow: Flow12; peer: Authenticated }> {
  const { registry, channel, options } = handshake;
  const certificates = clientAuthOf(options) === 'none' ? [] : await channel.read(certificate12);
  noteChain(handshake, certificates);
  const claim =
    certificates.length > 0 ? { chain: await acceptChain(handshake, certificates) } : { peer: asAnonymous(handshake) };
  const premaster = await exchange.complete(await channel.read(clientKeyExchange[method]));
  const flow = new Flow12(handshake, MasterSecret.derive(registry, terms, premaster, channel.transcript));
  if (claim.peer) return { flow, peer: claim.peer };
  const content = channel.transcript.bytes();
  const proof = await channel.read(certificateVerify(terms.version));
  return { flow, peer: await bySignature(handshake, claim.chain, content, proof) };
}

async function sendTicket({ sessions, channel }: Handshake, session: TlsSession): Promise<void> {
  const ticket = await sessions.tickets.seal(session);
  channel.send(newSessionTicket12, {
    lifetime: session.timeout,
    ticket: ticket.length > MAX_TICKET_LENGTH ? NO_BYTES : ticket,
  });
}

async function runInFull(handshake: Handshake, greeting: Greeting, previous: Previous | undefined): Promise<Connected> {
  const { channel, options, sessions } = handshake;
  const asked = greeting.hello.extensions;
  const plan = choosePlan(handshake, greeting);
  const { suite, credential } = plan;
  handshake.channel.note({ suite });
  const staple = asked.status_request ? await stapleOf(credential) : undefined;
  const resumable = asked.extended_master_secret === true;
  const ticket = resumable && asked.session_ticket !== undefined && options.tickets !== false;
  const sessionId = resumable && !ticket && sessions.store ? newSessionId(handshake) : NO_BYTES;

  const choices = { suite, sessionId, resumed: false, ticket, staple: staple !== undefined };
  const { terms, agreement } = sendHello12(handshake, greeting, choices, previous);
  channel.send(
    certificate12,
    credential.certificates.map(({ der }) => der),
  );
  if (staple) channel.send(certificateStatus, staple);
  const exchange = await beginExchange(handshake, terms, plan, greeting.hello.legacyVersion);
  if (clientAuthOf(options) !== 'none') sendCertificateRequest12(handshake);
  channel.send(serverHelloDone, true);

  const { flow, peer } = await readClientFlight(handshake, terms, plan, exchange).finally(() => exchange.discard());
  if (previous) checkSamePeer(previous.info, peer);
  await flow.readFinished();
  const connected = new Connected12(flow, { credential, ...agreement, ...exchange.details }, peer);
  const session = extend(newSession(handshake, connected.info, copyBytes(flow.master.bytes)), { id: sessionId });
  if (ticket) await sendTicket(handshake, session);
  flow.sendFinished();

  if (sessionId.length > 0) sessions.save(serverEntry(sessionId), session);
  if (ticket || sessionId.length > 0) options.onSession?.(session);
  connected.session = session;
  return connected;
}

export async function runServer12(
  handshake: Handshake,
  greeting: Greeting,
  previous: Previous | undefined,
): Promise<Connected> {
  if (greeting.hello.extensions.ec_point_formats?.includes(UNCOMPRESSED) === false) {
    throw illegal('the client lacks uncompressed points');
  }
  const resumption = previous ? undefined : await findResumption(handshake, greeting);
  return resumption ? resume(handshake, greeting, resumption) : runInFull(handshake, greeting, previous);
}
