import { execFile } from 'node:child_process';
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { connect, createSecureContext, createServer, HttpsAgent, nodeModules } from '@cipherbay/ssl/node';
import { describe, expect, it, vi } from 'vitest';
import { PEERS, peers } from '../../../test/support/peers.ts';
import { describeWith } from '../../../test/support/system.ts';
import { alice, ca, registry, site } from './support/identities.ts';
import { startProxy } from './support/proxy.ts';
import { closed, echo, exchange, listen, to } from './support/sockets.ts';

const modules = nodeModules(registry);
const kinds = [
  [
    'our own functions',
    {
      connect: (options) => connect(registry, options),
      createServer: (...args) => createServer(registry, ...args),
      agent: (options) => new HttpsAgent(registry, options),
    },
  ],
  ['the modules', { ...modules.tls, agent: (options) => new modules.https.Agent(options) }],
];

describe.each(kinds)('a socket that is handed to %s', (_, kind) => {
  it.each([
    [
      'peeked at and resumed',
      (socket, first, serve) => (socket.pause().unshift(first), serve(), process.nextTick(() => socket.resume())),
    ],
    ['peeked at while it flows', (socket, first, serve) => (socket.unshift(first), serve())],
    ['given its first bytes back late', (socket, first, serve) => (serve(), socket.unshift(first))],
  ])('keeps the ClientHello when it was %s', async (_, handOver) => {
    const secure = kind.createServer(site.pem, echo);
    const front = net.createServer((socket) =>
      socket.once('data', (first) => handOver(socket, first, () => secure.emit('connection', socket))),
    );
    expect(String(await exchange(tls.connect({ ...to(await listen(front)), ca }), 'x'))).toBe('x');
  });

  it('shows nothing more to the listeners of its plain text, whatever its encoding, in either role', async () => {
    const heard = [];
    const secure = kind.createServer(site.pem, echo);
    const front = net.createServer((socket) =>
      socket.setEncoding('utf8').on('data', (line) => {
        heard.push(line);
        socket.write('go');
        secure.emit('connection', socket);
      }),
    );
    const socket = net
      .connect(await listen(front), '127.0.0.1')
      .setEncoding('utf8')
      .on('data', (line) => heard.push(line));
    socket.write('STARTTLS');
    await once(socket, 'data');
    const upgraded = kind.connect({ socket, servername: 'localhost', ca });
    socket.pause();
    expect(await exchange(upgraded, Buffer.alloc(1 << 20))).toHaveLength(1 << 20);
    expect(heard).toEqual(['STARTTLS', 'go']);
  });

  it('carries TLS inside TLS', async () => {
    const inner = kind.createServer(site.pem, echo);
    const port = await listen(kind.createServer(site.pem, (socket) => inner.emit('connection', socket)));
    const socket = kind.connect({ socket: kind.connect({ ...to(port), ca }), servername: 'localhost', ca });
    expect(await exchange(socket, Buffer.alloc(1 << 20))).toHaveLength(1 << 20);
  });
});

describe.each(kinds)('a socket of %s that holds unread data', (_, kind) => {
  async function unread() {
    const server = kind.createServer(site.pem);
    const raw = net.connect(await listen(server), '127.0.0.1').on('error', () => {});
    const client = tls.connect({ socket: raw, servername: 'localhost', ca }).on('error', () => {});
    const [socket] = await once(server, 'secureConnection');
    // A client that closes with tickets unread would send a reset.
    socket.write('hello');
    await once(client, 'data');
    client.write('ping');
    await vi.waitFor(() => expect(socket.readableLength).toBe(4), 20_000);
    return [raw, socket.on('error', () => {})];
  }

  it('closes with the error when its peer resets it', async () => {
    const [raw, socket] = await unread();
    raw.resetAndDestroy();
    expect([await closed(socket), socket.errored.code]).toEqual([true, 'ECONNRESET']);
  });

  it('still times out after its peer has gone', async () => {
    const [raw, socket] = await unread();
    await closed(raw.destroy());
    await once(socket.setTimeout(50), 'timeout');
    expect(String(socket.read())).toBe('ping');
  });
});

describe.each(kinds)('the agent of %s', (_, kind) => {
  const serve = () => listen(https.createServer(site.pem, (_request, response) => response.end('hello')));
  const get = async (options) => text((await once(https.get(options), 'response'))[0]);

  it('goes through the proxy of proxyEnv, and logs in to it', async () => {
    const [port, proxy] = [await serve(), await startProxy()];
    const agent = kind.agent({ ca, proxyEnv: { https_proxy: `http://me:p%40ss@127.0.0.1:${proxy.port}` } });
    expect(await get({ ...to(port), agent })).toBe('hello');
    expect(proxy.requests).toEqual([[`127.0.0.1:${port}`, `Basic ${btoa('me:p@ss')}`]]);
  });

  it.each([
    ['*', 0],
    ['other.test, 127.0.0.1', 0],
    ['127.0.0.0-127.0.0.9', 0],
    ['127.0.0.1:1', 1],
    ['.0.0.2,27.0.0.1', 1],
  ])('with NO_PROXY=%s asks the proxy %i times', async (NO_PROXY, count) => {
    const [port, proxy] = [await serve(), await startProxy()];
    await get({
      ...to(port),
      agent: kind.agent({ ca, proxyEnv: { HTTPS_PROXY: `http://127.0.0.1:${proxy.port}`, NO_PROXY } }),
    });
    expect(proxy.requests).toHaveLength(count);
  });

  it('does not go directly when the proxy declines, or its URL is unusable', async () => {
    const [port, proxy] = [await serve(), await startProxy(403)];
    await expect(
      get({ ...to(port), agent: kind.agent({ ca, proxyEnv: { HTTPS_PROXY: `http://127.0.0.1:${proxy.port}` } }) }),
    ).rejects.toThrow('403');
    expect(() => kind.agent({ proxyEnv: { HTTPS_PROXY: 'socks5://me:secret@127.0.0.1' } })).toThrow(
      /must be an http: or https: URL$/,
    );
  });

  it("uses a request's own socket", async () => {
    const direct = await listen(https.createServer(site.pem, (_request, response) => response.end('direct')));
    const socket = net.connect(await serve(), '127.0.0.1');
    expect(await get({ ...to(direct), socket, agent: kind.agent({ ca }) })).toBe('hello');
  });
});

describe('a body that only the close delimits', () => {
  const cuts = {
    'a close without close_notify': (raw) => raw.destroy(),
    'a reset': (raw) => raw.resetAndDestroy(),
    'a forged record': (raw) => raw.write(Buffer.from(`1703030020${'00'.repeat(32)}`, 'hex')),
  };
  const clients = {
    'our agent': (port) => https.get({ ...to(port), agent: new HttpsAgent(registry, { ca }) }),
    'our socket alone': (port) =>
      http.get({ ...to(port), createConnection: () => connect(registry, { ...to(port), ca }) }),
  };

  it.each(Object.keys(cuts).flatMap((cut) => Object.keys(clients).map((client) => [cut, client])))(
    'is not complete after %s, under %s',
    async (cut, client) => {
      const origin = await listen(
        tls.createServer(site.pem, (socket) =>
          socket.on('error', () => {}).once('data', () => socket.write('HTTP/1.0 200 OK\r\n\r\nhalf')),
        ),
      );
      const relay = net.createServer((near) =>
        near
          .on('error', () => {})
          .pipe(net.connect(to(origin)).on('error', () => {}))
          .pipe(near),
      );
      const request = clients[client](await listen(relay));
      const [[near], [response]] = await Promise.all([once(relay, 'connection'), once(request, 'response')]);
      cuts[cut](near);
      await expect(text(response)).rejects.toThrow();
      await vi.waitFor(() => expect(request.socket.closed).toBe(true));
      expect(response.complete).toBe(false);
    },
  );
});

describe('our own functions', () => {
  it('send nothing when checkServerIdentity throws', async () => {
    const server = createServer(registry, site.pem, () => expect.unreachable());
    const socket = connect(registry, { ...to(await listen(server)), ca, checkServerIdentity: () => JSON.parse('{') });
    socket.write('secret', () => {});
    expect((await Promise.all([once(socket, 'error'), once(server, 'tlsClientError')]))[0][0]).toBeInstanceOf(
      SyntaxError,
    );
  });

  it('send nothing that checkServerIdentity itself writes before it refuses', async () => {
    const server = createServer(registry, site.pem, () => expect.unreachable());
    const checkServerIdentity = () => (socket.write('secret', () => {}), new Error('no'));
    const socket = connect(registry, { ...to(await listen(server)), ca, checkServerIdentity });
    expect((await Promise.all([once(socket, 'error'), once(server, 'tlsClientError')]))[0][0].message).toBe('no');
  });

  it("refuse a context of Node's by name", () => {
    expect(() => createServer(registry, { secureContext: tls.createSecureContext(site.pem) })).toThrow(
      "one of node:tls's cannot be read",
    );
  });

  it('obey secureProtocol and secureOptions, but want the opt-in for an old version', async () => {
    const versionsOf = async (options) => (await createSecureContext(registry, options)).algorithms.versions;
    expect(await versionsOf({ secureProtocol: 'TLSv1_2_method' })).toEqual([0x303]);
    expect(await versionsOf({ secureProtocol: 'TLS_method', secureOptions: 1 << 27 })).toEqual([0x304]);
    await expect(versionsOf({ secureProtocol: 'TLSv1_method' })).rejects.toMatchObject({ code: 'ERR_INSECURE' });
  });

  it('share sessions by ticketKeys, and ask ALPNCallback', async () => {
    const options = { ...site.pem, ticketKeys: Buffer.alloc(48, 1), ALPNCallback: ({ protocols }) => protocols.at(-1) };
    const dial = async (more) =>
      tls.connect({
        ...to(await listen(createServer(registry, options, echo))),
        ca,
        ALPNProtocols: ['a', 'b'],
        ...more,
      });
    const [session] = await once(await dial(), 'session');
    const second = await dial({ session });
    await once(second, 'secureConnect');
    expect([second.isSessionReused(), second.alpnProtocol]).toEqual([true, 'b']);
  });
});

const ELSEWHERE = `
import { once } from 'node:events';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { readCertificates, TrustStore } from '@cipherbay/pki';
import { createHttpsServer, installTls } from '@cipherbay/ssl/node';
const { ca, ...pem } = JSON.parse(process.env.FILES);
const registry = createRegistry([jsEngine()]);
const options = { ...pem, clientAuth: 'require', trust: new TrustStore(readCertificates(ca)) };
const server = createHttpsServer(registry, options, ({ socket }, response) => response.end(socket.getPeerCertificate().subject.CN));
await once(server.listen(0, '127.0.0.1'), 'listening');
try { installTls(registry); } catch ({ code }) { console.log(server.address().port, code); }
process.stdin.resume().on('end', () => process.exit());
`;

for (const [runtime, args] of Object.entries({ bun: ['--no-install', '-e'], deno: ['eval'] })) {
  describeWith(peers(runtime), `an HTTPS server on ${runtime}`, () => {
    it('runs our TLS, and so turns away a client with no certificate', async ({ onTestFinished }) => {
      const env = {
        ...process.env,
        NO_COLOR: '1',
        DENO_NO_UPDATE_CHECK: '1',
        FILES: JSON.stringify({ ...site.pem, ca }),
      };
      const running = promisify(execFile)(PEERS[runtime], [...args, ELSEWHERE], {
        env,
        cwd: fileURLToPath(new URL('../../..', import.meta.url)),
      });
      onTestFinished(() => (running.child.stdin.end(), running.then(() => {})));
      const [port, refusal] = String((await Promise.race([once(running.child.stdout, 'data'), running]))[0])
        .trim()
        .split(' ');
      const get = async (client, options) =>
        text((await once(client.get({ ...to(Number(port)), agent: false, ca, ...options }), 'response'))[0]);
      expect([await get(https, alice.pem), refusal]).toEqual(['alice.test', 'ERR_UNSUPPORTED']);
      await expect(get(https)).rejects.toThrow(/certificate required/);
      await expect(get(http)).rejects.toThrow();
    });
  });
}
