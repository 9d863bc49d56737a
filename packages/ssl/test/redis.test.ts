import { once } from 'node:events';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { readSession } from '@cipherbay/ssl';
import { RedisSessionStore } from '@cipherbay/ssl/redis';
import { createClient, RESP_TYPES } from 'redis';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { describeWith } from '../../../test/support/system.ts';
import { watch } from '../../../test/support/watch.js';
import { clientContext, connected, serverContext, VERSIONS } from './support/memory.ts';

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

async function startRedis(port) {
  port ??= await freePort();
  const redis = watch('redis-server', ['--bind', '127.0.0.1', '--port', port, '--save', '', '--dir', tmpdir()]);
  const kill = () => (redis.child.kill('SIGKILL'), redis.ended);
  onTestFinished(kill);
  await redis.until(/Ready to accept/);
  return { port, kill, signal: (name) => redis.child.kill(name) };
}

async function clientOf({ port }) {
  const client = createClient({ socket: { host: '127.0.0.1', port, reconnectStrategy: 20 } }).on('error', () => {});
  onTestFinished(() => client.destroy());
  return client.connect();
}

/** A server of the fleet, with a connection to Redis of its own. */
async function member(redis, options, storeOptions) {
  const client = await clientOf(redis);
  const sessionStore = new RedisSessionStore(client, storeOptions);
  return { client, sessionStore, context: serverContext({ sessionStore, storeTimeout: 5000, ...options }) };
}

/** Connects, and says whether the session was resumed. */
async function visit(client, { context, client: redis }, { flush = true } = {}) {
  const pair = await connected(client, context);
  await vi.waitFor(() => expect(pair.client.connection.session).toBeDefined(), { interval: 2, timeout: 5000 });
  pair.client.write('ping');
  expect(pair.server.text()).toBe('ping');
  if (flush) await redis.ping();
  return pair.server.connection.info.resumed;
}

const skip = (seconds) => vi.setSystemTime(Date.now() + 1000 * seconds);
afterEach(() => vi.useRealTimers());

describeWith({ 'redis-server': 'redis-server' }, 'the Redis store', () => {
  const kinds = VERSIONS.flatMap((version) => [true, false].map((tickets) => [version, tickets]));

  it.each(kinds)("lets one server resume another's %s session (tickets: %s)", async (maxVersion, tickets) => {
    const redis = await startRedis();
    const [a, b] = [await member(redis, { tickets }), await member(redis, { tickets })];
    const stranger = await member(redis, { tickets }, { prefix: 'other:' });
    const client = clientContext({ maxVersion });
    expect([await visit(client, a), await visit(client, b), await visit(client, a)]).toEqual([false, true, true]);
    expect(await visit(client, stranger)).toBe(false);
  });

  it('keeps to the documented layout, and lets every key expire', async () => {
    const redis = await startRedis();
    const [a, b] = [await member(redis, { tickets: false }), await member(redis)];
    await visit(clientContext({ maxVersion: 'TLSv1.2' }), a);
    await visit(clientContext(), b);
    const [session, key, ...others] = (await a.client.keys('*')).sort();
    expect(others).toEqual([]);
    expect(session).toMatch(/^cipherbay:tls:v1:session:[\da-f]{64}$/);
    expect(key).toMatch(/^cipherbay:tls:v1:ticket-key:3600:\d+$/);
    expect(readSession(Buffer.from(await a.client.get(session), 'base64')).version).toBe(0x0303);
    expect(Buffer.from(await a.client.get(key), 'base64')).toHaveLength(32);
    expect(await a.client.ttl(session)).toBeGreaterThan(7100);
    expect(await a.client.ttl(key)).toBeGreaterThan(7100);
  });

  it('gives servers that start at once the same ticket key', async () => {
    const redis = await startRedis();
    const fleet = await Promise.all([1, 2, 3, 4].map(() => member(redis)));
    const kept = await Promise.all(fleet.map((it, at) => it.sessionStore.shareTicketKey('k', Uint8Array.of(at), 60)));
    expect(new Set(kept.map(String)).size).toBe(1);
  });

  it('rotates ticket keys, and a new server still opens the tickets of the last period', async () => {
    const redis = await startRedis();
    const [a, client] = [await member(redis), clientContext()];
    await visit(client, a);
    skip(3600);
    expect(await visit(client, await member(redis))).toBe(true);
    expect(await a.client.keys('*ticket-key*')).toHaveLength(2);
  });

  it.each(kinds)('makes full %s handshakes while Redis is down (tickets: %s)', async (maxVersion, tickets) => {
    const redis = await startRedis();
    const [a, b] = [await member(redis, { tickets }), await member(redis, { tickets })];
    const client = clientContext({ maxVersion });
    await visit(client, a);
    await redis.kill();
    expect(await visit(client, b, { flush: false })).toBe(false);
    expect(b.context.statistics.storeErrors).toBeGreaterThan(0);
  });

  it('agrees on a ticket key again once Redis is back, empty', async () => {
    const redis = await startRedis();
    const fleet = [await member(redis), await member(redis)];
    await redis.kill();
    for (const server of fleet) await visit(clientContext(), server, { flush: false });
    await startRedis(redis.port);
    await vi.waitFor(() => expect(fleet.every(({ client }) => client.isReady)).toBe(true), 5000);
    skip(2);
    for (const server of fleet) await visit(clientContext(), server);
    const client = clientContext();
    expect([await visit(client, fleet[0]), await visit(client, fleet[1])]).toEqual([false, true]);
  });

  it('makes full handshakes while Redis hangs, stops asking it, and takes it up again', async () => {
    const redis = await startRedis();
    const errors = [];
    const a = await member(redis, { tickets: false });
    const b = await member(redis, { tickets: false, storeTimeout: 30, onStoreError: (error) => errors.push(error) });
    const client = clientContext({ maxVersion: 'TLSv1.2' });
    await visit(client, a);
    redis.signal('SIGSTOP');
    expect(await visit(client, b, { flush: false })).toBe(false);
    expect(errors[0].code).toBe('ERR_TIMEOUT');
    const now = vi.spyOn(performance, 'now').mockReturnValue(performance.now() + 2000);
    await expect(b.sessionStore.get('x')).rejects.toThrow('Redis has stopped answering');
    now.mockRestore();
    redis.signal('SIGCONT');
    await b.client.ping();
    expect(await visit(client, a)).toBe(true);
    expect(await b.sessionStore.get('x')).toBeUndefined();
  });

  it.each([1, 1000])('recovers from %i calls to a node that never answers', async (count) => {
    let time = 0;
    const now = vi.spyOn(performance, 'now').mockImplementation(() => time);
    onTestFinished(() => now.mockRestore());
    const get = (key) => (key.endsWith('dead') ? new Promise(() => {}) : Promise.resolve(null));
    const store = new RedisSessionStore({ get, setEx: get }, { maxPending: 1000 });
    const served = async () =>
      (await Promise.allSettled([store.get('a'), store.get('b')])).filter(({ reason }) => !reason).length;
    for (let n = 0; n < count; n++) void store.get('dead');
    time = 10_500;
    expect(await served()).toBe(0);
    time = 11_500;
    expect([await served(), await served()]).toEqual([1, 2]);
  });

  it('bounds the calls that wait', async () => {
    const { sessionStore } = await member(await startRedis(), {}, { maxPending: 2 });
    const results = await Promise.allSettled(['a', 'b', 'c'].map((name) => sessionStore.get(name)));
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'fulfilled', 'rejected']);
  });

  it.each([true, false])('makes a full handshake when an entry is damaged (tickets: %s)', async (tickets) => {
    const redis = await startRedis();
    const [a, client] = [await member(redis, { tickets }), clientContext()];
    await visit(client, a);
    for (const key of await a.client.keys('*')) await a.client.set(key, '%% not base64');
    expect(await visit(client, await member(redis, { tickets }))).toBe(false);
  });

  it('works with a client that gives bytes for strings', async () => {
    const client = await clientOf(await startRedis());
    const store = new RedisSessionStore(client.withTypeMapping({ [RESP_TYPES.BLOB_STRING]: Buffer }));
    await store.set('a', Uint8Array.of(0, 255), 5);
    expect([...(await store.get('a'))]).toEqual([0, 255]);
    await store.delete('a');
    expect(await store.get('a')).toBeUndefined();
  });
});

it('refuses what is not a Redis client', () => {
  expect(() => new RedisSessionStore('redis://localhost')).toThrow('a client from the "redis" package');
});
