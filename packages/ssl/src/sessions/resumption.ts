// Which sessions may be resumed. The peer's chain is always judged again, under today's trust, name and time.

import { equalBytes, toHex } from '@cipherbay/core/bytes';
import { type Authenticated, byResumption, verifyResultOf } from '../authentication/peer.ts';
import type { ConnectionInfo } from '../connection/info.ts';
import { clientAuthOf } from '../config/client-auth.ts';
import type { Handshake } from '../handshake/handshake.ts';
import type { ClientHello } from '../messages/client-hello.ts';
import { fragmentCode, NO_BYTES } from '../messages/fields.ts';
import { type CipherSuite, suiteById, worksWith } from '../protocol/suites.ts';
import { TLS13, versionNumbers } from '../protocol/versions.ts';
import { MAX_PLAINTEXT } from '../record/record.ts';
import { serverEntry } from './cache.ts';
import { MAX_SESSION_LIFETIME } from '../protocol/lifetimes.ts';
import { MAX_TICKET_LENGTH, nowInSeconds, secondsLeft, SESSION_ID_LENGTH, type TlsSession } from './session.ts';

export interface Resumption {
  readonly session: TlsSession;
  readonly suite: CipherSuite;
  readonly peer: Authenticated;
}

/** Resuming does not put off the day on which the peer must use its key again. */
export function newSession(
  handshake: Handshake,
  info: ConnectionInfo,
  secret: Uint8Array,
  resumed?: TlsSession,
): TlsSession {
  const { role, options, sessions, channel } = handshake;
  const { maxFragmentLength } = channel.inbox.records;
  const [peerCertificate, ...intermediates] = info.peerCertificates.map(({ der }) => der);
  const origin = { clientAuth: role === 'server' ? clientAuthOf(options) : 'none', intermediates } as const;
  return {
    version: versionNumbers[info.version],
    suite: info.suite.id,
    id: NO_BYTES,
    secret,
    time: nowInSeconds(),
    timeout: Math.max(0, Math.min(sessions.lifetime, resumed ? secondsLeft(resumed) : Infinity)),
    peerCertificate,
    idContext: (role === 'server' ? options.sessionIdContext : undefined) ?? NO_BYTES,
    verifyResult: verifyResultOf(info),
    serverName: info.serverName,
    extendedMasterSecret: info.version !== 'TLSv1.3' && info.extendedMasterSecret,
    maxFragmentCode: maxFragmentLength < MAX_PLAINTEXT ? fragmentCode(maxFragmentLength) : 0,
    alpn: info.alpn,
    group: info.group?.id ?? 0,
    origin: resumed && !resumed.origin ? undefined : origin,
  };
}

export function newSessionId({ registry, options }: Handshake): Uint8Array {
  const id = registry.randomBytes(SESSION_ID_LENGTH);
  id.set(options.sessionIdPrefix ?? NO_BYTES);
  return id;
}

/** Which certificate a function would pick is not known, so it gets a random tag, and sessions of its own. */
const functionTags = new WeakMap<object, Uint8Array>();

function identityTags({ registry, options: { credentials = [] } }: Handshake): Uint8Array[] {
  if (typeof credentials !== 'function') {
    return [credentials].flat().map(({ certificates }) => certificates[0]!.fingerprint(registry));
  }
  if (!functionTags.has(credentials)) functionTags.set(credentials, registry.randomBytes(16));
  return [functionTags.get(credentials)!];
}

/** A session speaks for whoever made it, so a client with other credentials must not find it. */
export function clientEntry(handshake: Handshake, serverName: string | undefined): string {
  const { host, port } = handshake.options;
  return `client:${JSON.stringify([host, port, serverName, ...identityTags(handshake).map((tag) => toHex(tag))])}`;
}

async function resume(handshake: Handshake, session: TlsSession): Promise<Resumption | undefined> {
  const suite = suiteById(session.suite);
  // Without RFC 7627, one master secret can be shared by two connections with different peers.
  const bound = session.version === TLS13 || session.extendedMasterSecret;
  if (!suite || !bound || !worksWith(suite, session.version) || session.secret.length === 0) return undefined;
  const peer = await byResumption(handshake, session);
  return peer && { session, suite, peer };
}

/** RFC 6066 section 4: the length lasts as long as the session. OpenSSL 3.2 and later write 255 for none. */
function hasFragmentLength({ maxFragmentCode = 0 }: TlsSession, length: number | undefined): boolean {
  return length === undefined
    ? maxFragmentCode === 0 || maxFragmentCode === 255
    : maxFragmentCode === fragmentCode(length);
}

/** RFC 8446 section 4.2.11.1. In another library's session, the ticket may end before the session does. */
function isFresh(session: TlsSession): boolean {
  const lifetime = Math.min(session.ticketLifetime || Infinity, MAX_SESSION_LIFETIME);
  return secondsLeft(session) > 0 && nowInSeconds() - session.time < lifetime;
}

/** The session that a client should propose. */
export async function sessionToOffer(
  handshake: Handshake,
  serverName: string | undefined,
  versions: readonly number[],
): Promise<Resumption | undefined> {
  const { options, sessions, algorithms } = handshake;
  const session = options.session ?? (sessions.store && (await sessions.load(clientEntry(handshake, serverName))));
  if (!session) return undefined;
  // RFC 8446 appendix C.4: a ticket that is used twice lets an observer link the two connections.
  if (!options.session && session.version === TLS13) sessions.forget(clientEntry(handshake, serverName));
  // OpenSSL records the name only if the server acknowledged it.
  const sameName = session.serverName === serverName || (!session.origin && session.serverName === undefined);
  const { length } = session.ticket ?? (session.version === TLS13 ? NO_BYTES : session.id);
  const usable = length > 0 && length <= MAX_TICKET_LENGTH && isFresh(session);
  const sameTerms = versions.includes(session.version) && hasFragmentLength(session, options.maxFragmentLength);
  if (!sameName || !usable || !sameTerms) return undefined;
  const resumption = await resume(handshake, session);
  const serves = (suite: CipherSuite): boolean =>
    session.version === TLS13
      ? worksWith(suite, TLS13) && suite.digest === resumption?.suite.digest
      : suite.id === session.suite;
  return algorithms.suites.some(serves) ? resumption : undefined;
}

/** Looks up what a client proposed: a session id, or a ticket. */
export async function findSession(
  { sessions, options }: Handshake,
  reference: Uint8Array,
): Promise<TlsSession | undefined> {
  let session: TlsSession | undefined;
  if (reference.length === SESSION_ID_LENGTH) session = await sessions.load(serverEntry(reference));
  else if (options.tickets !== false) session = await sessions.tickets.open(reference);
  const live = session && secondsLeft(session) > 0 && nowInSeconds() - session.time < sessions.lifetime;
  if (live) return session;
  sessions.statistics[session ? 'timeouts' : 'misses']++;
  return undefined;
}

/** Whether a server may take up a session that it found. */
export async function acceptSession(
  handshake: Handshake,
  session: TlsSession,
  { extensions }: ClientHello,
): Promise<Resumption | undefined> {
  const { options } = handshake;
  const same =
    session.serverName === extensions.server_name?.toLowerCase() &&
    hasFragmentLength(session, extensions.max_fragment_length) &&
    session.origin?.clientAuth === clientAuthOf(options) &&
    equalBytes(session.idContext ?? NO_BYTES, options.sessionIdContext ?? NO_BYTES);
  return same ? resume(handshake, session) : undefined;
}
