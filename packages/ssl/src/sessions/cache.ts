import { type Awaitable, CipherbayError, type Registry } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import type { SessionOptions } from '../config/options.ts';
import { decodeSession, encodeSession } from './format.ts';
import { secondsLeft, type TlsSession } from './session.ts';
import { MemorySessionStore, type SessionStore } from './store.ts';
import { TicketKeys } from './ticket-keys.ts';

/** Counts since a context was made, as in `man SSL_CTX_sess_number`. */
export interface TlsStatistics {
  /** Handshakes begun, renegotiations among them, and handshakes finished. */
  readonly client: { started: number; renegotiations: number; finished: number };
  readonly server: { started: number; renegotiations: number; finished: number };
  /** Handshakes that resumed a session. */
  hits: number;
  /** Sessions that a client proposed and this server did not have. */
  misses: number;
  /** Sessions that a client proposed after their time. */
  timeouts: number;
  /** Calls to the store that failed or took too long. */
  storeErrors: number;
}

/** A client can make us hold a key for each period of a lifetime. */
const MAX_TICKET_KEYS = 10_000;

export const serverEntry = (id: Uint8Array): string => `session:${toHex(id)}`;

/** What a handshake needs for its sessions. */
export interface Sessions extends Pick<
  SessionCache,
  'lifetime' | 'statistics' | 'load' | 'save' | 'forget' | 'countFinished'
> {
  /** Absent where sessions are not kept. */
  readonly store: object | undefined;
  readonly tickets: Pick<TicketKeys, 'seal' | 'open'>;
  /** Whether a TLS 1.3 client that resumes is left to use its ticket again, instead of getting a new one. */
  readonly reusesTickets?: boolean;
}

/** A context's use of its store. No failure of the store gets past it. */
export class SessionCache {
  readonly store: SessionStore | undefined;
  readonly lifetime: number;
  readonly tickets: TicketKeys;
  readonly statistics: TlsStatistics = {
    client: { started: 0, renegotiations: 0, finished: 0 },
    server: { started: 0, renegotiations: 0, finished: 0 },
    hits: 0,
    misses: 0,
    timeouts: 0,
    storeErrors: 0,
  };
  readonly #options: SessionOptions;

  constructor(registry: Registry, options: SessionOptions) {
    const {
      sessionStore = new MemorySessionStore(),
      sessionLifetimeSeconds = 7200,
      ticketKeyRotationSeconds = 3600,
    } = options;
    if (sessionLifetimeSeconds > MAX_TICKET_KEYS * ticketKeyRotationSeconds) {
      const message = `sessionLifetimeSeconds may be at most ${MAX_TICKET_KEYS} times ticketKeyRotationSeconds`;
      throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
    }
    this.store = sessionStore || undefined;
    this.lifetime = sessionLifetimeSeconds;
    this.#options = options;
    this.tickets = new TicketKeys(registry, {
      rotation: ticketKeyRotationSeconds,
      sessionLifetimeSeconds,
      share: async (name, key, lifetime) =>
        this.store?.shareTicketKey ? this.#ask((store) => store.shareTicketKey!(name, key, lifetime)) : key,
    });
  }

  async load(name: string): Promise<TlsSession | undefined> {
    const der = await this.#ask((store) => store.get(name));
    try {
      return der ? decodeSession(der) : undefined;
    } catch (error) {
      return this.#report(error);
    }
  }

  /** Like `forget`, it does not wait for the store. */
  save(name: string, session: TlsSession): void {
    const lifetime = secondsLeft(session);
    if (lifetime > 0) void this.#ask((store) => store.set(name, encodeSession(session), lifetime));
  }

  forget(name: string): void {
    void this.#ask((store) => store.delete(name));
  }

  countFinished(role: 'client' | 'server', resumed: boolean): void {
    this.statistics[role].finished++;
    if (resumed) this.statistics.hits++;
  }

  async #ask<T>(call: (store: SessionStore) => Awaitable<T>): Promise<T | undefined> {
    if (!this.store) return undefined;
    let timer: ReturnType<typeof setTimeout> | undefined;
    try {
      const answer = call(this.store);
      if (answer === undefined || answer instanceof Uint8Array) return answer as T;
      const { storeTimeout = 200 } = this.#options;
      const late = new Promise<never>((_, reject) => {
        const message = `the session store did not answer within ${storeTimeout} ms`;
        timer = setTimeout(() => reject(new CipherbayError('ERR_TIMEOUT', message)), storeTimeout);
      });
      return await Promise.race([answer, late]);
    } catch (error) {
      return this.#report(error);
    } finally {
      clearTimeout(timer);
    }
  }

  #report(error: unknown): undefined {
    this.statistics.storeErrors++;
    try {
      this.#options.onStoreError?.(error);
    } catch {
      // Most calls to the store are not waited for, so this would end the process.
    }
    return undefined;
  }
}
