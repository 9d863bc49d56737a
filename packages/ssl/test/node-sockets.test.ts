import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import https from 'node:https';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { Certificate } from '@cipherbay/pki';
import { connect, createHttpsServer, createSecureContext, createServer, HttpsAgent } from '@cipherbay/ssl/node';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { alice, ca, otherRoot, registry, site, stranger } from './support/identities.ts';
import { echo, exchange, failure, listen, to } from './support/sockets.ts';

const serve = (options, listener) => listen(createServer(registry, { ...site.pem, ...options }, listener));
const dial = (port, options) => connect(registry, { ...to(port), ca, ...options });

describe('a TLS socket', () => {
  it('reads on after it has closed its own half', async () => {
    const port = await serve({ allowHalfOpen: true }, (socket) => {
      let length = 0;
      socket
        .on('data', (chunk) => (length += chunk.length))
        .on('end', () => setTimeout(() => socket.end(`${length}`), 20));
    });
    const socket = dial(port);
    expect(String(await exchange(socket, Buffer.alloc(100_000)))).toBe('100000');
    await vi.waitFor(() => expect(socket.closed).toBe(true));
  });

  it('holds a writer back while the reader is paused, and loses nothing', async () => {
    const chunk = randomBytes(1 << 20);
    let written = 0;
    const port = await serve({}, async (socket) => {
      for (; written < 48; written++) if (!socket.write(chunk)) await once(socket, 'drain');
      socket.end();
    });
    const socket = dial(port);
    await once(socket, 'readable');
    await sleep(150);
    expect(written).toBeLessThan(24);
    expect(socket.readableLength).toBeLessThan(1 << 18);
    let total = 0;
    await once(socket.on('data', (part) => (total += part.length)).resume(), 'end');
    expect(total).toBe(48 << 20);
  });

  it('lets the event loop turn during a long transfer, though the transport never waits', async () => {
    const port = await serve({}, (socket) => socket.resume());
    const wire = net.connect(to(port));
    onTestFinished(() => void wire.destroy());
    const transport = new Duplex({ read() {}, write: (part, _, done) => (wire.write(part), done()) });
    wire.on('data', (part) => transport.push(part));
    const socket = dial(port, { socket: transport });
    await once(socket, 'secureConnect');
    let turned = false;
    setImmediate(() => (turned = true));
    let written = 0;
    for (; !turned && written < 64; written++) if (!socket.write(Buffer.alloc(1 << 16))) await once(socket, 'drain');
    expect(written).toBeLessThan(32);
  });

  it.each(['TLSv1.2', 'TLSv1.3'])('joins records that arrive in pieces, in %s', async (maxVersion) => {
    const data = randomBytes(3 << 20);
    const origin = await listen(tls.createServer({ ...site.pem, maxVersion }, (socket) => socket.end(data)));
    // A piece ends in a header or a body, and the next leaves that record unfinished.
    const CUTS = [[100], [5, 100], [3, 4], [9000, 12_000], [9000, 9001]];
    const relay = net.createServer({ noDelay: true }, async (client) => {
      const server = client.pipe(net.connect(to(origin)));
      let [held, turn] = [Buffer.alloc(0), 0];
      for await (const part of server) {
        held = Buffer.concat([held, part]);
        for (let length; held.length >= 5 && held.length >= (length = 5 + held.readUInt16BE(3));) {
          const cuts = length < 16_384 ? [0] : [0, ...CUTS[turn++ % CUTS.length]];
          for (const [place, cut] of cuts.entries()) {
            if (place > 0) await nextTurn().then(() => nextTurn());
            client.write(held.subarray(cut, cuts[place + 1] ?? length));
          }
          held = held.subarray(length);
        }
      }
      client.end();
    });
    expect((await buffer(dial(await listen(relay)))).equals(data)).toBe(true);
  });

  it.each([
    [
      'a slow reader',
      async (socket, parts) => {
        await sleep(50);
        for await (const part of socket) parts.push(part);
      },
    ],
    [
      'a reader of large blocks',
      (socket, parts) => {
        socket.on('readable', () => {
          for (let part; (part = socket.read(1000));) parts.push(part);
        });
        return once(socket, 'end');
      },
    ],
  ])('gives %s all the data, and then reports a close without close_notify', async (_, read) => {
    const port = await listen(
      tls.createServer(site.pem, (socket) => socket.write('all of it', () => socket.destroy())),
    );
    const parts = [];
    await expect(read(dial(port), parts)).rejects.toMatchObject({ code: 'ERR_TLS_TRUNCATED' });
    expect(String(Buffer.concat(parts))).toBe('all of it');
  });

  it('reports a refused connection with the code that Node gives it', async () => {
    const server = net.createServer();
    const port = await listen(server);
    await once(server.close(), 'close');
    expect((await failure(dial(port))).code).toBe('ECONNREFUSED');
  });

  it('emits timeout when idle, gives up on a silent server, and can be cancelled', async () => {
    await once(
      dial(await serve({}, echo), { timeout: 30 }).on('error', () => {}),
      'timeout',
    );
    const silent = await listen(net.createServer((socket) => socket.on('error', () => {})));
    expect((await failure(dial(silent, { handshakeTimeout: 30 }))).code).toBe('ERR_TIMEOUT');
    expect((await failure(dial(silent, { signal: AbortSignal.timeout(30) }))).name).toBe('AbortError');
  });

  it('upgrades a socket that has carried plaintext', async () => {
    const secure = createServer(registry, site.pem, echo);
    const port = await listen(
      net.createServer((socket) => socket.write('go ahead', () => secure.emit('connection', socket))),
    );
    const socket = net.connect(port, '127.0.0.1');
    await once(socket, 'data');
    expect(String(await exchange(connect(registry, { socket, servername: 'localhost', ca }), 'secret'))).toBe('secret');
  });

  it('refuses an unknown CA and a wrong name, unless told not to', async () => {
    const port = await serve({}, echo);
    expect(await failure(dial(port, { ca: undefined }))).toMatchObject({
      code: 'ERR_TLS_CERTIFICATE',
      alert: 'unknown_ca',
    });
    expect((await failure(dial(port, { servername: 'other.test' }))).message).toMatch(/hostname mismatch/);
    const socket = dial(port, { servername: 'other.test', rejectUnauthorized: false });
    await exchange(socket, 'x');
    expect([socket.authorized, socket.authorizationError]).toEqual([false, 'ERR_TLS_CERT_ALTNAME_INVALID']);
  });

  it('sends nothing to a server that checkServerIdentity refuses', async () => {
    const received = [];
    const port = await serve({}, (socket) => socket.on('data', (chunk) => received.push(chunk)));
    const socket = dial(port, { checkServerIdentity: (host, { subject }) => new Error(`${host} is ${subject.CN}`) });
    socket.write('secret', () => {});
    expect((await failure(socket)).message).toBe('localhost is localhost');
    await sleep(20);
    expect(received).toEqual([]);
  });

  it('closes, and calls back each write, at whichever moment either end is destroyed', async () => {
    const sockets = [];
    let unanswered = 0;
    function use(socket, turns) {
      sockets.push(socket.on('error', () => {}).resume());
      unanswered++;
      socket.write(Buffer.alloc(50_000), () => unanswered--);
      const countDown = (left) => (left > 0 ? setImmediate(countDown, left - 1) : socket.destroy());
      if (turns !== undefined) countDown(turns);
    }
    const patient = await serve({}, (socket) => use(socket));
    const hasty = await serve({}, (socket) => use(socket, sockets.length % 3));
    for (let turns = 0; turns < 12; turns++) {
      use(dial(patient), turns);
      use(dial(hasty));
      await sleep(5);
    }
    await vi.waitFor(
      () => expect([sockets.filter(({ closed }) => !closed).length, unanswered]).toEqual([0, 0]),
      20_000,
    );
  });

  it("refuses by name those of Node's options that it lacks", () => {
    expect(() => dial(1, { pskCallback() {} })).toThrow(/pskCallback is not supported/);
  });
});

describe('a TLS server', () => {
  it('asks for the passphrase of an encrypted key, and reports a wrong one', async () => {
    const key = await writePrivateKey(registry, site.key, { password: 'right' });
    expect(String(await exchange(dial(await serve({ key, passphrase: async () => 'right' }, echo)), 'x'))).toBe('x');
    const [error] = await once(createServer(registry, { ...site.pem, key, passphrase: 'wrong' }), 'error');
    expect(error.code).toBe('ERR_BAD_PASSWORD');
  });

  it('picks a context by name, and asks for a client certificate in it too', async () => {
    const other = await createSecureContext(registry, stranger.pem);
    const SNICallback = (name, done) => setTimeout(() => done(null, name === 'localhost' ? other : undefined), 5);
    const port = await serve({ SNICallback, requestCert: true, ca }, echo);
    expect(String(await exchange(dial(port, { ca: otherRoot.pem.cert, ...alice.pem }), 'x'))).toBe('x');
    expect(String(await exchange(dial(port, { servername: '', ...alice.pem }), 'x'))).toBe('x');
    expect((await failure(dial(port, { ca: otherRoot.pem.cert }))).alert).toBe('certificate_required');
  });

  it('describes a damaged client certificate as far as it can, and does not throw', async () => {
    const der = Buffer.from(alice.certificates[0].der);
    der[der.lastIndexOf('alice.test', der.length - 70) - 1]++;
    der.write('x', der.indexOf('170d', 0, 'hex') + 2);
    const port = await serve({ requestCert: true, rejectUnauthorized: false, ca }, (socket) => {
      const { issuer, subjectaltname, valid_from } = socket.getPeerCertificate(true);
      socket.end(JSON.stringify([socket.authorized, issuer.CN, subjectaltname, valid_from]));
    });
    const socket = dial(port, { credentials: { key: alice.key, certificates: [new Certificate(der)] } });
    expect(JSON.parse(await text(socket))).toEqual([false, 'Test Intermediate', null, '']);
  });

  it('takes a renewed certificate, and keeps the old one if the new is bad', async () => {
    const server = createServer(registry, site.pem, echo);
    const port = await listen(server);
    await expect(server.setSecureContext({ ...site.pem, key: alice.pem.key })).rejects.toMatchObject({
      code: 'ERR_KEY_MISMATCH',
    });
    await exchange(dial(port), 'x');
    await server.setSecureContext(stranger.pem);
    expect(String(await exchange(dial(port, { ca: otherRoot.pem.cert }), 'x'))).toBe('x');
  });

  it('keeps a change of anchors through a later renewal', async () => {
    const secureContext = await createSecureContext(registry, { ...site.pem, ca: otherRoot.pem.cert });
    const server = createServer(registry, { secureContext, requestCert: true }, echo);
    const port = await listen(server);
    await server.setSecureContext({ ca });
    await server.setSecureContext(site.pem);
    expect(String(await exchange(dial(port, alice.pem), 'x'))).toBe('x');
    expect((await failure(dial(port, stranger.pem))).code).toBe('ERR_TLS_ALERT');
  });

  it('lets rejectUnauthorized overrule a lenient context, in either role', async () => {
    const secureContext = await createSecureContext(registry, { ...stranger.pem, ca, unsafeAcceptUntrustedPeer: true });
    const strict = { secureContext, rejectUnauthorized: true };
    const port = await listen(createServer(registry, { ...strict, requestCert: true }, echo));
    expect((await failure(connect(registry, { ...to(port), ...strict }))).code).toBe('ERR_TLS_CERTIFICATE');
    expect((await failure(connect(registry, { ...to(port), secureContext }))).code).toBe('ERR_TLS_ALERT');
  });

  it('reports a client that speaks HTTP, and serves the next', async () => {
    const server = createServer(registry, site.pem, echo);
    const port = await listen(server);
    net.connect(port, '127.0.0.1').resume().write('GET / HTTP/1.1\r\n\r\n');
    expect((await once(server, 'tlsClientError'))[0].message).toMatch(/plain HTTP/);
    expect(String(await exchange(dial(port), 'x'))).toBe('x');
  });
});

function request(port, options, body) {
  return new Promise((resolve, reject) => {
    const outgoing = https.request({ ...to(port), method: body ? 'POST' : 'GET', ...options }, (response) => {
      buffer(response).then((data) => resolve({ data, reused: outgoing.reusedSocket }), reject);
    });
    outgoing
      .on('error', reject)
      .on('timeout', () => outgoing.destroy(new Error('too slow')))
      .end(body);
  });
}

function ownAgent(options) {
  const agent = new HttpsAgent(registry, options);
  onTestFinished(() => agent.destroy());
  return agent;
}

const ownServer = (options, listener) => createHttpsServer(registry, { ...site.pem, ...options }, listener);
const nodeServer = (options, listener) => https.createServer({ ...site.pem, ...options }, listener);

describe.each([
  ['our agent and our server', ownAgent, ownServer],
  ["our agent and Node's server", ownAgent, nodeServer],
  ["Node's agent and our server", (options) => new https.Agent(options), ownServer],
])('HTTP between %s', (_, makeAgent, makeServer) => {
  it('keeps one connection alive for large bodies in both directions', async () => {
    const port = await listen(makeServer({}, (incoming, response) => incoming.pipe(response)));
    const [agent, body] = [makeAgent({ ca, keepAlive: true }), randomBytes(1 << 20)];
    for (const reused of [false, true, true]) {
      const answer = await request(port, { agent }, body);
      expect([answer.data.equals(body), answer.reused]).toEqual([true, reused]);
    }
  });

  it('resumes the session when each request has its own connection', async () => {
    const port = await listen(makeServer({}, ({ socket }, response) => response.end(`${socket.isSessionReused()}`)));
    const agent = makeAgent({ ca });
    expect(String((await request(port, { agent })).data)).toBe('false');
    expect(String((await request(port, { agent })).data)).toBe('true');
  });

  it('times out a request that gets no answer', async () => {
    const port = await listen(makeServer({}, () => {}));
    await expect(request(port, { agent: makeAgent({ ca }), timeout: 50 })).rejects.toThrow('too slow');
  });

  it('opens a new connection after the server has dropped an idle one', async () => {
    const server = makeServer({}, (_request, response) => response.end('hello'));
    const [port, agent] = [await listen(server), makeAgent({ ca, keepAlive: true })];
    await request(port, { agent });
    server.closeIdleConnections();
    await vi.waitFor(() => expect(Object.keys(agent.freeSockets)).toEqual([]));
    expect((await request(port, { agent })).reused).toBe(false);
  });
});

describe('our agent', () => {
  it('does not lend a connection to a request that trusts something else', async () => {
    const port = await listen(nodeServer({}, (_request, response) => response.end()));
    const agent = ownAgent({ keepAlive: true });
    await request(port, { agent, ca });
    expect((await request(port, { agent, ca })).reused).toBe(true);
    await expect(request(port, { agent, ca: otherRoot.pem.cert })).rejects.toMatchObject({
      code: 'ERR_TLS_CERTIFICATE',
    });
  });

  it('minds a missing close_notify only where the close ends the response', async () => {
    const rude = (head) =>
      tls.createServer(site.pem, (socket) =>
        socket.once('data', () => socket.write(`HTTP/1.1 200 OK\r\n${head}\r\nbody`, () => socket.destroy())),
      );
    const agent = ownAgent({ ca });
    expect(String((await request(await listen(rude('Content-Length: 4\r\n')), { agent })).data)).toBe('body');
    await expect(request(await listen(rude('')), { agent })).rejects.toMatchObject({ code: 'ERR_TLS_TRUNCATED' });
  });
});

it('HTTP/2 runs over our sockets at both ends', async () => {
  const ALPNProtocols = ['h2'];
  const server = http2.createServer((_request, response) => response.end('x'.repeat(100_000)));
  const port = await serve({ ALPNProtocols }, (socket) => server.emit('connection', socket));
  const session = http2.connect('https://localhost', { createConnection: () => dial(port, { ALPNProtocols }) });
  expect(await text(session.request({ ':path': '/' }))).toHaveLength(100_000);
  await new Promise((resolve) => session.close(resolve));
});

describe('our HTTPS server', () => {
  it('ends a request whose headers never finish', async () => {
    const port = await listen(ownServer({ headersTimeout: 40, requestTimeout: 40, connectionsCheckingInterval: 10 }));
    const socket = tls.connect({ ...to(port), ca });
    socket.write('GET / HTTP/1.1\r\n');
    expect(await text(socket)).toMatch(/^HTTP\/1.1 408/);
  });

  it('shows the handler who the client is', async () => {
    const describeClient = ({ socket }, response) =>
      response.end(`${socket.getPeerCertificate().subject.CN} ${socket.remoteAddress}`);
    const port = await listen(ownServer({ requestCert: true, ca }, describeClient));
    expect(String((await request(port, { ca, ...alice.pem, agent: false })).data)).toBe('alice.test 127.0.0.1');
  });
});
