import { constants, randomBytes, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import tls from 'node:tls';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
import { cipherSuites, readSession } from '@cipherbay/ssl';
import { connect, createServer } from '@cipherbay/ssl/node';
import { describe, expect, it } from 'vitest';
import { alice, ca, identity, intermediate, registry, site } from './support/identities.ts';
import { LEGACY, VERSIONS } from './support/memory.ts';
import { echo, exchange, failure, listen, to } from './support/sockets.ts';

const payload = randomBytes(40_000);
const ours = (engines = registry) => ({
  connect: (options) => connect(engines, options),
  createServer: (options, listener) => createServer(engines, options, listener),
});

function nodeHas(ciphers) {
  try {
    return Boolean(tls.createSecureContext({ ciphers }));
  } catch {
    return false;
  }
}

/** Later versions of Node put a header before OpenSSL's session. It ends with the server's name. */
function splitSession(session) {
  const start = /^.nodejs:tls:session:\d.*?localhost/s.exec(session.toString('latin1'))?.[0].length ?? 0;
  return { header: session.subarray(0, start), der: session.subarray(start) };
}

/** Echoes the payload, and returns our socket and Node's as each was when its handshake ended. */
async function talk(role, { own = {}, node = {}, served = site, engines, inspect = () => ({}) } = {}) {
  const [clientSide, serverSide] = role === 'client' ? [ours(engines), tls] : [tls, ours(engines)];
  const [clientOptions, serverOptions] = role === 'client' ? [own, node] : [node, own];
  const seen = {};
  const look = (socket) => ({
    version: socket.getProtocol(),
    cipher: socket.getCipher().name,
    resumed: socket.isSessionReused(),
    exported: socket.exportKeyingMaterial(40, 'EXPERIMENTAL test', Buffer.of(1, 2)).toString('hex'),
    ...inspect(socket),
  });
  const server = serverSide.createServer({ ...served.pem, ...serverOptions }, (socket) => {
    seen.server = look(socket);
    seen.info ??= socket.info;
    echo(socket);
  });
  const socket = clientSide.connect({ ...to(await listen(server)), ca, ...clientOptions });
  await once(socket, 'secureConnect');
  seen.client = look(socket);
  seen.info ??= socket.info;
  expect((await exchange(socket, payload)).equals(payload)).toBe(true);
  expect(seen.client.exported).toBe(seen.server.exported);
  return seen;
}

describe.each(['client', 'server'])('our %s with node:tls', (role) => {
  describe.each([
    ['native', [nativeEngine()]],
    ['wasm', [wasmEngine()]],
    ['js', [jsEngine()]],
  ])('on %s', (_, list) => {
    const engines = createRegistry(list);
    it.each([
      ['TLS_AES_128_GCM_SHA256', 'p256'],
      ['TLS_AES_256_GCM_SHA384', 'rsa'],
      ['TLS_CHACHA20_POLY1305_SHA256', 'ed25519'],
      ['ECDHE-ECDSA-AES128-GCM-SHA256', 'p256'],
      ['ECDHE-RSA-CHACHA20-POLY1305', 'rsa'],
    ])('carries data under %s with a %s key', async (ciphers, type) => {
      const node = { ciphers, maxVersion: ciphers.startsWith('TLS_') ? 'TLSv1.3' : 'TLSv1.2' };
      const { client, server } = await talk(role, { engines, node, served: await identity(type) });
      expect([client.cipher, server.cipher]).toEqual([ciphers, ciphers]);
    });
  });

  const older = cipherSuites.filter(
    ({ name, since, authentication }) => since !== 'TLSv1.3' && authentication !== 'DSS' && nodeHas(name),
  );
  it('speaks every TLS 1.2 suite that Node has too', async () => {
    expect(new Set(older.map(({ keyExchange }) => keyExchange)).size).toBe(3);
    for (const { name, authentication } of older) {
      const served = await identity(authentication === 'RSA' ? 'rsa' : 'p256');
      const options = { ciphers: name, maxVersion: 'TLSv1.2' };
      const { client } = await talk(role, {
        served,
        own: { ...options, ...LEGACY },
        node: { ...options, ciphers: `${name}:@SECLEVEL=0`, dhparam: 'auto' },
      });
      expect(client.cipher).toBe(name);
    }
  });

  it.each([
    ['TLSv1', 'AES128-SHA', 'rsa'],
    ['TLSv1', 'ECDHE-ECDSA-AES256-SHA', 'p256'],
    ['TLSv1.1', 'ECDHE-RSA-AES128-SHA', 'rsa'],
    ['TLSv1.1', 'DHE-DSS-AES128-SHA', 'dsa'],
    ['TLSv1.2', 'DHE-DSS-AES128-GCM-SHA256', 'dsa'],
  ])('speaks %s with %s when both opt in, with client certificates', async (version, suite, type) => {
    const served = await identity(type);
    const options = {
      minVersion: version,
      maxVersion: version,
      ciphers: `${suite}:@SECLEVEL=0`,
      ...served.pem,
      ca,
      requestCert: true,
    };
    for (const encryptThenMac of [true, false]) {
      const own = { ...options, unsafeAllowLegacy: true, encryptThenMac };
      const { client, info } = await talk(role, {
        served,
        own,
        node: { ...options, dhparam: 'auto', sigalgs: 'DSA+SHA256:RSA+SHA256:ECDSA+SHA256' },
      });
      expect(client).toMatchObject({ version, cipher: suite });
      expect(info.encryptThenMac).toBe(encryptThenMac && !suite.includes('GCM'));
    }
  });

  it.each(['X25519', 'X448', 'P-256', 'P-384', 'P-521', 'ffdhe2048'])('agrees on a key in %s', async (group) => {
    expect((await talk(role, { node: { ecdhCurve: group } })).info.group.name).toBe(group);
  });

  it('retries the hello when the first key share does not suit', async () => {
    const [wide, narrow] = [{ ecdhCurve: 'X25519:P-384' }, { ecdhCurve: 'P-384' }];
    const names = [];
    const own = { ...(role === 'client' ? wide : narrow), onMessage: ({ name }) => names.push(name) };
    await talk(role, { own, node: role === 'client' ? narrow : wide });
    expect(names.filter((name) => name === 'ClientHello')).toHaveLength(2);
  });

  describe.each(VERSIONS)('in %s', (maxVersion) => {
    it.each(['p384', 'p521', 'ed25519', 'ed448', 'rsa', 'pss'])(
      'authenticates both ends with %s keys',
      async (type) => {
        const served = await identity(type);
        const options = { maxVersion, ...served.pem, ca, requestCert: true };
        const inspect = (socket) => ({
          authorized: socket.authorized,
          peer: socket.getPeerCertificate().fingerprint256,
        });
        const { client, server } = await talk(role, {
          served,
          own: options,
          node: type === 'ed448' ? { ...options, sigalgs: 'ed448:ECDSA+SHA256' } : options,
          inspect,
        });
        const expected = {
          version: maxVersion,
          authorized: true,
          peer: new X509Certificate(served.pem.cert).fingerprint256,
        };
        expect(client).toMatchObject(expected);
        expect(server).toMatchObject(expected);
      },
    );

    it("picks the server's favourite application protocol", async () => {
      const [offered, served] = [
        { ALPNProtocols: ['h2', 'http/1.1'], maxVersion },
        { ALPNProtocols: ['http/1.1', 'h2'] },
      ];
      const [own, node] = role === 'client' ? [offered, served] : [served, offered];
      const { client, server } = await talk(role, { own, node, inspect: (socket) => ({ alpn: socket.alpnProtocol }) });
      expect([client.alpn, server.alpn]).toEqual(['http/1.1', 'http/1.1']);
    });

    it('resumes a session, and logs the same secrets', async () => {
      const [clientSide, serverSide] = role === 'client' ? [ours(), tls] : [tls, ours()];
      const logs = { client: [], server: [] };
      const server = serverSide.createServer({ ...site.pem, maxVersion }, echo);
      const port = await listen(server.on('keylog', (line) => logs.server.push(String(line))));
      let session;
      const resumed = [];
      for (let round = 0; round < 3; round++) {
        const socket = clientSide.connect({ ...to(port), ca, session });
        socket.on('session', (latest) => (session = latest)).on('keylog', (line) => logs.client.push(String(line)));
        await once(socket, 'secureConnect');
        resumed.push(socket.isSessionReused());
        await exchange(socket, 'x');
      }
      expect(resumed).toEqual([false, true, true]);
      expect(logs.client).toHaveLength(maxVersion === 'TLSv1.3' ? 15 : 3);
      expect(new Set(logs.client)).toEqual(new Set(logs.server));
    });
  });
});

describe.each(VERSIONS)('sessions in %s', (maxVersion) => {
  async function firstSession(side, port) {
    const socket = side.connect({ ...to(port), ca, maxVersion });
    const [[session]] = await Promise.all([once(socket, 'session'), exchange(socket, 'x')]);
    return session;
  }
  async function resumes(side, port, options) {
    const socket = side.connect({ ...to(port), ca, maxVersion, ...options });
    await once(socket, 'secureConnect');
    const resumed = socket.isSessionReused();
    await exchange(socket, 'x');
    return resumed;
  }

  it('are resumed by Node from our file', async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    const { header } = splitSession(await firstSession(tls, port));
    const session = Buffer.concat([header, await firstSession(ours(), port)]);
    expect(await resumes(tls, port, { session })).toBe(true);
  });

  it("are resumed from Node's file only if its chain can be checked, or on its word", async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    const session = readSession(splitSession(await firstSession(tls, port)).der);
    expect(await resumes(ours(), port, { session })).toBe(false);
    expect(await resumes(ours(), port, { session, verify: { intermediates: site.certificates } })).toBe(true);
    expect(await resumes(ours(), port, { session, unsafeTrustForeignSession: true })).toBe(true);
  });
});

describe('with node:tls', () => {
  it('resumes by session id for a client that takes no tickets', async () => {
    const port = await listen(createServer(registry, site.pem, echo));
    const options = { ...to(port), ca, maxVersion: 'TLSv1.2', secureOptions: constants.SSL_OP_NO_TICKET };
    const first = tls.connect(options);
    const [[session]] = await Promise.all([once(first, 'session'), exchange(first, 'x')]);
    expect(readSession(splitSession(session).der).ticket).toBeUndefined();
    const second = tls.connect({ ...options, session });
    await once(second, 'secureConnect');
    expect(second.isSessionReused()).toBe(true);
  });

  it.each(VERSIONS)('staples an OCSP response in both roles in %s', async (maxVersion) => {
    const [key, signer] = [intermediate.key, intermediate.certificates[0]];
    const id = createCertId(registry, { certificate: site.certificates[0], issuer: signer });
    const { der } = await createOcspResponse(registry, { key, signer, answers: [{ id, status: 'good' }] });
    const ocspResponse = Buffer.from(der);
    const own = await listen(
      createServer(registry, { credentials: { ...site, ocspResponse: async () => ocspResponse } }),
    );
    const theirs = await listen(
      tls.createServer(site.pem).on('OCSPRequest', (_cert, _issuer, done) => done(null, ocspResponse)),
    );
    for (const [side, port] of [
      [tls, own],
      [ours(), theirs],
    ]) {
      const options = { ...to(port), ca, maxVersion, requestOCSP: true };
      const socket = side.connect(options).on('error', () => {});
      expect(await once(socket, 'OCSPResponse')).toEqual([ocspResponse]);
    }
  });

  it('updates keys in both directions', async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    const names = [];
    const onMessage = ({ direction, name }) => names.push(`${direction} ${name}`);
    const socket = connect(registry, { ...to(port), ca, keyUpdateRecords: 1, onMessage });
    await once(socket, 'secureConnect');
    socket.connection.updateKeys({ askPeer: true });
    expect((await exchange(socket, payload)).equals(payload)).toBe(true);
    expect(names.filter((name) => name === 'sent KeyUpdate')).toHaveLength(3);
    expect(names).toContain('received KeyUpdate');
  });

  it('renegotiates at the wish of either end, in either role', async () => {
    const options = { maxVersion: 'TLSv1.2', allowRenegotiation: true };
    for (const [clientSide, serverSide] of [
      [ours(), tls],
      [tls, ours()],
    ]) {
      const server = serverSide.createServer({ ...site.pem, ...options, ca }, echo);
      const client = clientSide.connect({ ...to(await listen(server)), ...alice.pem, ...options, ca }).resume();
      const [[accepted]] = await Promise.all([once(server, 'secureConnection'), once(client, 'secureConnect')]);
      const [own, theirs] = clientSide === tls ? [accepted, client] : [client, accepted];
      const secrets = new Set();
      const note = () => secrets.add(own.exportKeyingMaterial(8, 'x').toString('hex'));
      note();
      await own.connection.renegotiate();
      note();
      await new Promise((resolve) => client.once('data', resolve).write('x'));
      await new Promise((resolve) => theirs.renegotiate({}, resolve));
      await new Promise((resolve) => client.once('data', resolve).write('x'));
      note();
      expect(secrets.size).toBe(3);
      expect(String(await exchange(client, 'still here'))).toBe('still here');
    }
  });

  it.each([
    ['TLS 1.1', { minVersion: 'TLSv1.1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT:@SECLEVEL=0' }, /PROTOCOL_VERSION/],
    ['CBC suites', { maxVersion: 'TLSv1.2', ciphers: 'ECDHE-RSA-AES128-SHA' }, /HANDSHAKE_FAILURE/],
    ['RSA key transport', { maxVersion: 'TLSv1.2', ciphers: 'AES128-GCM-SHA256' }, /HANDSHAKE_FAILURE/],
  ])('refuses %s by default, in both roles', async (_, options, code) => {
    const { pem } = await identity('rsa');
    const own = await listen(createServer(registry, pem));
    expect((await failure(tls.connect({ ...to(own), ca, ...options }))).code).toMatch(code);
    const theirs = await listen(tls.createServer({ ...pem, ...options }));
    expect((await failure(connect(registry, { ...to(theirs), ca }))).code).toBe('ERR_TLS_ALERT');
  });

  it('describes a certificate as Node does', async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    const [own, theirs] = await Promise.all(
      [ours(), tls].map(async (side) => {
        const socket = side.connect({ ...to(port), ca }).on('error', () => {});
        await once(socket, 'secureConnect');
        return socket.getPeerCertificate();
      }),
    );
    expect(own).toEqual(theirs);
  });
});
