// An entry is a Redis string: `PREFIX v1: NAME` holds base64, and expires when it is of no more use.

import { type Bytes, CipherbayError } from '@cipherbay/core';
import { fromBase64, toBase64 } from '@cipherbay/core/bytes';
import { checkOptions } from '@cipherbay/core/internal';
import type { SessionStore } from '../sessions/store.ts';

/** A release that changes what an entry means takes the next number, so that it never misreads an older one's. */
const LAYOUT = 'v1';

/** Milliseconds without any answer after which Redis has stalled, and between the calls that then try it. */
const STALL = 1000;
/** Milliseconds after which a call that later ones have overtaken is given up. */
const LOST = 10_000;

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
  /** When the first call since the last answer was made. */
  #silentSince: number | undefined;
  #nextProbe: number | undefined;

  constructor(client: RedisClient, options: RedisSessionStoreOptions = {}) {
    checkOptions(options, { prefix: 'string' });
    const { prefix = 'cipherbay:tls:', maxPending = 10_000 } = options;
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

  async get(name: string): Promise<Bytes | undefined> {
    return bytesOf(await this.#call(name, (key) => this.#client.get(key)));
  }

  async set(name: string, session: Uint8Array, lifetimeSeconds: number): Promise<void> {
    await this.#call(name, (key) => this.#client.setEx(key, lifetimeSeconds, toBase64(session)));
  }

  async delete(name: string): Promise<void> {
    await this.#call(name, (key) => this.#client.del(key));
  }

  /** The first `SET NX` wins and is never replaced, so every `GET` after it agrees. */
  async shareTicketKey(name: string, proposed: Uint8Array, lifetimeSeconds: number): Promise<Bytes> {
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
  #whyUnavailable(now: number): string | undefined {
    if (this.#client.isReady === false) return 'is not connected';
    const isFull = this.#pending.size >= this.#maxPending;
    if (!isFull && now - (this.#silentSince ?? now) <= STALL) return undefined;
    // In a cluster, the calls that wait may be for a node that is gone, and only another call can show that.
    const mayProbe = now >= (this.#nextProbe ??= now + STALL);
    if (mayProbe) this.#nextProbe = now + STALL;
    return mayProbe ? undefined : isFull ? `has ${this.#maxPending} calls waiting` : 'has stopped answering';
  }

  /** Redis is there, so calls from long ago will never be answered, and stop counting. */
  #noteAnswer(): void {
    this.#silentSince = this.#nextProbe = undefined;
    for (const call of this.#pending) {
      if (performance.now() - call.since <= LOST) break;
      this.#pending.delete(call);
    }
  }

  async #call<T>(name: string, send: (key: string) => Promise<T>): Promise<T> {
    const call = { since: performance.now() };
    const why = this.#whyUnavailable(call.since);
    if (why) throw new CipherbayError('ERR_IO', `the session store is unavailable: Redis ${why}`);
    this.#silentSince ??= call.since;
    this.#pending.add(call);
    try {
      return await send(this.#prefix + name);
    } finally {
      this.#pending.delete(call);
      this.#noteAnswer();
    }
  }
}
