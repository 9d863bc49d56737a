import { randomBytes } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { channelPair, memorySource, pump, readAll } from '@cipherbay/core/bio';
import { jsEngine } from '@cipherbay/engine-js';
import { acceptChannel, acceptStreams, connectChannel, connectStreams, createTlsContext } from '@cipherbay/ssl';
import { describe, expect, it } from 'vitest';
import { alice, identity, otherTrust, registry, site, trust } from './support/identities.ts';
import {
  attempt,
  clientContext,
  connected,
  join,
  LEGACY,
  recordsOf,
  serverContext,
  settle,
  VERSIONS,
} from './support/memory.ts';

const lastLengths = (end) => recordsOf(end.sent.at(-1)).map(({ length }) => length - 5);

describe.each(VERSIONS)('a %s connection', (maxVersion) => {
  it('holds what is written during the handshake, and closes one half at a time', async () => {
    const states = [];
    const { client, server } = join({ maxVersion, onState: (state) => states.push(state) });
    client.write('question');
    client.connection.close();
    await server.connection.whenOpen();
    await settle();
    expect([server.text(), server.ended, client.ended]).toEqual(['question', true, false]);
    expect(() => client.write('more')).toThrow(/is closed/);
    server.write('answer');
    server.connection.close();
    expect([client.text(), server.connection.state, states]).toEqual([
      'answer',
      'closed',
      ['handshaking', 'open', 'closed'],
    ]);
    expect(() => client.connection.exportKeyingMaterial('x', 8)).toThrow(/is closed/);
  });

  it('delivers the data, and then reports a close without close_notify', async () => {
    const { client, server } = await connected({ maxVersion }, { unsafeIgnoreTruncation: true });
    server.write('some');
    client.connection.receiveEnd();
    server.connection.receiveEnd();
    expect([client.text(), client.ended, client.connection.error.code]).toEqual(['some', false, 'ERR_TLS_TRUNCATED']);
    expect([server.ended, server.connection.error]).toEqual([true, undefined]);
  });

  it('says that its master secret is bound to the handshake (RFC 8446 appendix D)', async () => {
    const { client, server } = await connected({ maxVersion });
    expect([client, server].map(({ connection }) => connection.info.extendedMasterSecret)).toEqual([true, true]);
  });

  it('keeps to the fragment length that the client asks for', async () => {
    const { client, server } = await connected({ maxVersion, maxFragmentLength: 512 });
    for (const end of [client, server]) end.write('x'.repeat(1100));
    for (const end of [client, server]) expect(end.chunks.map(({ length }) => length)).toEqual([512, 512, 76]);
  });

  it('fails when the ends share no protocol, suite or group', async () => {
    const alertOf = async (client, server) =>
      (await attempt({ maxVersion, ...client }, server)).client.connection.error.alert;
    const only = (bits) => ({ ciphers: `AES${bits}+AESGCM`, cipherSuites: `TLS_AES_${bits}_GCM_SHA${bits + 128}` });
    expect(await alertOf({ alpn: ['h2'] }, { alpn: ['imap'] })).toBe('no_application_protocol');
    expect(await alertOf(only(128), only(256))).toBe('handshake_failure');
    expect(await alertOf({ groups: ['P-384'] }, {})).toBe('handshake_failure');
  });

  it("follows the server's order of suites, or the client's where told to", async () => {
    const client = {
      maxVersion,
      ciphers: 'CHACHA20:AESGCM',
      cipherSuites: 'TLS_CHACHA20_POLY1305_SHA256:TLS_AES_256_GCM_SHA384',
    };
    const chosen = async (server) => (await connected(client, server)).client.connection.info.suite.cipher.algorithm;
    expect([
      await chosen({}),
      await chosen({ preferServerOrder: false }),
      await chosen({ prioritizeChaCha: true }),
    ]).toEqual(['aes-256-gcm', 'chacha20-poly1305', 'chacha20-poly1305']);
  });
});

describe('a connection', () => {
  it('pads TLS 1.3 records, but never past the longest', async () => {
    const { client, server } = await connected({ recordPadding: 1000 });
    client.write('x'.repeat(16_384 + 3));
    expect([lastLengths(client), server.text().length]).toEqual([[16_385 + 16, 1000 + 16], 16_387]);
  });

  it('does not keep the padding alive behind the data that it delivers', async () => {
    const { client, server } = await connected({ recordPadding: 16_384 });
    client.write('x');
    expect(server.chunks[0].buffer.byteLength).toBeLessThan(100);
  });

  it('sends nothing more once a callback has destroyed it in the middle of a KeyUpdate', async () => {
    const onMessage = ({ name }) => name === 'KeyUpdate' && client.connection.destroy();
    const { client, server } = await connected({ keyUpdateRecords: 1 }, {}, { connect: { onMessage } });
    client.write('a');
    client.write('a secret that wiped keys would not hide');
    expect([server.text(), server.connection.error]).toEqual(['a', undefined]);
  });

  it('traces each message in order, and leaves out the middlebox record when told to', async () => {
    expect((await connected()).client.names('sent')).toEqual(['ClientHello', 'ChangeCipherSpec', 'Finished']);
    const { client } = await connected({ middleboxCompatibility: false }, { ticketCount: 1 });
    expect(client.messages.map(({ name }) => name).join(' ')).toBe(
      'ClientHello ServerHello EncryptedExtensions Certificate CertificateVerify Finished Finished NewSessionTicket',
    );
  });

  it("updates its keys before the cipher's limit", async () => {
    const context = serverContext();
    const { cipher } = context.algorithms.suites[0];
    context.algorithms.suites[0] = { ...context.algorithms.suites[0], cipher: { ...cipher, recordLimit: 4 } };
    expect(cipher.recordLimit).toBeLessThan(2 ** 24.5);
    const { client, server } = await connected({}, context, { accept: { ticketCount: 0 } });
    for (const letter of 'abcdefg') server.write(letter);
    expect([client.text(), client.names('received').filter((name) => name === 'KeyUpdate').length]).toEqual([
      'abcdefg',
      2,
    ]);
  });

  it('asks the transport to wait while a callback holds up much input', async () => {
    let allow;
    const pinnedKeys = () => new Promise((resolve) => (allow = resolve));
    const { client, server } = join({ credentials: alice }, { pinnedKeys });
    client.write('x'.repeat(100_000));
    await settle();
    const room = server.connection.receive(Uint8Array.of());
    expect([room instanceof Promise, server.text()]).toEqual([true, '']);
    allow(true);
    await room;
    await settle();
    expect(server.text()).toHaveLength(100_000);
  });

  it('fails with the cause when a callback throws', async () => {
    const cause = new Error('mine');
    const { server } = await attempt({}, { selectContext: () => Promise.reject(cause) });
    expect(server.connection.error).toMatchObject({ code: 'ERR_TLS_CALLBACK', cause });
  });

  it('notices a downgrade by somebody who strips TLS 1.3 from the hello', async () => {
    const strip = (bytes) => [
      bytes.includes('002b000504', 'hex')
        ? bytes.fill(0x7a, bytes.indexOf('002b000504', 'hex'), bytes.indexOf('002b000504', 'hex') + 2)
        : bytes,
    ];
    expect((await attempt({}, {}, { wire: strip })).client.connection.error.message).toMatch(/tampered with our hello/);
  });

  it('exports nothing under a label that TLS 1.2 itself uses (RFC 5705 section 4)', async () => {
    const { connection } = (await connected({ maxVersion: 'TLSv1.2' })).client;
    expect(() => connection.exportKeyingMaterial('key expansion', 8)).toThrow(/reserved/);
  });

  it('does not fall back on DHE in TLS 1.2 where its only group is the hybrid', async () => {
    const server = { maxVersion: 'TLSv1.2', credentials: await identity('rsa') };
    const { client } = await attempt({ groups: ['X25519MLKEM768'] }, server);
    expect(client.connection.error?.alert).toBe('protocol_version');
  });

  it('speaks 3DES when both ends name it', async () => {
    const options = { ...LEGACY, maxVersion: 'TLSv1', ciphers: 'ECDHE-ECDSA-DES-CBC3-SHA' };
    const { client, server } = await connected(options, options);
    client.write('old');
    expect([server.text(), server.connection.info.suite.cipher.label]).toEqual(['old', '3DES(168)']);
  });
});

describe('a context', () => {
  it.each([
    [{ minVersion: 'TLSv1' }, 'ERR_INSECURE'],
    [{ ciphers: 'AES128-SHA' }, 'ERR_INSECURE'],
    [{ ciphers: 'ECDHE:AES256-GCM-SHA384' }, 'ERR_INSECURE'],
    [{ ciphers: 'DEFAULT:@SECLEVEL=0' }, 'ERR_INSECURE'],
    [{ signatureSchemes: ['RSA+SHA1'] }, 'ERR_INSECURE'],
    [{ minVersion: 'SSLv3', unsafeAllowLegacy: true }, 'ERR_UNSUPPORTED'],
    [{ ciphers: 'EXPORT', unsafeAllowLegacy: true }, 'ERR_UNSUPPORTED'],
    [{ ciphers: 'NOSUCH' }, 'ERR_UNKNOWN_ALGORITHM'],
    [{ groups: ['P256'] }, 'ERR_UNKNOWN_ALGORITHM'],
    [{ minVersion: 'TLSv1.3', maxVersion: 'TLSv1.2' }, 'ERR_INVALID_ARGUMENT'],
    [{ clientAuth: true }, 'ERR_INVALID_ARGUMENT'],
    [{ handshakeTimeout: Infinity }, 'ERR_INVALID_ARGUMENT'],
    [{ alpn: [''] }, 'ERR_INVALID_ARGUMENT'],
  ])('refuses %j with %s', (options, code) => {
    expect(() => createTlsContext(registry, options)).toThrow(expect.objectContaining({ code }));
  });

  it("refuses a small key, and a key that is not its certificate's", async () => {
    const small = await identity('rsa1024');
    expect(() => serverContext({ credentials: small })).toThrow(/1024 bits is too small/);
    expect(() => serverContext({ credentials: { ...site, key: alice.key } })).toThrow(/does not belong/);
  });

  it('makes no client that could not tell who answers', () => {
    expect(() => createTlsContext(registry).connect({}, { host: 'localhost' })).toThrow(/needs trust/);
    expect(() => createTlsContext(registry, { trust }).connect({})).toThrow(/needs the host/);
    expect(() => createTlsContext(registry, { trust }).connect({}, { host: '' })).toThrow(/not a host name/);
  });

  it('leaves legacy suites out of a broad cipher string, and groups out that no engine has', () => {
    expect(createTlsContext(registry, { ciphers: 'ALL' }).algorithms.suites.filter(({ legacy }) => legacy)).toEqual([]);
    const engine = jsEngine();
    const partial = createRegistry([{ ...engine, keys: { x25519: engine.keys.x25519 } }]);
    expect(createTlsContext(partial).algorithms.groups.map(({ name }) => name)).toEqual(['X25519']);
  });
});

describe('the adapters', () => {
  const payload = randomBytes(300_000);
  const host = 'localhost';

  async function overChannels(client = clientContext()) {
    const [near, far] = channelPair();
    const [own, other] = await Promise.all([
      connectChannel(client, near, { host }),
      acceptChannel(serverContext(), far),
    ]);
    return { own, other, far };
  }

  it('echo through BIO channels, with each half closed by itself', async () => {
    const { own, other } = await overChannels();
    const [back] = await Promise.all([
      readAll(own.source),
      pump(memorySource(payload), own.sink),
      pump(other.source, other.sink),
    ]);
    expect([payload.equals(back), own.connection.state, other.connection.state]).toEqual([true, 'closed', 'closed']);
  });

  it('hold a writer back until the other end reads', async () => {
    const { own, other } = await overChannels();
    let written = 0;
    const writing = (async () => {
      for (; written < 100; written++) await own.sink.write(payload.subarray(0, 16_384));
      await own.sink.close();
    })();
    await settle();
    expect(written).toBeLessThan(20);
    expect((await Promise.all([readAll(other.source), writing]))[0]).toHaveLength(100 * 16_384);
  });

  it('give the data and then the error, when the transport just ends', async () => {
    const { own, other, far } = await overChannels();
    await other.sink.write(Buffer.from('some'));
    await far.sink.close();
    const chunks = own.source[Symbol.asyncIterator]();
    expect((await chunks.next()).value).toHaveLength(4);
    await expect(chunks.next()).rejects.toMatchObject({ code: 'ERR_TLS_TRUNCATED' });
  });

  it('reject a failed handshake at both ends, and a cancelled one', async () => {
    const [near, far] = channelPair();
    const results = await Promise.allSettled([
      connectChannel(clientContext({ trust: otherTrust }), near, { host }),
      acceptChannel(serverContext(), far),
    ]);
    expect(results.map(({ reason }) => reason.code)).toEqual(['ERR_TLS_CERTIFICATE', 'ERR_TLS_ALERT']);
    const cancelled = connectChannel(clientContext(), channelPair()[0], { host, signal: AbortSignal.timeout(10) });
    await expect(cancelled).rejects.toMatchObject({ code: 'ERR_ABORTED' });
  });

  it('echo through web streams', async () => {
    const [there, back] = [new TransformStream(), new TransformStream()];
    const [client, server] = await Promise.all([
      connectStreams(clientContext(), { readable: back.readable, writable: there.writable }, { host }),
      acceptStreams(serverContext(), { readable: there.readable, writable: back.writable }),
    ]);
    const [echoed] = await Promise.all([
      new Response(client.readable).arrayBuffer(),
      server.readable.pipeTo(server.writable),
      new Blob([payload]).stream().pipeTo(client.writable),
    ]);
    expect(payload.equals(Buffer.from(echoed))).toBe(true);
  });
});

describe('what a transport brings', () => {
  it.each([
    ["a WebSocket's ArrayBuffer", new ArrayBuffer(5)],
    ['the text of a socket with an encoding', 'hello'],
  ])('fails the connection if it is %s', async (_, data) => {
    const { server } = join();
    server.connection.receive(data);
    await expect(server.connection.whenOpen()).rejects.toMatchObject({ code: 'ERR_INVALID_ARGUMENT' });
  });
});
