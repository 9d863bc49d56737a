// A TLS 1.3 server's tickets, RFC 8446 sections 4.2.11 and 4.6.1.

import { equalBytes } from '@cipherbay/core/bytes';
import { PSK_DHE_KE, withoutBinders } from '../../messages/client-hello.ts';
import { extensionTypes, required } from '../../messages/extensions.ts';
import { encodeMessage } from '../../messages/message.ts';
import { newSessionTicket13 } from '../../messages/new-session-ticket.ts';
import { illegal, TlsError } from '../../protocol/alerts.ts';
import { suiteById } from '../../protocol/suites.ts';
import { TLS13 } from '../../protocol/versions.ts';
import { serverEntry } from '../../sessions/cache.ts';
import { acceptSession, findSession, newSession, newSessionId, type Resumption } from '../../sessions/resumption.ts';
import { MAX_TICKET_LENGTH, type TlsSession } from '../../sessions/session.ts';
import { decode, uint32 } from '../../wire/codec.ts';
import type { Connected13 } from '../connected13.ts';
import type { Flow13 } from '../tls13.ts';
import type { SharedHello } from './key-share.ts';

/** Each one may cost a call to the store. */
const MAX_IDENTITIES_TRIED = 3;

/** The session to resume, and its place in the client's list. */
export async function redeemTicket(
  { handshake, schedule }: Flow13,
  { hello, encoded }: SharedHello,
): Promise<(Resumption & { index: number }) | undefined> {
  const { extensions } = hello;
  if (!extensions.pre_shared_key) return undefined;
  const { identities, binders } = extensions.pre_shared_key;
  if (extensions.received!.at(-1)!.type !== extensionTypes.pre_shared_key || identities.length !== binders.length) {
    throw illegal("the client's pre_shared_key is not last, or lacks a binder for each identity");
  }
  if (!required(extensions.psk_key_exchange_modes, 'psk_key_exchange_modes').includes(PSK_DHE_KE)) return undefined;

  for (const [index, { identity }] of identities.slice(0, MAX_IDENTITIES_TRIED).entries()) {
    const session = await findSession(handshake, identity);
    if (session?.version !== TLS13 || suiteById(session.suite)?.digest !== schedule.suite.digest) continue;
    const hash = handshake.channel.transcript.hashWith(schedule.digest, withoutBinders(encoded, binders));
    if (!equalBytes(binders[index]!, schedule.binder(session.secret, hash))) {
      throw new TlsError('decrypt_error', "the client's ticket has the wrong binder");
    }
    const resumption = await acceptSession(handshake, session, hello);
    if (!resumption) continue;
    if (session.id.length > 0) handshake.sessions.forget(serverEntry(session.id));
    return { index, ...resumption };
  }
  return undefined;
}

/** With `tickets: false`, a ticket is the id of a session in the store, and works once. */
export async function issueTickets(
  { handshake, schedule }: Flow13,
  connected: Connected13,
  resumed: TlsSession | undefined,
): Promise<void> {
  const { registry, channel, options, sessions } = handshake;
  const stored = options.tickets === false;
  if (stored ? !sessions.store : resumed && sessions.reusesTickets) return;
  const count = Math.min(options.ticketCount ?? 2, resumed ? 1 : Infinity);
  for (let number = 0; number < count; number++) {
    const nonce = Uint8Array.of(number);
    let session = newSession(handshake, connected.info, schedule.ticketPsk(connected.resumptionSecret, nonce), resumed);
    if (stored) session = { ...session, id: newSessionId(handshake) };
    const ticket = stored ? session.id : await sessions.tickets.seal(session);
    if (ticket.length > MAX_TICKET_LENGTH) return;
    if (stored) sessions.save(serverEntry(session.id), session);
    const ageAdd = decode(uint32, registry.randomBytes(4), 'age');
    channel.sendAside(
      encodeMessage(newSessionTicket13, { lifetime: session.timeout, ageAdd, nonce, ticket, extensions: {} }),
    );
    connected.session = session;
    options.onSession?.(session);
  }
}
