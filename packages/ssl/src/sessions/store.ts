import { type Awaitable, type Bytes, CipherbayError } from '@cipherbay/core';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';

/**
 * Where a context keeps sessions. Servers that share one resume each other's sessions. What it holds is secret. Any
 * call may fail or never return: the handshake then goes on without it, after `storeTimeout` at the latest.
 */
export interface SessionStore {
  get(name: string): Awaitable<Uint8Array | undefined>;
  /** The lifetime is a whole number, and at least 1. */
  set(name: string, session: Uint8Array, lifetimeSeconds: number): Awaitable<void>;
  delete(name: string): Awaitable<void>;
  /**
   * Keeps `key` under `name` unless a key is there already, in one atomic step, and returns the one that is kept.
   * Without this method, each context has ticket keys of its own.
   */
  shareTicketKey?(name: string, key: Uint8Array, lifetimeSeconds: number): Awaitable<Uint8Array>;
}

export interface MemorySessionStoreOptions {
  /** How many sessions to hold before the least recently used is dropped. 20,480 by default. */
  readonly maxSessions?: number;
}

interface Entry {
  readonly value: Uint8Array;
  readonly expiry: number;
}

const entry = (value: Uint8Array, lifetimeSeconds: number): Entry => ({
  value,
  expiry: Date.now() + 1000 * lifetimeSeconds,
});

/** Sessions and ticket keys in this process. Several contexts can share one. */
export class MemorySessionStore implements SessionStore {
  readonly maxSessions: number;
  /** The least recently used comes first. */
  readonly #sessions = new Map<string, Entry>();
  readonly #ticketKeys = new Map<string, Entry>();
  #evictions = 0;

  constructor(options: MemorySessionStoreOptions = {}) {
    checkOptions(options);
    const { maxSessions = 20_480 } = options;
    if (!Number.isSafeInteger(maxSessions) || maxSessions < 1) {
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        "a session store's maxSessions must be a whole number from 1 up",
      );
    }
    this.maxSessions = maxSessions;
  }

  get size(): number {
    return this.#sessions.size;
  }

  /** How many sessions were dropped before their time, for lack of room. */
  get evictions(): number {
    return this.#evictions;
  }

  get(name: string): Bytes | undefined {
    checkArgument(name, 'name', 'string');
    const found = this.#sessions.get(name);
    this.#sessions.delete(name);
    if (!found || found.expiry <= Date.now()) return undefined;
    this.#sessions.set(name, found);
    return found.value;
  }

  set(name: string, session: Uint8Array, lifetimeSeconds: number): void {
    checkArgument(name, 'name', 'string');
    checkArgument(session, 'session', 'bytes');
    checkArgument(lifetimeSeconds, 'lifetimeSeconds', 'number');
    this.#sessions.delete(name);
    for (const [oldest, { expiry }] of this.#sessions) {
      const live = expiry > Date.now();
      if (live && this.#sessions.size < this.maxSessions) break;
      this.#sessions.delete(oldest);
      if (live) this.#evictions++;
    }
    this.#sessions.set(name, entry(session, lifetimeSeconds));
  }

  delete(name: string): void {
    checkArgument(name, 'name', 'string');
    this.#sessions.delete(name);
  }

  shareTicketKey(name: string, key: Uint8Array, lifetimeSeconds: number): Bytes {
    checkArgument(name, 'name', 'string');
    checkArgument(key, 'key', 'bytes');
    checkArgument(lifetimeSeconds, 'lifetimeSeconds', 'number');
    for (const [other, { expiry }] of this.#ticketKeys) if (expiry <= Date.now()) this.#ticketKeys.delete(other);
    if (!this.#ticketKeys.has(name)) this.#ticketKeys.set(name, entry(key, lifetimeSeconds));
    return this.#ticketKeys.get(name)!.value;
  }
}
