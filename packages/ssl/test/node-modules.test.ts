import { constants, createPrivateKey, randomBytes, X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import nodeHttp2 from 'node:http2';
import nodeHttps from 'node:https';
import net from 'node:net';
import { Duplex } from 'node:stream';
import { buffer, text } from 'node:stream/consumers';
import nodeTls from 'node:tls';
import { inherits } from 'node:util';
import { CipherbayError } from '@cipherbay/core';
import { createCrl, createPkcs12 } from '@cipherbay/pki';
import { createCertId, createOcspResponse } from '@cipherbay/pki/ocsp';
import { nodeModules } from '@cipherbay/ssl/node';
import { describe, expect, it, onTestFinished } from 'vitest';
import {
  alice,
  ca,
  identity,
  intermediate,
  makeIdentity,
  otherRoot,
  registry,
  root,
  site,
  stranger,
} from './support/identities.ts';
import { echo, exchange, failure, listen, to } from './support/sockets.ts';

const ours = nodeModules(registry);
const theirs = { tls: nodeTls, https: nodeHttps, http2: nodeHttp2 };
const { tls } = ours;

async function open(module, options) {
  const socket = module.connect({ ca, ...options });
  onTestFinished(() => void socket.destroy());
  await once(socket, 'secureConnect');
  return socket;
}

const locked = createPrivateKey(site.pem.key).export({
  type: 'pkcs8',
  format: 'pem',
  cipher: 'aes-128-cbc',
  passphrase: 'pw',
});
const pfx = await createPkcs12(registry, { key: site.key, certificates: site.certificates }, { password: 'pw' });
const rsa = await identity('rsa');

describe.each([
  ['our client and our server', ours, ours],
  ["our client and Node's server", ours, theirs],
  ["Node's client and our server", theirs, ours],
])('%s', (_, client, server) => {
  const serve = (options, listener = echo) => listen(server.tls.createServer({ ...site.pem, ...options }, listener));

  it.each(['TLSv1.2', 'TLSv1.3'])('know each other, and agree on what they export, in %s', async (maxVersion) => {
    const port = await serve({ requestCert: true, ca, maxVersion }, (socket) =>
      socket.end(
        JSON.stringify([
          socket.authorized,
          socket.servername,
          socket.getPeerX509Certificate().subject,
          socket.getFinished(),
          socket.exportKeyingMaterial(8, 'label'),
        ]),
      ),
    );
    const socket = await open(client.tls, { ...to(port), ...alice.pem });
    const expected = JSON.stringify([
      true,
      'localhost',
      'CN=alice.test',
      socket.getPeerFinished(),
      socket.exportKeyingMaterial(8, 'label'),
    ]);
    expect([socket instanceof net.Socket, socket.authorized, socket.getProtocol()]).toEqual([true, true, maxVersion]);
    expect(await text(socket)).toBe(expected);
  });

  it.each([
    ['an unknown root', { ca: otherRoot.pem.cert }, 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY'],
    ['no anchors at all', { ca: [] }, 'UNABLE_TO_GET_ISSUER_CERT_LOCALLY'],
    ['a trusted intermediate alone', { ca: intermediate.pem.cert }, 'UNABLE_TO_GET_ISSUER_CERT'],
    ['another name', { servername: 'other.test' }, 'ERR_TLS_CERT_ALTNAME_INVALID'],
    ['no protocol in common', { ALPNProtocols: ['b'] }, 'ERR_SSL_TLSV1_ALERT_NO_APPLICATION_PROTOCOL'],
    ['no version in common', { maxVersion: 'TLSv1.2' }, 'ERR_SSL_TLSV1_ALERT_PROTOCOL_VERSION'],
  ])('have the same code for %s', async (_, options, code) => {
    const port = await serve({ ALPNProtocols: ['a'], minVersion: 'TLSv1.3' });
    expect((await failure(client.tls.connect({ ...to(port), ca, ...options }))).code).toBe(code);
  });

  it.each([
    ['an encrypted key in an object', { key: [{ pem: locked, passphrase: 'pw' }], passphrase: 'other' }],
    [
      'keys and certificates in different orders',
      { key: [rsa.pem.key, site.pem.key], cert: [site.pem.cert, rsa.pem.cert] },
    ],
    ['a PKCS#12 file in an object', { key: undefined, cert: undefined, pfx: [{ buf: pfx, passphrase: 'pw' }] }],
    ['a chain that ca completes', { cert: site.certificates[0].toPem(), ca: intermediate.pem.cert }],
  ])('connect with %s', async (_, options) => {
    expect((await open(client.tls, to(await serve(options)))).authorized).toBe(true);
  });

  it.each(['TLSv1.2', 'TLSv1.3'])('resume under the same ticketKeys and no others, in %s', async (maxVersion) => {
    const [ticketKeys, others] = [randomBytes(48), randomBytes(48)];
    const [session] = await once(
      client.tls.connect({ ...to(await serve({ ticketKeys, maxVersion })), ca }).on('error', () => {}),
      'session',
    );
    const resumes = async (keys) =>
      (await open(client.tls, { ...to(await serve({ ticketKeys: keys, maxVersion })), session })).isSessionReused();
    expect([await resumes(ticketKeys), await resumes(others)]).toEqual([true, false]);
  });

  it('resume by the sessions that the program stores', async () => {
    const stored = new Map();
    const listener = server.tls.createServer(
      { ...site.pem, maxVersion: 'TLSv1.2', secureOptions: constants.SSL_OP_NO_TICKET },
      echo,
    );
    listener.on('newSession', (id, data, done) => setImmediate(() => done(void stored.set(String(id), data))));
    listener.on('resumeSession', (id, done) => done(null, stored.get(String(id))));
    const port = await listen(listener);
    const session = (await open(client.tls, to(port))).getSession();
    expect((await open(client.tls, { ...to(port), session })).isSessionReused()).toBe(true);
  });

  it('leave it to the program to judge a staple', async () => {
    const signer = intermediate.certificates[0];
    const id = createCertId(registry, { certificate: site.certificates[0], issuer: signer });
    const answers = [{ id, status: 'revoked', revocation: { date: new Date() } }];
    const staple = Buffer.from((await createOcspResponse(registry, { key: intermediate.key, signer, answers })).der);
    const listener = server.tls
      .createServer(site.pem, echo)
      .on('OCSPRequest', (_own, _issuer, done) => done(null, staple));
    const socket = client.tls.connect({ ...to(await listen(listener)), ca, requestOCSP: true }).on('error', () => {});
    expect((await Promise.all([once(socket, 'OCSPResponse'), once(socket, 'secureConnect')]))[0]).toEqual([staple]);
  });

  it('ask for a certificate in a renegotiation', async () => {
    const port = await serve(
      { ca, maxVersion: 'TLSv1.2', secureOptions: constants.SSL_OP_NO_SESSION_RESUMPTION_ON_RENEGOTIATION },
      (socket) =>
        socket.once('data', () =>
          socket.renegotiate({ requestCert: true }, () => socket.end(socket.getPeerCertificate().subject.CN)),
        ),
    );
    const socket = await open(client.tls, { ...to(port), ...alice.pem });
    socket.write('x');
    expect(await text(socket)).toBe('alice.test');
  });

  it('end quietly where close_notify is missing', async () => {
    expect(
      await text(
        client.tls.connect({ ...to(await serve({}, (socket) => socket.write('all', () => socket.destroy()))), ca }),
      ),
    ).toBe('all');
  });

  it('use an old version and suite once they are named', async () => {
    const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1', ciphers: 'AES128-SHA:@SECLEVEL=0' };
    const socket = await open(client.tls, { ...to(await serve({ ...rsa.pem, ...old })), ...old });
    expect([socket.getProtocol(), socket.getCipher().name]).toEqual(['TLSv1', 'AES128-SHA']);
  });

  it('speak HTTP/2, and HTTP/1.1 on the same port, and show the handler the peer', async () => {
    const handler = ({ socket, httpVersion }, response) =>
      response.end(
        `${httpVersion} ${socket.encrypted} ${socket.remoteAddress} ${socket.getPeerCertificate().subject.CN}`,
      );
    const port = await listen(
      server.http2.createSecureServer({ ...site.pem, ca, requestCert: true, allowHTTP1: true }, handler),
    );
    const session = client.http2.connect(`https://127.0.0.1:${port}`, { ca, ...alice.pem });
    await once(session, 'connect');
    expect([session.alpnProtocol, session.encrypted, session.socket.remotePort, session.socket.authorized]).toEqual([
      'h2',
      true,
      port,
      true,
    ]);
    expect(await text(session.request({ ':path': '/' }))).toBe('2.0 true 127.0.0.1 alice.test');
    await new Promise((resolve) => session.close(resolve));
    const [response] = await once(client.https.get({ ...to(port), ca, ...alice.pem, agent: false }), 'response');
    expect(await text(response)).toBe('1.1 true 127.0.0.1 alice.test');
  });

  it('carry a long body both ways over HTTP/2', async () => {
    const port = await listen(server.http2.createSecureServer(site.pem, (request, response) => request.pipe(response)));
    const [session, body] = [client.http2.connect(`https://127.0.0.1:${port}`, { ca }), randomBytes(1 << 20)];
    expect((await buffer(session.request({ ':method': 'POST' }).end(body))).equals(body)).toBe(true);
    await new Promise((resolve) => session.close(resolve));
  });

  it('fail an HTTP/2 session with the reason why its server is not trusted', async () => {
    const session = client.http2.connect(
      `https://127.0.0.1:${await listen(server.http2.createSecureServer(stranger.pem))}`,
      { ca },
    );
    session.on('connect', () => expect.unreachable());
    expect((await once(session, 'error'))[0].code).toBe('UNABLE_TO_VERIFY_LEAF_SIGNATURE');
  });
});

describe('the options', () => {
  const thrown = (module, options) => {
    try {
      module.createServer({ ...site.pem, ...options });
    } catch (error) {
      return error;
    }
    return expect.unreachable();
  };

  it.each([
    ["another certificate's key", { key: alice.pem.key }],
    ['a key that is no key', { key: 'text' }],
    ['a certificate that is none', { cert: 'text' }],
    ['a CRL that is none', { crl: 'text' }],
    ['no suite', { ciphers: 'NONSENSE' }],
    ['an unknown method', { secureProtocol: 'SSLv3_method' }],
  ])("throw Node's code at the call for %s, with ours as the cause", (_, options) => {
    const error = thrown(tls, options);
    expect([error.code, error.cause instanceof CipherbayError]).toEqual([thrown(nodeTls, options).code, true]);
  });

  // Node's own code differs for the one key in 256 whose padding comes out right by chance.
  it("throw Node's usual code for a wrong passphrase", () =>
    expect(thrown(tls, { key: locked, passphrase: 'wrong' })).toMatchObject({
      code: 'ERR_OSSL_BAD_DECRYPT',
      cause: expect.any(CipherbayError),
    }));

  it.each([
    { pskCallback() {} },
    { pinnedKeys: [] },
    { clientAuth: 'require' },
    { privateKeyEngine: 'pkcs11' },
    { key: undefined, cert: undefined, secureContext: nodeTls.createSecureContext() },
    { key: undefined, cert: undefined, secureContext: tls.createSecureContext(site.pem), ca },
  ])('are refused where they bear on trust and cannot be obeyed: %o', (options) =>
    expect(thrown(tls, options).cause).toBeInstanceOf(CipherbayError),
  );

  it('take handles and objects for keys and certificates', async () => {
    const port = await listen(
      tls.createServer(
        {
          key: createPrivateKey(site.pem.key),
          cert: site.certificates[0],
          ca: [intermediate.certificates[0], new X509Certificate(ca)],
          requestCert: true,
        },
        echo,
      ),
    );
    expect(String(await exchange(tls.connect({ ...to(port), ca, key: alice.key, cert: alice.pem.cert }), 'x'))).toBe(
      'x',
    );
  });

  it('pass over a curve that we lack, but not a name that is no curve', async () => {
    const port = await listen(tls.createServer({ ...site.pem, ecdhCurve: 'sect233k1:?later/*P-384' }, echo));
    expect((await open(nodeTls, to(port))).getEphemeralKeyInfo().name).toBe('secp384r1');
    for (const ecdhCurve of ['P-384:nonsense', 'sect233k1'])
      expect(thrown(tls, { ecdhCurve }).message).toBe('Failed to set ECDH curve');
  });

  it('leave out the old suites of the default list', async () => {
    const port = await listen(nodeTls.createServer({ ...rsa.pem, ciphers: 'AES128-SHA', maxVersion: 'TLSv1.2' }, echo));
    expect((await failure(tls.connect({ ...to(port), ca }))).code).toMatch(/HANDSHAKE_FAILURE/);
    expect((await open(tls, { ...to(port), ciphers: 'HIGH' })).getCipher().name).toBe('AES128-SHA');
  });

  it('follow the default anchors of their own module only', async () => {
    const [changed, port] = [nodeModules(registry).tls, await listen(tls.createServer(site.pem, echo))];
    changed.setDefaultCACertificates([ca]);
    expect((await open(changed, { ...to(port), ca: undefined })).authorized).toBe(true);
    expect((await failure(tls.connect(to(port)))).code).toBe('UNABLE_TO_GET_ISSUER_CERT_LOCALLY');
  });
});

describe('a server', () => {
  async function turnsAway(server, options, code) {
    server.on('secureConnection', () => expect.unreachable());
    nodeTls.connect({ ...to(await listen(server)), rejectUnauthorized: false, ...options }).on('error', () => {});
    expect((await once(server, 'tlsClientError'))[0].code).toBe(code);
  }

  it('turns away a client with no certificate, whatever true value asks for one', () =>
    turnsAway(tls.createServer({ ...site.pem, ca, requestCert: 1 }), {}, 'ERR_SSL_PEER_DID_NOT_RETURN_A_CERTIFICATE'));

  it.each([{}, { ca }])('keeps its CRLs under a name that has a context of its own: %#', async (more) => {
    const revoked = [{ serialNumber: alice.certificates[0].serialNumber }];
    const crls = [
      await createCrl(registry, { issuer: intermediate.certificates[0], key: intermediate.key, revoked }),
      await createCrl(registry, { issuer: root.certificates[0], key: root.key }),
    ];
    const server = tls.createServer({ ca, requestCert: true, crl: crls.map((crl) => crl.toPem()) });
    server.addContext('local*', { ...site.pem, ...more });
    await turnsAway(server, alice.pem, 'CERT_REVOKED');
  });

  it('passes on no data from a stranger whose certificate it asked for late', async () => {
    const server = tls.createServer({ ...site.pem, ca, maxVersion: 'TLSv1.2' });
    const client = nodeTls
      .connect({ ...to(await listen(server)), ca, ...stranger.pem })
      .on('error', () => {})
      .resume();
    const [socket] = await once(server, 'secureConnection');
    client.on('secure', () => socket.destroyed || client.write('x'));
    socket.renegotiate({ requestCert: true, rejectUnauthorized: true }, (error) => expect(error).toBeTruthy());
    expect([(await failure(socket)).code, socket.authorized]).toEqual(['UNABLE_TO_VERIFY_LEAF_SIGNATURE', false]);
  });

  it('changes its certificate within ALPNCallback', async () => {
    const ALPNCallback = function ({ protocols }) {
      this.setKeyCert(stranger.pem);
      return protocols[1];
    };
    const socket = await open(nodeTls, {
      ...to(await listen(tls.createServer({ ...site.pem, ALPNCallback }, echo))),
      ca: otherRoot.pem.cert,
      ALPNProtocols: ['a', 'b'],
    });
    expect(socket.alpnProtocol).toBe('b');
  });

  it('can be inherited from in the old style, and is a server of both modules', () => {
    function Mine(options) {
      ours.https.Server.call(this, options);
    }
    inherits(Mine, ours.https.Server);
    const server = new Mine(site.pem);
    expect([Mine, tls.Server, nodeHttps.Server].map((type) => server instanceof type)).toEqual([true, true, true]);
    expect(server.getTicketKeys()).toHaveLength(48);
  });

  it("sends a response's head and body in one record and one write", async () => {
    const server = ours.https.createServer(site.pem, (_request, response) => response.end(Buffer.alloc(1000)));
    const writes = [];
    const front = net.createServer((raw) => {
      const tap = new Duplex({ read() {}, write: (chunk, _, done) => (writes.push(chunk), raw.write(chunk, done)) });
      server.emit('connection', tap);
      raw.on('data', (chunk) => tap.push(chunk));
    });
    server.prependListener('request', () => writes.splice(0));
    const agent = new nodeHttps.Agent({ ca, keepAlive: true });
    onTestFinished(() => agent.destroy());
    const get = async (port) =>
      buffer((await once(nodeHttps.get({ ...to(port), agent }), 'response'))[0]).then(() => port);
    await get(await get(await listen(front)));
    expect(writes.map((chunk) => chunk.length - chunk.readUInt16BE(3))).toEqual([5]);
  });
});

describe('a certificate', () => {
  it.each(['rsa', 'p384'])('is described as Node describes it, with its chain, for a key of type %s', async (type) => {
    const { pem } = await makeIdentity(type, intermediate, {
      subject: 'OU=a,OU=b,CN=x',
      names: ['localhost', '::1', 'a@b.test', 'https://b.test/a,b'],
    });
    const port = await listen(nodeTls.createServer(pem, echo));
    const [own, expected] = [await open(tls, to(port)), await open(nodeTls, to(port))];
    expect(own.getPeerCertificate(true)).toEqual(expected.getPeerCertificate(true));
  });

  it("matches the names that Node's check matches", () => {
    const hosts = [
      'a.b.test',
      'A.B.test.',
      'b.test',
      'x.a.b.test',
      'xn--a.b.test',
      'ab.b.test',
      '127.0.0.1',
      'evil.test',
      'k.test',
    ];
    const names = [
      'a.b.test',
      '*.b.test',
      '*.test',
      'a*.b.test',
      '*b.b.test',
      'xn--*.b.test',
      '*.*.test',
      'a..test',
      '\u212a.test',
      '127.0.0.1',
      '*',
      '',
    ];
    const certificates = names.flatMap((name) => [
      { subject: { CN: name } },
      { subject: { CN: 'evil.test' }, subjectaltname: `DNS:${name}` },
      { subject: {}, subjectaltname: `URI:"x\\u002c DNS:evil.test", IP Address:127.0.0.1, DNS:${name}` },
      { subject: {}, subjectaltname: `DNS:"${name}, DNS:evil.test, x"` },
    ]);
    const verdicts = (module) =>
      hosts.flatMap((host) =>
        certificates.map((it) => `${host} ${JSON.stringify(it)} ${module.checkServerIdentity(host, it)?.reason}`),
      );
    expect(verdicts(tls)).toEqual(verdicts(nodeTls));
  });
});
