import https from 'node:https';
import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { runInNewContext } from 'node:vm';
import { channelPair } from '@cipherbay/core/bio';
import { createCrl, createPkcs12 } from '@cipherbay/pki';
import { acceptChannel, connectChannel } from '@cipherbay/ssl';
import { connect, createHttpsServer, createSecureContext, createServer, HttpsAgent } from '@cipherbay/ssl/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import { alice, ca, intermediate, registry, site, trust } from './support/identities.ts';
import { attempt, clientContext, serverContext } from './support/memory.ts';
import { echo, exchange, failure, listen, to } from './support/sockets.ts';

const pins = [alice.key.publicKey];
const crlOf = ({ certificates }) =>
  createCrl(registry, { issuer: intermediate.certificates[0], key: intermediate.key, revoked: [certificates[0]] });

describe('the options of a context and of a connection', () => {
  const takers = [
    (options) => clientContext(options),
    (options) => clientContext().connect({}, { host: 'localhost', ...options }),
    (options) => serverContext().accept({}, options),
    (options) => connectChannel(clientContext(), channelPair()[0], { host: 'localhost', ...options }),
    (options) => acceptChannel(serverContext(), channelPair()[0], options),
  ];

  it.each([
    ['a misspelt name', { pinnedkey: pins }, 'unknown TLS option "pinnedkey"; did you mean pinnedKeys?'],
    ['an unknown name', { pins }, 'unknown TLS option "pins"'],
    ["one of Node's names", { requestCert: true }, 'see clientAuth'],
    ['pins that are null', { pinnedKeys: null }, 'pinnedKeys must be a list of public keys or a function'],
    ['pins that are not keys', { pinnedKeys: ['sha256/AAAA'] }, 'pinnedKeys must be'],
    ['a string for a switch', { unsafeAcceptUntrustedPeer: 'false' }, 'must be true or false'],
    ['certificates for a store', { trust: site.certificates }, 'trust must be a TrustStore'],
    ['a store in the wrong place', { verify: { trust } }, 'without trust'],
    ['a string for bytes', { sessionIdContext: 'shop' }, 'must be a Uint8Array'],
  ])('refuse %s', async (_, options, message) => {
    for (const take of takers) await expect((async () => take(options))()).rejects.toThrow(message);
  });

  it('may have any name if they are undefined', async () => {
    const unset = {
      ca: undefined,
      pins: undefined,
      minVersion: undefined,
      verify: { trust: undefined, hostname: undefined },
    };
    const { client } = await attempt({ ...unset, host: undefined }, unset, { connect: unset, accept: unset });
    expect(client.connection.state).toBe('open');
  });

  it('take bytes from another realm, as in a test sandbox', () => {
    const sessionIdContext = runInNewContext('new Uint8Array(4)');
    expect(serverContext({ sessionIdContext }).options.sessionIdContext).toBe(sessionIdContext);
  });

  it('are refused where they would do nothing', () => {
    for (const options of [{ minVersion: 'TLSv1.3' }, { groups: ['P-256'] }, { sessionStore: false }]) {
      expect(() => serverContext().accept({}, options)).toThrow('is an option of the context');
    }
    expect(() => clientContext({ host: 'localhost' })).toThrow("is an option of a client's connection");
  });

  it("keep the context's CRLs when a connection has a verify of its own", async () => {
    const verifyFor = async (peer) => ({ crls: [await crlOf(peer)], revocation: 'leaf' });
    const own = { verify: { maxDepth: 5 } };
    const { client } = await attempt({ verify: await verifyFor(site) }, {}, { connect: own });
    expect(client.connection.error?.alert).toBe('certificate_revoked');
    const strict = { trust, clientAuth: 'require', verify: await verifyFor(alice) };
    for (const options of [strict, { selectContext: () => serverContext(strict) }]) {
      const { server } = await attempt({ credentials: alice }, options, { accept: own });
      expect(server.connection.error?.alert).toBe('certificate_revoked');
    }
  });
});

describe("options in Node's style", () => {
  const takers = [
    (options) => createSecureContext(registry, options),
    (options) => connect(registry, { socket: new PassThrough(), ...options }),
    (options) => createServer(registry, options),
    (options) => createHttpsServer(registry, options),
    (options) => new HttpsAgent(registry, options),
  ];

  it.each([
    ['a misspelt name of ours', { pinnedkey: pins }, 'did you mean pinnedKeys?'],
    ["a misspelt name of Node's", { requestCerts: true }, 'did you mean requestCert?'],
    ['a short name in capitals', { CA: ca }, 'did you mean ca?'],
    ['one thing said twice', { ca, trust }, 'ca and trust set one thing'],
    ['anchors beside a context', { ca, secureContext: clientContext() }, 'ca does nothing beside secureContext'],
  ])('refuse %s', async (_, options, message) => {
    for (const take of takers) await expect((async () => take(options))()).rejects.toThrow(message);
  });

  it('pass over what is meant for other layers, and take null for absent', async () => {
    const others = {
      url: 'x',
      version: 1,
      headers: {},
      highWaterMark: 4096,
      key: null,
      ALPNProtocols: null,
      session: null,
    };
    const secureContext = await createSecureContext(registry, { ...others, ...site.pem });
    const port = await listen(createServer(registry, { ...others, secureContext }, echo));
    expect(String(await exchange(connect(registry, { ...others, ...to(port), ca }), 'x'))).toBe('x');
  });

  it('take a key from pfx, and CRLs from crl as well as from verify', async () => {
    const pfx = await createPkcs12(
      registry,
      { key: site.key, certificates: site.certificates },
      { password: 'p', iterations: 2048 },
    );
    const port = await listen(createServer(registry, { pfx, passphrase: 'p' }, echo));
    const verify = { crls: [], revocation: 'available' };
    const socket = connect(registry, { ...to(port), ca, crl: (await crlOf(site)).toPem(), verify });
    expect((await failure(socket)).alert).toBe('certificate_revoked');
  });

  it('turn TLS 1.2 off with a list of only TLS 1.3 suites, whatever minVersion says', async () => {
    const context = await createSecureContext(registry, { ciphers: 'TLS_AES_128_GCM_SHA256', minVersion: 'TLSv1.2' });
    expect(context.algorithms.versions).toEqual([0x0304]);
  });

  it('are not passed over in a request through our agent, even on an open connection', async () => {
    const port = await listen(https.createServer(site.pem, (_request, response) => response.end('hello')));
    const agent = new HttpsAgent(registry, { ca, keepAlive: true, groups: ['X25519'], pinnedKeys: undefined });
    onTestFinished(() => agent.destroy());
    const get = async (options) => text((await once(https.get({ ...to(port), agent, ...options }), 'response'))[0]);
    expect(await get()).toBe('hello');
    await expect(get({ pinedKeys: pins })).rejects.toThrow('did you mean pinnedKeys?');
    await expect(get({ requestOcsp: true })).rejects.toThrow('requestOcsp is for the agent');
    await expect(get({ pinnedKeys: pins })).rejects.toThrow('not a pinned one');
    expect(() => agent.createConnection({ ...to(port), pskCallback() {} })).toThrow('not supported');
  });

  it("may, in a request, repeat the agent's or mean nothing to a client", async () => {
    const port = await listen(https.createServer(site.pem, (_request, response) => response.end('hello')));
    const agent = new HttpsAgent(registry, { ca });
    const get = async (options) => text((await once(https.get({ ...to(port), agent, ...options }), 'response'))[0]);
    const idle = { requestCert: true, honorCipherOrder: true, sessionTimeout: 300, secureOptions: 0 };
    expect(await get({ ...idle, ALPNProtocols: ['http/1.1'] })).toBe('hello');
    await expect(get({ ALPNProtocols: ['h2'] })).rejects.toThrow('ALPNProtocols is for the agent');
  });

  it.each([
    [
      'at the same time',
      (server, crl) => Promise.all([server.setSecureContext({ crl }), server.setSecureContext(site.pem)]),
    ],
    [
      'with null for what it does not set',
      async (server, crl) => {
        await server.setSecureContext({ crl });
        await server.setSecureContext({ ...site.pem, crl: null });
      },
    ],
  ])("keep a server's new CRLs through a renewal %s", async (_, change) => {
    const server = createServer(
      registry,
      { ...site.pem, ca, requestCert: true, verify: { revocation: 'available' } },
      echo,
    );
    const port = await listen(server);
    await change(server, (await crlOf(alice)).toPem());
    expect((await server.secureContext).options.verify.crls).toHaveLength(1);
    expect((await failure(connect(registry, { ...to(port), ca, ...alice.pem }))).alert).toBe('certificate_revoked');
  });

  it("obey a server's new crl beside the CRLs that it had with a context from elsewhere", async () => {
    const secureContext = await createSecureContext(registry, { ...site.pem, ca });
    const verify = { revocation: 'available', crls: [] };
    const server = createServer(registry, { secureContext, requestCert: true, verify }, echo);
    const port = await listen(server);
    await server.setSecureContext({ crl: (await crlOf(alice)).toPem() });
    expect((await server.secureContext).options.verify.crls).toHaveLength(1);
    expect((await failure(connect(registry, { ...to(port), ca, ...alice.pem }))).alert).toBe('certificate_revoked');
  });
});
