// An entry is a Redis string: `PREFIX v1: NAME` holds base64, and expires when it is of no more use.

import { CipherbayError } from '@cipherbay/core';
import { fromBase64, toBase64 } from '@cipherbay/core/bytes';
import type { SessionStore } from '../sessions/store.ts';

/** A release that changes what an entry means takes the next number, so that it never misreads an older one's. */
const LAYOUT = 'v1';

/** Milliseconds after which an unanswered command means that Redis has stalled. */
const STALL = 1000;

/** Version 4 of the client reads the first two, and later ones the last two. */
interface SetOptions {
  NX: true;
  EX: number;
  condition: 'NX';
  expiration: { type: 'EX'; value: number };
}

/** What the store uses of a client or a cluster from the `redis` package. */
export interface RedisClient {
  readonly isReady?: boolean;
  get(key: string): Promise<unknown>;
  set(key: string, value: string, options: SetOptions): Promise<unknown>;
  setEx(key: string, seconds: number, value: string): Promise<unknown>;
  del(key: string): Promise<unknown>;
}

export interface RedisSessionStoreOptions {
  /** What every key begins with; `cipherbay:tls:` by default. Servers with the same one trust each other's sessions. */
  readonly prefix?: string;
  /** How many calls may wait for Redis before further ones fail at once. 10,000 by default. */
  readonly maxPending?: number;
}

/** A client may be set to give strings as bytes. */
function bytesOf(reply: unknown): Uint8Array | undefined {
  if (reply === null || reply === undefined) return undefined;
  return fromBase64(reply instanceof Uint8Array ? new TextDecoder().decode(reply) : (reply as string));
}

/**
 * Sessions and ticket keys in Redis, so that any server of a fleet resumes any other's sessions. Whoever can read or
 * write these keys can pose as a client or a server. The client stays yours to connect and to close.
 *
 * @example
 * const redis = createClient({ url }).on('error', log);
 * redis.connect().catch(log);
 * createTlsContext(registry, { credentials, sessionStore: new RedisSessionStore(redis) });
 */
export class RedisSessionStore implements SessionStore {
  readonly #client: RedisClient;
  readonly #prefix: string;
  readonly #maxPending: number;
  /** The calls that Redis has not answered, oldest first. */
  readonly #pending = new Set<{ readonly since: number }>();

  constructor(client: RedisClient, { prefix = 'cipherbay:tls:', maxPending = 10_000 }: RedisSessionStoreOptions = {}) {
    if (typeof client?.setEx !== 'function') {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the Redis store takes a client from the "redis" package');
    }
    if (!Number.isSafeInteger(maxPending) || maxPending < 1) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', "a Redis store's maxPending must be a whole number from 1 up");
    }
    this.#client = client;
    this.#prefix = `${prefix}${LAYOUT}:`;
    this.#maxPending = maxPending;
  }

  async get(name: string): Promise<Uint8Array | undefined> {
    return bytesOf(await this.#call(name, (key) => this.#client.get(key)));
  }

  async set(name: string, session: Uint8Array, lifetimeSeconds: number): Promise<void> {
    await this.#call(name, (key) => this.#client.setEx(key, lifetimeSeconds, toBase64(session)));
  }

  async delete(name: string): Promise<void> {
    await this.#call(name, (key) => this.#client.del(key));
  }

  /** The first `SET NX` wins and is never replaced, so every `GET` after it agrees. */
  async shareTicketKey(name: string, proposed: Uint8Array, lifetimeSeconds: number): Promise<Uint8Array> {
    const options = {
      NX: true,
      EX: lifetimeSeconds,
      condition: 'NX',
      expiration: { type: 'EX', value: lifetimeSeconds },
    } as const;
    const [, kept] = await this.#call(name, (key) =>
      Promise.all([this.#client.set(key, toBase64(proposed), options), this.#client.get(key)]),
    );
    const bytes = bytesOf(kept);
    if (bytes) return bytes;
    throw new CipherbayError('ERR_IO', 'Redis did not keep the ticket key');
  }

  /** The client would queue commands without end while Redis is away, and each handshake would wait in vain. */
  #whyUnavailable(): string | undefined {
    if (this.#client.isReady === false) return 'is not connected';
    if (this.#pending.size >= this.#maxPending) return `has ${this.#maxPending} calls waiting`;
    const [oldest] = this.#pending;
    return oldest && performance.now() - oldest.since > STALL ? 'has stopped answering' : undefined;
  }

  async #call<T>(name: string, send: (key: string) => Promise<T>): Promise<T> {
    const why = this.#whyUnavailable();
    if (why) throw new CipherbayError('ERR_IO', `the session store is unavailable: Redis ${why}`);
    const call = { since: performance.now() };
    this.#pending.add(call);
    try {
      return await send(this.#prefix + name);
    } finally {
      this.#pending.delete(call);
    }
  }
}
