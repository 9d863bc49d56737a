import { once } from 'node:events';
import http from 'node:http';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { gzipSync } from 'node:zlib';
import { CipherbayError, createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { createHttp2Server, fetchDispatcher, installTls } from '@cipherbay/ssl/node';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { alice, ca, otherRoot, site, stranger } from './support/identities.ts';
import { echo, exchange, failure, listen, to } from './support/sockets.ts';

const KEYS = { 'box:site': site.key, 'box:alice': alice.key };
const loads = [];
const box = {
  id: 'box',
  keyStore: {
    scheme: 'box',
    async loadKey(uri) {
      loads.push(uri);
      if (uri === 'box:locked') throw new CipherbayError('ERR_BAD_PASSWORD', 'the PIN is wrong');
      const key = KEYS[uri];
      if (!key) throw new Error('no such key in the box');
      return {
        publicKey: key.publicKey.data,
        schemes: ['ecdsa'],
        operations: { sign: (params, message) => key.sign(params, message) },
      };
    },
  },
};
const registry = createRegistry([nativeEngine(), jsEngine(), box]);
const held = { site: { key: 'box:site', cert: site.pem.cert }, alice: { key: 'box:alice', cert: alice.pem.cert } };

const isOurs = (socket) => socket.info !== undefined;
const whoAreYou = ({ socket }, response) =>
  response.end(`${isOurs(socket)} ${socket.getPeerCertificate().subject?.CN}`);
const get = async (options) => text((await once(https.get({ ca, agent: false, ...options }), 'response'))[0]);

describe('the hook', () => {
  beforeEach(() => installTls(registry));

  it.each([
    ['a URI', held.alice, true],
    ['a URI in a Buffer', { ...held.alice, key: Buffer.from('box:alice') }, true],
    ['a URI in an object', { ...held.alice, key: [{ pem: 'box:alice' }] }, true],
    ['a handle', { ...held.alice, key: alice.key }, true],
    ['PEM', alice.pem, false],
  ])('takes a client whose key is %s only if Node cannot', async (_, options, taken) => {
    const port = await listen(tls.createServer({ ...site.pem, ca, requestCert: true }, echo));
    for (const given of [{ ca, ...options }, { secureContext: tls.createSecureContext({ ca, ...options }) }]) {
      const socket = tls.connect({ ...to(port), ...given });
      expect([String(await exchange(socket, 'x')), isOurs(socket), socket instanceof tls.TLSSocket]).toEqual([
        'x',
        taken,
        true,
      ]);
    }
  });

  it.each([
    ['https.createServer', (options) => https.createServer(options, whoAreYou)],
    ['a subclass of https.Server', (options) => new (class extends https.Server {})(options, whoAreYou)],
    ['http2.createSecureServer', (options) => http2.createSecureServer({ ...options, allowHTTP1: true }, whoAreYou)],
  ])('serves with %s, and still requires a certificate', async (_, make) => {
    const port = await listen(make({ ...held.site, ca, requestCert: true }));
    expect(await get({ ...to(port), ...held.alice })).toBe('true alice.test');
    await expect(get(to(port))).rejects.toThrow(/certificate required/);
    await expect(get({ ...to(port), ...stranger.pem })).rejects.toThrow(/unknown ca/);
  });

  it('carries HTTP/2 at both ends, on a socket that the program made or not', async () => {
    const server = http2.createSecureServer({ ...held.site, ca, requestCert: true }).on('stream', (stream) => {
      const { socket } = stream.session;
      stream.end(`${socket instanceof tls.TLSSocket} ${socket.getPeerCertificate().subject.CN}`);
    });
    const port = await listen(server);
    const options = { ca, ...held.alice };
    for (const given of [
      options,
      { createConnection: () => tls.connect({ ...to(port), ...options, ALPNProtocols: ['h2'] }) },
    ]) {
      const session = http2.connect(`https://127.0.0.1:${port}`, given);
      expect([await text(session.request()), session.socket.getPeerCertificate().subject.CN]).toEqual([
        'true alice.test',
        'localhost',
      ]);
      await new Promise((resolve) => session.close(resolve));
    }
  });

  it('takes a server over when it is renewed with a URI, and keeps its demands', async () => {
    const server = https.createServer({ ...site.pem, ca, requestCert: true }, whoAreYou);
    const port = await listen(server);
    expect(await get({ ...to(port), ...alice.pem })).toBe('false alice.test');
    server.setSecureContext({ ...held.site, ca });
    expect(await get({ ...to(port), ...alice.pem })).toBe('true alice.test');
    await expect(get(to(port))).rejects.toThrow(/certificate required/);
  });

  it("obeys a change that is made through Node's prototype", async () => {
    const server = https.createServer({ ...held.site, ca, requestCert: true }, whoAreYou);
    tls.Server.prototype.setSecureContext.call(server, { ...site.pem, ca: otherRoot.pem.cert });
    await expect(get({ ...to(await listen(server)), ...alice.pem })).rejects.toThrow(/unknown ca/);
  });

  it.each([
    ['PEM', stranger.pem, 'false undefined'],
    ['a handle', { ...stranger.pem, key: stranger.key }, 'true undefined'],
  ])('serves each name with what SNICallback gives, beside a default key that is %s', async (_, own, other) => {
    const asked = [];
    function SNICallback(name, done) {
      asked.push(name);
      setImmediate(() => done(null, tls.createSecureContext(name === 'localhost' ? held.site : site.pem)));
    }
    const port = await listen(https.createServer({ ...own, SNICallback }, whoAreYou));
    expect(await get(to(port))).toBe('true undefined');
    expect(await get({ ...to(port), servername: 'pem.test', checkServerIdentity() {} })).toBe(other);
    expect(await get({ ...to(port), servername: '', ca: otherRoot.pem.cert })).toBe(other);
    expect(asked).toEqual(['localhost', 'pem.test']);
  });

  it('serves a name that addContext gives a URI', async () => {
    const server = https.createServer(stranger.pem, whoAreYou);
    server.addContext('localhost', held.site);
    expect(await get(to(await listen(server)))).toBe('true undefined');
  });

  it("refuses a context of Node's that was changed after it was made", async () => {
    const context = tls.createSecureContext(site.pem);
    context.context.addCACert(ca);
    expect(() => tls.createServer(held.site).addContext('localhost', context)).toThrow('cannot be read');
  });

  it('makes a TLSSocket by hand for STARTTLS', async () => {
    const port = await listen(
      net.createServer((socket) => echo(new tls.TLSSocket(socket, { isServer: true, ...held.site }))),
    );
    expect(String(await exchange(tls.connect({ ...to(port), ca }), 'x'))).toBe('x');
  });

  it('opens a key once for many connections, and reports one that is not there', async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    loads.length = 0;
    for (let i = 0; i < 3; i++) await exchange(tls.connect({ ...to(port), ca, ...held.alice }), 'x');
    expect(loads).toEqual(['box:alice']);
    const missing = { ...held.site, key: 'box:none' };
    expect((await failure(tls.connect({ ...to(port), ca, ...missing }))).message).toMatch('no such key');
    expect((await once(tls.createServer(missing), 'error'))[0].message).toMatch('no such key');
  });

  it('looks again for a key that was missing, but tries a wrong PIN only once', async () => {
    const port = await listen(tls.createServer(site.pem, echo));
    loads.length = 0;
    for (const key of ['box:none', 'box:locked', 'box:none', 'box:locked'])
      await failure(tls.connect({ ...to(port), ...held.site, key }));
    expect(loads).toEqual(['box:none', 'box:locked', 'box:none']);
  });

  it("does not lend one context's connection to a request with another", async () => {
    const port = await listen(https.createServer({ ...site.pem, ca, requestCert: true }, whoAreYou));
    const agent = new https.Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    const as = (identity) => get({ ...to(port), agent, secureContext: tls.createSecureContext({ ca, ...identity }) });
    expect(await as(held.alice)).toBe('false alice.test');
    expect(await as(held.site)).toBe('false localhost');
  });
});

it('the hook takes all when asked, and is undone without a trace', async () => {
  const snapshot = () =>
    [tls, http2, tls.Server.prototype, tls.TLSSocket, https.Agent.prototype].map((it) =>
      Reflect.ownKeys(it).map((key) => Object.getOwnPropertyDescriptor(it, key)),
    );
  const before = snapshot();
  const undo = installTls(registry, { all: true });
  onTestFinished(undo);
  const { connect } = tls;
  const port = await listen(https.createServer(site.pem, whoAreYou));
  const isTaken = async () =>
    isOurs((await once(https.get({ ...to(port), ca, agent: false }), 'response'))[0].resume().socket);
  expect([await isTaken(), await get(to(port))]).toEqual([true, 'true undefined']);
  undo();
  expect([await isTaken(), snapshot()]).toEqual([false, before]);
  expect(() => connect({ ...to(port), ...held.alice })).toThrow();
});

it('createHttp2Server takes our own options', async () => {
  const port = await listen(
    createHttp2Server(registry, { ...held.site, pinnedKeys: [alice.key.publicKey], allowHTTP1: true }, whoAreYou),
  );
  const session = http2.connect(`https://127.0.0.1:${port}`, { ca, ...alice.pem });
  expect(await text(session.request())).toBe('true alice.test');
  session.close();
  await expect(get({ ...to(port), ...stranger.pem })).rejects.toThrow(/bad certificate/);
});

describe('global fetch with our dispatcher', () => {
  async function serve(handler, options = { ca, ...held.alice }) {
    const dispatcher = fetchDispatcher(registry, options);
    onTestFinished(() => dispatcher.close());
    const port = await listen(https.createServer({ ...site.pem, ca, requestCert: true }, handler));
    return (init) => fetch(`https://127.0.0.1:${port}/`, { dispatcher, ...init });
  }

  it('shows the client key, keeps its connection, and decodes the answer', async () => {
    const sockets = new Set();
    const call = await serve(({ socket }, response) => {
      sockets.add(socket);
      response
        .writeHead(201, { 'content-encoding': 'gzip', 'set-cookie': ['a=1', 'b=2'] })
        .end(gzipSync(socket.getPeerCertificate().subject.CN));
    });
    for (let i = 0; i < 2; i++) {
      const response = await call();
      expect([response.status, response.headers.getSetCookie(), await response.text()]).toEqual([
        201,
        ['a=1', 'b=2'],
        'alice.test',
      ]);
    }
    expect(sockets.size).toBe(1);
  });

  it('sends bodies of known and unknown length', async () => {
    const call = await serve((request, response) => request.pipe(response));
    const body = 'x'.repeat(1 << 20);
    expect(await (await call({ method: 'POST', body })).text()).toHaveLength(body.length);
    expect(
      await (await call({ method: 'DELETE', body: new Blob([body]).stream(), duplex: 'half' })).text(),
    ).toHaveLength(body.length);
  });

  it('follows a redirect to plain HTTP', async () => {
    const port = await listen(http.createServer((_request, response) => response.end('plain')));
    const call = await serve((_request, response) =>
      response.writeHead(302, { location: `http://127.0.0.1:${port}/` }).end(),
    );
    expect(await (await call()).text()).toBe('plain');
  });

  it('fails on an untrusted server, a body that is cut off, and an abort', async () => {
    await expect((await serve(whoAreYou, { ca: otherRoot.pem.cert }))()).rejects.toMatchObject({
      cause: { code: 'ERR_TLS_CERTIFICATE' },
    });
    const rude = await serve(({ socket }) => socket.write('HTTP/1.0 200 OK\r\n\r\nhalf', () => socket.destroy()));
    await expect(rude().then((response) => response.text())).rejects.toThrow();
    const controller = new AbortController();
    await expect((await serve(() => controller.abort()))({ signal: controller.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });
});
