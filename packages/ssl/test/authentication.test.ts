import { externalKey, generateKey } from '@cipherbay/core/keys';
import { createTlsContext, selfSignedCredential, TlsError } from '@cipherbay/ssl';
import { extension } from '@cipherbay/pki';
import { describe, expect, it } from 'vitest';
import {
  alice,
  identity,
  intermediate,
  makeIdentity,
  otherTrust,
  registry,
  site,
  stranger,
  trust,
} from './support/identities.ts';
import { attempt, clientContext, connected, join, serverContext, settle, VERSIONS } from './support/memory.ts';

const rsa = await identity('rsa');

/** The same key behind a remote signer. */
const remote = ({ key, certificates }, schemes, more) => ({
  certificates,
  key: externalKey(registry, {
    publicKey: key.publicKey,
    schemes,
    sign: (params, data) => key.sign(params, data),
    ...more,
  }),
});

describe.each(VERSIONS)('in %s', (maxVersion) => {
  it.each([
    ['is from an unknown CA', async () => stranger, 'unknown_ca', 20],
    ['is for another host', async () => alice, 'bad_certificate', 62],
    [
      'has expired',
      () => makeIdentity('p256', intermediate, { names: ['localhost'], notAfter: new Date(Date.now() - 5000) }),
      'certificate_expired',
      10,
    ],
    [
      'is for clients only',
      () =>
        makeIdentity('p256', intermediate, {
          names: ['localhost'],
          extensions: [extension('extendedKeyUsage', ['clientAuth'])],
        }),
      'unsupported_certificate',
      26,
    ],
  ])('a client refuses a certificate that %s, and says so to the server', async (_, make, alert, number) => {
    const { client, server } = await attempt({ maxVersion }, { credentials: await make() });
    expect(client.connection.error).toMatchObject({
      code: 'ERR_TLS_CERTIFICATE',
      alert,
      verification: { failure: { number } },
    });
    expect(server.connection.error).toMatchObject({ code: 'ERR_TLS_ALERT', alert });
  });

  it('a client checks an address against the certificate, and does not send it as a name', async () => {
    const { server } = await connected({ maxVersion }, {}, { connect: { host: '127.0.0.1' } });
    expect(server.connection.info.serverName).toBeUndefined();
    const { client } = await attempt({ maxVersion }, {}, { connect: { host: '[::1]' } });
    expect(client.connection.error.verification.failure.number).toBe(64);
  });

  it('the verify callback can accept a failure and refuse a sound chain', async () => {
    await connected({ maxVersion, trust: otherTrust, verify: { onVerify: async () => true } });
    expect((await attempt({ maxVersion, verify: { onVerify: () => false } })).client.connection.error.code).toBe(
      'ERR_TLS_CERTIFICATE',
    );
  });

  it('a server that requests a certificate takes none, but not a bad one', async () => {
    const server = { trust, clientAuth: 'request' };
    expect((await connected({ maxVersion }, server)).server.connection.info.peerCertificates).toEqual([]);
    expect((await attempt({ maxVersion, credentials: stranger }, server)).server.connection.error.alert).toBe(
      'unknown_ca',
    );
  });

  it('a server that requires a certificate takes no data from a client without one', async () => {
    const pair = join({ maxVersion }, { trust, clientAuth: 'require' });
    pair.client.write('let me in');
    await settle();
    expect([pair.server.connection.error.code, pair.server.text()]).toEqual(['ERR_TLS_CERTIFICATE', '']);
    expect(pair.client.connection.error.message).toMatch(/wants a client certificate, and no certificate/);
  });

  it('a client picks its certificate from the names that the server sends', async () => {
    const names = [intermediate.certificates[0].subject.der];
    const credentials = async ({ authorities }) => (Buffer.from(authorities[0]).equals(names[0]) ? alice : stranger);
    const { server } = await connected(
      { maxVersion, credentials },
      { trust, clientAuth: 'require', certificateAuthorities: names },
    );
    expect(server.connection.info.peerKey.equals(alice.key.publicKey)).toBe(true);
  });

  it('a server with two keys uses the one that the client can verify', async () => {
    const server = serverContext({ credentials: [site, rsa] });
    for (const scheme of ['ecdsa_secp256r1_sha256', 'rsa_pss_rsae_sha384']) {
      const { client } = await connected({ maxVersion, signatureSchemes: [scheme] }, server);
      expect(client.connection.info.peerSignatureScheme.name).toBe(scheme);
    }
  });

  it('the scheme is one that the key handle can do', async () => {
    const credentials = remote(rsa, ['rsa-pss'], { supports: ({ digest }) => digest === 'sha512' });
    expect((await connected({ maxVersion }, { credentials })).client.connection.info.peerSignatureScheme.name).toBe(
      'rsa_pss_rsae_sha512',
    );
  });

  it('a failing signer ends the handshake with internal_error, and keeps the cause to itself', async () => {
    const credentials = remote(site, ['ecdsa'], { sign: () => Promise.reject(new Error('token unplugged')) });
    const { client, server } = await attempt({ maxVersion }, { credentials });
    expect(server.connection.error.message).toMatch(/token unplugged/);
    expect(client.connection.error.alert).toBe('internal_error');
  });

  it('a server picks a context by name, or refuses the name', async () => {
    const special = serverContext({ credentials: stranger });
    const selectContext = async ({ serverName }) => {
      if (serverName !== 'localhost') throw new TlsError('unrecognized_name', 'no such site');
      return special;
    };
    const server = serverContext({ selectContext, alpn: ['h2'], trust, clientAuth: 'require' });
    const client = { maxVersion, trust: otherTrust, alpn: ['h2'] };
    const pair = await connected({ ...client, credentials: alice }, server, { connect: { host: 'LocalHost.' } });
    expect(pair.client.connection.info.alpn).toBe('h2');
    expect((await attempt(client, server)).server.connection.error.code).toBe('ERR_TLS_CERTIFICATE');
    expect((await attempt(client, server, { connect: { host: 'b.test' } })).client.connection.error.alert).toBe(
      'unrecognized_name',
    );
  });

  it('a selected context that requires a client certificate gets one, however lenient the first is', async () => {
    const lenient = { clientAuth: 'request', unsafeAcceptUntrustedPeer: true };
    for (const strict of [{ trust, clientAuth: 'require' }, { pinnedKeys: [alice.key.publicKey] }]) {
      const selectContext = () => serverContext(strict);
      const errorWith = async (credentials) =>
        (await attempt({ maxVersion, credentials }, { selectContext }, { accept: lenient })).server.connection.error
          ?.code;
      expect([await errorWith(undefined), await errorWith(stranger), await errorWith(alice)]).toEqual([
        'ERR_TLS_CERTIFICATE',
        'ERR_TLS_CERTIFICATE',
        undefined,
      ]);
    }
  });

  it('a key that its certificate does not allow to sign proves nothing (RFC 8446 section 4.4.2.2)', async () => {
    const extensions = [extension('keyUsage', ['keyAgreement'], { critical: true })];
    const credentials = await makeIdentity('p256', intermediate, { names: ['localhost'], extensions });
    const { client } = await attempt({ maxVersion }, { credentials });
    const { server } = await attempt({ maxVersion, credentials }, { trust, clientAuth: 'require' });
    for (const { connection } of [client, server]) expect(connection.error?.message).toContain('digitalSignature');
    expect((await connected({ maxVersion, unsafeAllowLegacy: true }, { credentials })).client.connection.state).toBe(
      'open',
    );
    const selectContext = () => serverContext({ trust, clientAuth: 'require' });
    const selected = await attempt({ maxVersion, credentials }, { unsafeAllowLegacy: true, selectContext });
    expect(selected.server.connection.error?.message).toContain('digitalSignature');
  });

  it('a server can ask for a certificate after the handshake, while data flows', async () => {
    const both = { allowRenegotiation: true, postHandshakeAuth: true };
    const { client, server } = await connected({ ...both, maxVersion, credentials: alice }, { ...both, trust });
    const asked = server.connection.requestClientCertificate();
    client.write('a');
    server.write('b');
    expect((await asked).peerKey.equals(alice.key.publicKey)).toBe(true);
    await settle();
    expect([server.text(), client.text()]).toEqual(['a', 'b']);

    const anonymous = (await connected({ ...both, maxVersion }, { ...both, trust })).server.connection;
    expect((await anonymous.requestClientCertificate({ required: false })).peerCertificates).toEqual([]);
    await expect(anonymous.requestClientCertificate()).rejects.toMatchObject({ code: 'ERR_TLS_CERTIFICATE' });
  });
});

describe('an RSA key without PSS', () => {
  const credentials = remote(rsa, ['rsa-pkcs1']);
  const asks = { trust, clientAuth: 'require' };

  it('makes either role settle for TLS 1.2', async () => {
    expect((await connected({}, { credentials })).client.connection.info.version).toBe('TLSv1.2');
    expect((await connected({ credentials }, asks)).server.connection.info.peerSignatureScheme.name).toBe(
      'rsa_pkcs1_sha256',
    );
  });

  it.each([
    ['server', { minVersion: 'TLSv1.3' }, { credentials }],
    ['server', {}, { credentials, minVersion: 'TLSv1.3' }],
    ['client', { credentials }, { ...asks, minVersion: 'TLSv1.3' }],
    ['client', { credentials, minVersion: 'TLSv1.3' }, asks],
  ])('makes a %s say why TLS 1.3 failed', async (role, client, server) => {
    expect((await attempt(client, server))[role].connection.error.message).toMatch(
      /RSA key cannot make the PSS signatures/,
    );
  });
});

describe('pinned keys', async () => {
  const [a, b, c] = await Promise.all(['ed25519', 'ed25519', 'ed448'].map((type) => generateKey(registry, { type })));
  const peer = async (key, pinnedKeys) =>
    createTlsContext(registry, { credentials: key && (await selfSignedCredential(registry, key)), pinnedKeys });
  const nameless = { connect: { host: undefined } };

  it('authenticate both ends with no CA, and give both the same exported secret', async () => {
    const { client, server } = await connected(
      await peer(a, [b.publicKey]),
      await peer(b, async (key) => key.equals(a.publicKey)),
      nameless,
    );
    expect(server.connection.info).toMatchObject({ version: 'TLSv1.3', group: { name: 'X25519MLKEM768' } });
    expect(server.connection.info.peerKey.equals(a.publicKey)).toBe(true);
    const exported = client.connection.exportKeyingMaterial('tunnel', 64);
    expect(server.connection.exportKeyingMaterial('tunnel', 64)).toEqual(exported);
    expect(server.connection.exportKeyingMaterial('other', 64)).not.toEqual(exported);
  });

  it.each([
    ['server', c, b],
    ['server', undefined, b],
    ['client', a, c],
  ])('make a %s refuse any other peer', async (role, clientKey, serverKey) => {
    const pair = await attempt(await peer(clientKey, [b.publicKey]), await peer(serverKey, [a.publicKey]), nameless);
    expect(pair[role].connection.error.code).toBe('ERR_TLS_CERTIFICATE');
  });

  it('hold beside trust, and even where an untrusted peer is accepted', async () => {
    await connected({ pinnedKeys: [site.key.publicKey] });
    expect((await attempt({ pinnedKeys: [site.key.publicKey], trust: otherTrust })).client.connection.error.alert).toBe(
      'unknown_ca',
    );
    expect((await attempt({ pinnedKeys: [], unsafeAcceptUntrustedPeer: true })).client.connection.error.alert).toBe(
      'bad_certificate',
    );
  });
});

describe('renegotiation', () => {
  const old = { maxVersion: 'TLSv1.2' };
  const allowed = { ...old, allowRenegotiation: true };

  it.each(['client', 'server'])('is declined when a %s asks for it, unless both ends opt in', async (role) => {
    const pair = await connected(role === 'client' ? allowed : old, role === 'server' ? allowed : old);
    const other = pair[role === 'client' ? 'server' : 'client'];
    await expect(other.connection.renegotiate()).rejects.toThrow(/needs allowRenegotiation/);
    await expect(pair[role].connection.renegotiate()).rejects.toThrow(/declined/);
    expect(other.names('sent')).toContain('no_renegotiation');
  });

  it('cannot change who the peer is', async () => {
    const turns = [site, await identity('p384')];
    const options = { ...allowed, groups: ['P-256', 'P-384'] };
    const { client } = await connected(clientContext(options), { ...options, credentials: () => turns.shift() });
    await expect(client.connection.renegotiate()).rejects.toThrow(/changed its certificate/);
  });
});

it('refuses a misspelt verification option when the context is made', () => {
  expect(() => clientContext({ verify: { hostname: 'other.test' } })).toThrow('did you mean host?');
});
