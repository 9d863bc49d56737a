import { extend } from '../../config/extend.ts';
import { checkPlacement } from '../../messages/extensions.ts';
import type { BodyOf } from '../../messages/message.ts';
import type { newSessionTicket13 } from '../../messages/new-session-ticket.ts';
import { clientEntry, newSession } from '../../sessions/resumption.ts';
import type { TlsSession } from '../../sessions/session.ts';
import type { Connected13 } from '../connected13.ts';
import type { Handshake } from '../handshake.ts';
import type { Flow13 } from '../tls13.ts';

export function keepSession(handshake: Handshake, session: TlsSession): TlsSession {
  if (handshake.sessions.store) handshake.sessions.save(clientEntry(handshake, session.serverName), session);
  handshake.options.onSession?.(session);
  return session;
}

/** Its id is the ticket's hash, as in OpenSSL. A lifetime of zero is none stated (RFC 5077 section 3.3). */
export function withTicket(
  { registry }: Handshake,
  session: TlsSession,
  ticket: Uint8Array,
  lifetime: number,
): TlsSession {
  const timeout = Math.min(session.timeout, lifetime || Infinity);
  return extend(session, { id: registry.digest('sha256').hash(ticket), ticket, ticketLifetime: lifetime, timeout });
}

/** RFC 8446 section 4.6.1. */
export function takeTicket(
  { handshake, schedule }: Flow13,
  { info, resumptionSecret }: Connected13,
  { lifetime, ageAdd, nonce, ticket, extensions }: BodyOf<typeof newSessionTicket13>,
  resumed: TlsSession | undefined,
): TlsSession | undefined {
  checkPlacement(extensions, 'NewSessionTicket');
  if (lifetime === 0) return undefined;
  const session = newSession(handshake, info, schedule.ticketPsk(resumptionSecret, nonce), resumed);
  const details = { ticketAgeAdd: ageAdd, maxEarlyData: extensions.early_data };
  return keepSession(handshake, extend(withTicket(handshake, session, ticket, lifetime), details));
}
