// node:tls's `ticketKeys`: 16 bytes that name a key, and 32 that are one. A ticket is
// `name || nonce || AES-256-GCM(session)`, so servers share tickets with each other, but not with Node's own.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { concatBytes, copyBytes, equalBytes } from '@cipherbay/core/bytes';
import { NONCE_LENGTH } from '../../record/aead.ts';
import type { Sessions } from '../../sessions/cache.ts';
import { decodeSession, encodeSession } from '../../sessions/format.ts';

export const TICKET_KEYS_LENGTH = 48;
const NAME_LENGTH = 16;
const HEADER_LENGTH = NAME_LENGTH + NONCE_LENGTH;

export function ticketsUnder(registry: Registry, keys: Uint8Array): Sessions['tickets'] {
  if (!(keys instanceof Uint8Array) || keys.length !== TICKET_KEYS_LENGTH) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `ticketKeys must be ${TICKET_KEYS_LENGTH} bytes`);
  }
  const name = copyBytes(keys.subarray(0, NAME_LENGTH));
  const key = registry.aead('aes-256-gcm').withKey(keys.subarray(NAME_LENGTH));
  return {
    async seal(session) {
      const nonce = registry.randomBytes(NONCE_LENGTH);
      return concatBytes([name, nonce, key.seal(nonce, encodeSession(session), name)]);
    },
    async open(ticket) {
      if (ticket.length < HEADER_LENGTH || !equalBytes(ticket.subarray(0, NAME_LENGTH), name)) return undefined;
      try {
        return decodeSession(
          key.open(ticket.subarray(NAME_LENGTH, HEADER_LENGTH), ticket.subarray(HEADER_LENGTH), name),
        );
      } catch (error) {
        if (error instanceof CipherbayError) return undefined;
        throw error;
      }
    },
  };
}

/** A context's sessions, with some members replaced for one connection. */
export function sessionsWith(own: Sessions, changes: Partial<Sessions>): Sessions {
  return {
    store: changes.store ?? own.store,
    tickets: changes.tickets ?? own.tickets,
    reusesTickets: changes.reusesTickets,
    lifetime: own.lifetime,
    statistics: own.statistics,
    load: changes.load ?? ((name) => own.load(name)),
    save: changes.save ?? ((name, session) => own.save(name, session)),
    forget: (name) => own.forget(name),
    countFinished: (role, resumed) => own.countFinished(role, resumed),
  };
}
