import { createCrl } from '@cipherbay/pki';
import { encodeSession, MemorySessionStore, readSession, sessionToPem } from '@cipherbay/ssl';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { alice, intermediate, otherTrust, registry, site, trust } from './support/identities.ts';
import { attempt, clientContext, connected, serverContext, VERSIONS } from './support/memory.ts';
import { against, at } from './support/scripted-peer.ts';

const later = (seconds) => vi.setSystemTime(Date.now() + 1000 * seconds);
afterEach(() => vi.useRealTimers());

/** A store whose every call goes through `gate`. */
function gated(store, gate) {
  const names = ['get', 'set', 'delete', 'shareTicketKey'];
  return Object.fromEntries(names.map((name) => [name, (...given) => gate(() => store[name](...given))]));
}

describe.each(
  VERSIONS.flatMap((version) => [
    [version, true],
    [version, false],
  ]),
)('in %s, tickets: %s', (maxVersion, tickets) => {
  /** Makes a session, and offers it to a second server that shares the store. */
  async function again(first = {}, second = {}, between = () => {}) {
    const shared = { tickets, sessionStore: new MemorySessionStore() };
    const { session } = (await connected({ maxVersion, ...first.client }, { ...shared, ...first.server })).client
      .connection;
    between();
    const client = { maxVersion, ...first.client, ...second.client };
    const pair = await attempt(
      client,
      { ...shared, ...first.server, ...second.server },
      { connect: { session, ...second.connect } },
    );
    return { resumed: pair.server.connection.info?.resumed, ...pair };
  }
  const mutual = { client: { credentials: alice }, server: { trust, clientAuth: 'require' } };

  it('a session resumes on any server that shares the store, and both ends still know each other', async () => {
    const { resumed, client, server } = await again(mutual);
    expect(resumed).toBe(true);
    expect(server.connection.info.peerCertificates[0].subject.get('CN')).toBe('alice.test');
    expect(client.connection.info.verification.trusted).toBe(true);
  });

  it('a session does not resume on a server with another store or id context', async () => {
    expect((await again({}, { server: { sessionStore: new MemorySessionStore() } })).resumed).toBe(false);
    expect((await again({}, { server: { sessionIdContext: Uint8Array.of(1) } })).resumed).toBe(false);
  });

  it('a session does not resume under another name, even if the client offers it', async () => {
    expect((await again({}, { connect: { serverName: 'other.test' } })).resumed).toBe(false);
    const server = serverContext({ tickets });
    const { session } = (await connected({ maxVersion }, server)).client.connection;
    const connect = { session: { ...session, serverName: 'other.test' }, serverName: 'other.test' };
    expect((await connected({ maxVersion }, server, { connect })).client.connection.info.resumed).toBe(false);
  });

  it('a session does not get round the check of the host', async () => {
    const { client } = await again({}, { connect: { host: 'other.test', serverName: 'localhost' } });
    expect(client.connection.error.verification.failure.number).toBe(62);
  });

  it('a session does not get round other trust, other pins or a revocation', async () => {
    const revoking = async ({ certificates }) => ({
      verify: {
        revocation: 'leaf',
        crls: [
          await createCrl(registry, {
            issuer: intermediate.certificates[0],
            key: intermediate.key,
            revoked: [certificates[0]],
          }),
        ],
      },
    });
    for (const [role, peer] of [
      ['client', site],
      ['server', alice],
    ]) {
      for (const change of [
        { trust: otherTrust },
        { pinnedKeys: [intermediate.key.publicKey] },
        await revoking(peer),
      ]) {
        expect((await again(mutual, { [role]: change }))[role].connection.error.code).toBe('ERR_TLS_CERTIFICATE');
      }
    }
  });

  it('a session with an untrusted peer does not resume once verification counts', async () => {
    const lenient = { client: { trust: otherTrust, unsafeAcceptUntrustedPeer: true } };
    expect((await again(lenient)).client.connection.info).toMatchObject({
      resumed: true,
      verification: { trusted: false },
    });
    expect((await again(lenient, { client: { unsafeAcceptUntrustedPeer: false } })).client.connection.error.alert).toBe(
      'unknown_ca',
    );
  });

  it('a session does not resume under another policy for client certificates', async () => {
    for (const [before, after] of [
      ['none', 'request'],
      ['none', 'require'],
      ['request', 'require'],
      ['require', 'none'],
    ]) {
      const first = { client: mutual.client, server: { trust, clientAuth: before } };
      expect((await again(first, { server: { clientAuth: after } })).resumed).toBe(false);
    }
  });

  it('a session resumes only with the fragment length that it was made with (RFC 6066 section 4)', async () => {
    const short = { client: { maxFragmentLength: 512 } };
    expect((await again(short)).resumed).toBe(true);
    expect((await again(short, { client: { maxFragmentLength: undefined } })).resumed).toBe(false);
    const server = serverContext({ tickets });
    const { session } = (await connected({ maxVersion }, server)).client.connection;
    const connect = { session: { ...session, maxFragmentCode: 1 }, maxFragmentLength: 512 };
    expect((await connected({ maxVersion }, server, { connect })).client.connection.info.resumed).toBe(false);
  });

  it('a session outlives the rotation of ticket keys, but not its lifetime', async () => {
    const server = { sessionLifetimeSeconds: 100, ticketKeyRotationSeconds: 10 };
    expect((await again({ server }, {}, () => later(90))).resumed).toBe(true);
    expect((await again({ server }, {}, () => later(101))).resumed).toBe(false);
  });

  it('a context resumes by itself, counts it, and does not stretch the lifetime', async () => {
    const [client, server] = [clientContext({ maxVersion }), serverContext({ tickets, sessionLifetimeSeconds: 100 })];
    const resumed = [];
    for (let round = 0; round < 4; round++, later(40))
      resumed.push((await connected(client, server)).client.connection.info.resumed);
    expect(resumed).toEqual([false, true, true, false]);
    expect(server.statistics).toMatchObject({ server: { started: 4, finished: 4 }, hits: 2 });
  });

  it.each([
    [
      'throws',
      () => {
        throw new Error('down');
      },
    ],
    ['rejects', () => Promise.reject(new Error('down'))],
    ['never answers', () => new Promise(() => {})],
  ])('handshakes succeed when the store %s', async (_, gate) => {
    const errors = [];
    const broken = { sessionStore: gated({}, gate), storeTimeout: 10, onStoreError: (error) => errors.push(error) };
    const { resumed } = await again({ client: broken, server: broken });
    expect(resumed).toBe(false);
    expect(errors.length).toBeGreaterThan(0);
  });
});

describe('sessions', () => {
  it('are shared again soon after the store has come back', async () => {
    let up = false;
    const sessionStore = gated(new MemorySessionStore(), async (call) =>
      up ? call() : Promise.reject(new Error('down')),
    );
    const [client, ...fleet] = [clientContext(), serverContext({ sessionStore }), serverContext({ sessionStore })];
    const visit = async (server) => (await connected(client, server)).client.connection.info.resumed;
    expect([await visit(fleet[0]), await visit(fleet[0]), await visit(fleet[1])]).toEqual([false, true, false]);
    up = true;
    later(2);
    for (const server of fleet) await visit(server);
    expect([await visit(fleet[0]), await visit(fleet[1])]).toEqual([true, true]);
  });

  it('are not taken from a damaged ticket or store', async () => {
    const server = serverContext();
    const { session } = (await connected({}, server)).client.connection;
    const ticket = session.ticket.with(-1, session.ticket.at(-1) ^ 1);
    expect(
      (await connected({}, server, { connect: { session: { ...session, ticket } } })).server.connection.info.resumed,
    ).toBe(false);
    expect(server.statistics.misses).toBe(1);
    const client = clientContext({ sessionStore: { get: () => Uint8Array.of(1, 2), set() {}, delete() {} } });
    await connected(client);
    expect(client.statistics.storeErrors).toBe(1);
  });

  it('are not lent to a connection that has other credentials', async () => {
    const [client, server] = [clientContext(), serverContext({ trust, clientAuth: 'request' })];
    const seen = [];
    for (const credentials of [alice, site, undefined, () => alice, () => site, alice]) {
      const { info } = (await connected(client, server, { connect: { credentials } })).server.connection;
      seen.push(info.resumed ? 'resumed' : info.peerCertificates[0]?.subject.get('CN'));
    }
    expect(seen).toEqual(['alice.test', 'localhost', undefined, 'alice.test', 'localhost', 'resumed']);
  });

  it('resume across a HelloRetryRequest', async () => {
    const [client, server] = [clientContext(), serverContext({ groups: ['P-256'] })];
    await connected(client, server);
    expect((await connected(client, server)).client.connection.info.resumed).toBe(true);
  });

  it('are forgotten after a fatal alert in TLS 1.2', async () => {
    const server = serverContext({ tickets: false, maxVersion: 'TLSv1.2', sessionIdPrefix: Uint8Array.of(7, 7) });
    const { connection } = (await connected({}, server)).server;
    expect([server.sessionStore.size, ...connection.session.id.subarray(0, 2)]).toEqual([1, 7, 7]);
    void connection.receive(Uint8Array.of(23, 3, 3, 0, 1, 0));
    expect(server.sessionStore.size).toBe(0);
  });

  it.each(['client', 'server'])('are forgotten by a %s when resuming them fails in TLS 1.2', async (honest) => {
    const options = () => ({ maxVersion: 'TLSv1.2', tickets: false, sessionStore: new MemorySessionStore() });
    const ends = { client: options(), server: options() };
    await connected(ends.client, ends.server);
    expect(ends[honest].sessionStore.size).toBe(1);
    const script = at('Finished', ({ bytes, send }) => send(bytes.fill(0, 4)));
    expect((await against({ honest, ...ends, script })).outcome).toBe('decrypt_error');
    expect(ends[honest].sessionStore.size).toBe(0);
  });

  it('are forgotten by a client when the server answers them with a fatal alert', async () => {
    const client = clientContext({ maxVersion: 'TLSv1.2' });
    await connected(client);
    await attempt(client, { minVersion: 'TLSv1.3' });
    expect(client.sessionStore.size).toBe(0);
  });

  it("are not offered after their ticket's lifetime, whatever their own (RFC 8446 section 4.2.11.1)", async () => {
    const server = serverContext();
    const session = { ...(await connected({}, server)).client.connection.session, ticketLifetime: 10 };
    later(11);
    expect((await connected({}, server, { connect: { session } })).client.connection.info.resumed).toBe(false);
  });

  it('go on being made when onStoreError itself throws', async () => {
    const sessionStore = gated({}, () => Promise.reject(new Error('down')));
    const onStoreError = () => JSON.parse('not JSON');
    expect((await connected({}, { sessionStore, onStoreError })).client.connection.session).toBeDefined();
  });

  it('read back as they were written, and a damaged file is a clear error', async () => {
    const { session } = (await connected()).client.connection;
    expect(encodeSession(readSession(sessionToPem(session)))).toEqual(encodeSession(session));
    expect(readSession(encodeSession(session)).origin.intermediates).toEqual([site.certificates[1].der]);
    expect(await survivesMutation(encodeSession(session), readSession)).toBeGreaterThan(0);
  });
});

it('a memory store drops the least recently used session, and those past their time', () => {
  const store = new MemorySessionStore({ maxSessions: 2 });
  for (const name of ['a', 'b']) store.set(name, Uint8Array.of(1), 10);
  store.get('a');
  store.set('c', Uint8Array.of(1), 100);
  expect([store.get('b'), store.size, store.evictions]).toEqual([undefined, 2, 1]);
  later(11);
  expect([store.get('a'), store.get('c')]).toEqual([undefined, Uint8Array.of(1)]);
});
