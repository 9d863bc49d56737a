import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import net from 'node:net';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import tls from 'node:tls';
import { promisify } from 'node:util';
import { CipherbayError, createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { createPkcs12, extension } from '@cipherbay/pki';
import {
  createSecureContext,
  createServer,
  fetchDispatcher,
  HttpsAgent,
  installTls,
  nodeModules,
} from '@cipherbay/ssl/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeWithNode24, NODE_24 } from '../../../test/support/node24.ts';
import { scratchFolder } from '../../../test/support/system.ts';
import { alice, ca, identity, makeIdentity, otherRoot, root, site, stranger } from './support/identities.ts';
import { startProxy } from './support/proxy.ts';
import { closed, echo, exchange, failure, listen, to } from './support/sockets.ts';

const opened = [];
function open(uri, pin) {
  opened.push(uri);
  if (pin === 'wrong') throw new CipherbayError('ERR_BAD_PASSWORD', 'the PIN is wrong');
}
const keyStore = {
  scheme: 'box',
  async loadKey(uri, { password, pin }) {
    open(uri, password ?? pin);
    const operations = { sign: (params, message) => alice.key.sign(params, message) };
    return { publicKey: alice.key.publicKey.data, schemes: ['ecdsa'], operations };
  },
  async loadCertificates(uri, { pin }) {
    open(uri, pin);
    return alice.certificates.map(({ der }) => der);
  },
};
const registry = createRegistry([nativeEngine(), jsEngine(), { id: 'box', keyStore }]);

/** Resolves to whether the server served this client. */
const isServed = (port, options) =>
  exchange(tls.connect({ ...to(port), ca, ...options }), 'x').then(
    (answer) => answer.length > 0,
    () => false,
  );

describe("a server's name", () => {
  const ours = nodeModules(registry).tls;

  it.each([
    ['www.allowed.test', 'www.allowed.test', true],
    ['*.allowed.test', 'www.allowed.test', true],
    ['www.bank.test', 'www.bank.test', false],
    ['www.bank.test.', 'www.bank.test', false],
    ['w*.bank.test', 'www.bank.test', false],
    ['www-.bank.test', 'www-.bank.test', false],
    ['bank', 'bank', false],
  ])('is held to name constraints where the common name is %s', async (name, servername, accepted) => {
    const permitted = [{ base: { type: 'dns', value: 'allowed.test' } }];
    const extensions = [extension('nameConstraints', { permitted }, { critical: true })];
    const issuer = await makeIdentity('p256', root, { subject: 'CN=Constrained', ca: true, extensions });
    const { pem } = await makeIdentity('p256', issuer, { subject: `CN=${name}` });
    const port = await listen(tls.createServer(pem, echo));
    const socket = ours.connect({ ...to(port), ca, servername, rejectUnauthorized: false });
    await exchange(socket, 'x');
    expect(socket.authorized).toBe(accepted);
  });

  it.each(['\u3002', '\uff0e', '\uff61'])('has two labels where %s parts them, as it has for DNS', (dot) => {
    expect(ours.checkServerIdentity(`a${dot}b.example.com`, { subjectaltname: 'DNS:*.example.com' })).toMatchObject({
      code: 'ERR_TLS_CERT_ALTNAME_INVALID',
    });
  });
});

describe("a server's trust", () => {
  it('is not widened to the default anchors by a PKCS#12 file for one name', async () => {
    const ours = nodeModules(registry).tls;
    ours.setDefaultCACertificates([otherRoot.pem.cert]);
    const server = ours.createServer({ ...site.pem, ca, requestCert: true }, echo);
    const pfx = await createPkcs12(registry, { key: site.key, certificates: site.certificates }, { password: 'pw' });
    server.addContext('localhost', { pfx, passphrase: 'pw' });
    const port = await listen(server);
    expect([await isServed(port, alice.pem), await isServed(port, stranger.pem)]).toEqual([true, false]);
  });

  it('for one name outlasts setKeyCert', async () => {
    function ALPNCallback() {
      this.setKeyCert(site.pem);
      return 'a';
    }
    const options = { ...site.pem, ca: otherRoot.pem.cert, requestCert: true, ALPNCallback };
    const server = nodeModules(registry).tls.createServer(options, echo);
    server.addContext('localhost', { ...site.pem, ca });
    const port = await listen(server);
    const serves = ({ pem }) => isServed(port, { ...pem, ALPNProtocols: ['a'] });
    expect([await serves(alice), await serves(stranger)]).toEqual([true, false]);
  });

  it.each([
    ['clientAuth', { clientAuth: 'request' }, { clientAuth: 'require' }, {}],
    ['requestCert', {}, { requestCert: true }, {}],
    ['requestCert after clientAuth', { clientAuth: 'none' }, { requestCert: true }, {}],
    [
      'rejectUnauthorized',
      { requestCert: true, rejectUnauthorized: false },
      { rejectUnauthorized: true },
      stranger.pem,
    ],
  ])('follows setSecureContext in %s', async (_, before, after, client) => {
    const server = createServer(registry, { ...site.pem, ca, ...before }, echo);
    const port = await listen(server);
    expect(await isServed(port, client)).toBe(true);
    await server.setSecureContext(after);
    expect([await isServed(port, client), await isServed(port, alice.pem)]).toEqual([false, true]);
  });

  it.each([false, true])('follows setSecureContext in the pins beside a context (a new one: %s)', async (renewed) => {
    const secureContext = await createSecureContext(registry, site.pem);
    const server = createServer(registry, { secureContext, pinnedKeys: [stranger.key.publicKey] }, echo);
    const port = await listen(server);
    await server.setSecureContext({ pinnedKeys: [alice.key.publicKey], ...(renewed && { secureContext }) });
    expect([await isServed(port, stranger.pem), await isServed(port, alice.pem)]).toEqual([false, true]);
    await server.setSecureContext(site.pem);
    expect([await isServed(port, stranger.pem), await isServed(port, alice.pem)]).toEqual([false, true]);
  });
});

describe.each([
  ['the hook', () => (onTestFinished(installTls(registry)), https)],
  ['nodeModules', () => nodeModules(registry).https],
])("an agent's pool under %s", (_, module) => {
  const held = { key: 'box:alice', cert: alice.pem.cert, ca };

  it.each([
    { key: 'box:alice?pin-value=s3cret' },
    { key: [{ pem: Buffer.from('box:alice?pin-value=s3cret') }] },
    { key: [{ pem: 'box:alice?pin-value=s3cret' }] },
    { cert: 'box:alice?pin-value=s3cret' },
    { passphrase: 's3cret' },
  ])('has no PIN in its name (%#)', (options) => {
    const agent = new (module().Agent)();
    const name = agent.getName({ ...held, ...options });
    expect(name).not.toMatch(/s3cret|Ym94OmFsaWNl/);
    expect(name).toBe(agent.getName({ ...held, ...options }));
    expect(name).not.toBe(agent.getName(held));
  });

  it.each([
    ['a wrong PIN', { passphrase: 'wrong' }, 'the PIN is wrong'],
    ['a check of its own', { checkServerIdentity: () => new Error('not pinned') }, 'not pinned'],
  ])('lends no connection to a request with %s', async (_, options, message) => {
    const port = await listen(https.createServer(site.pem, (_request, response) => response.end()));
    const { Agent, get } = module();
    const agent = new Agent({ keepAlive: true });
    onTestFinished(() => agent.destroy());
    const ask = async (more) => text((await once(get({ ...to(port), ...held, agent, ...more }), 'response'))[0]);
    await ask();
    await expect(ask(options)).rejects.toThrow(message);
  });
});

describe('a wrong PIN', () => {
  it.each([
    ['two chains', async () => ({ cert: [alice.pem.cert, (await identity('p384')).pem.cert] })],
    ['a chain by its URI', () => ({ cert: 'box:chain' })],
    ['a new certificate each time', async () => ({ cert: (await makeIdentity('p256', root)).pem.cert })],
  ])('is tried only once with %s', async (_, files) => {
    const ours = nodeModules(registry).tls;
    const port = await listen(tls.createServer(site.pem, echo));
    opened.length = 0;
    for (let i = 0; i < 3; i++) {
      const socket = ours.connect({ ...to(port), ca, key: 'box:alice', passphrase: 'wrong', ...(await files()) });
      expect((await failure(socket)).code).toBe('ERR_BAD_PASSWORD');
    }
    expect(opened).toHaveLength(1);
  });
});

it('the hook gives up on an SNICallback that never answers', async () => {
  onTestFinished(installTls(registry));
  const server = tls.createServer({ ...site.pem, handshakeTimeout: 200, SNICallback() {} });
  const reported = once(server, 'tlsClientError');
  await closed(tls.connect({ ...to(await listen(server)), ca }).on('error', () => {}));
  expect((await reported)[0].code).toBe('ERR_TLS_HANDSHAKE_TIMEOUT');
});

describe('the route', () => {
  it("through a silent proxy ends at HttpsAgent's handshakeTimeout", async () => {
    const proxyEnv = { HTTPS_PROXY: `http://127.0.0.1:${await listen(net.createServer())}` };
    const agent = new HttpsAgent(registry, { ca, proxyEnv, handshakeTimeout: 50 });
    const port = await listen(net.createServer());
    expect((await once(https.get({ ...to(port), agent }), 'error'))[0].code).toBe('ERR_TIMEOUT');
  });

  async function fetchPlain(options) {
    const port = await listen(http.createServer((_request, response) => response.end('hi')));
    const dispatcher = fetchDispatcher(registry, options);
    onTestFinished(() => dispatcher.close());
    return (await fetch(`http://localhost:${port}/`, { dispatcher })).text();
  }

  it("of a dispatcher's plain HTTP goes by its lookup", async () => {
    const lookup = (_host, _options, done) => done(new Error('not on the list'));
    await expect(fetchPlain({ lookup })).rejects.toMatchObject({ cause: { message: 'not on the list' } });
  });

  it("of a dispatcher's plain HTTP does not pass over its proxy", async () => {
    const { port, requests } = await startProxy();
    const proxyEnv = { HTTP_PROXY: `http://127.0.0.1:${port}` };
    expect([await fetchPlain({ proxyEnv: { ...proxyEnv, NO_PROXY: 'localhost' } }), requests.length]).toEqual([
      'hi',
      0,
    ]);
    expect([await fetchPlain({ proxyEnv }), requests.length]).toEqual(['hi', 1]);
    const refusing = { HTTP_PROXY: `http://127.0.0.1:${(await startProxy(403)).port}` };
    await expect(fetchPlain({ proxyEnv: refusing })).rejects.toMatchObject({ cause: { code: 'ERR_IO' } });
  });
});

describeWithNode24('the hook under --use-openssl-ca', () => {
  it("trusts none of the system's anchors once the program has set its own", async () => {
    const SSL_CERT_FILE = join(scratchFolder(), 'system.pem');
    writeFileSync(SSL_CERT_FILE, ca);
    const port = await listen(tls.createServer(site.pem, echo));
    const program = `
      const tls = require('node:tls');
      const registry = require('@cipherbay/core').createRegistry([require('@cipherbay/engine-js').jsEngine()]);
      require('@cipherbay/ssl/node').installTls(registry, { all: true });
      const ask = (then) => {
        const socket = tls.connect({ ...${JSON.stringify(to(port))}, rejectUnauthorized: false });
        socket.on('secureConnect', () => then(console.log(socket.authorized), socket.destroy()));
      };
      ask(() => ask(() => {}, tls.setDefaultCACertificates([])));`;
    const options = { cwd: import.meta.dirname, env: { SSL_CERT_FILE } };
    const { stdout } = await promisify(execFile)(NODE_24, ['--use-openssl-ca', '-e', program], options);
    expect(stdout).toBe('true\nfalse\n');
  });
});
