import { MemorySessionStore } from '@cipherbay/ssl';
import { describe, expect, it } from 'vitest';
import { MUTATION_FACTOR, mutations } from '../../../test/support/mutate.ts';
import { alice, identity, site, trust } from './support/identities.ts';
import { connected, LEGACY, VERSIONS } from './support/memory.ts';
import { against, at, handshakeMessage, withExtensions } from './support/scripted-peer.ts';

const rsa = await identity('rsa');
const old = { maxVersion: 'TLSv1.2' };

const edit = (name, change) => at(name, ({ bytes, send }) => send(change(bytes) ?? bytes));
const flipLast = (name) => edit(name, (bytes) => void (bytes[bytes.length - 1] ^= 1));
const extensions = (name, change) => edit(name, (bytes) => withExtensions(bytes, change));
const add = (name, ...more) => extensions(name, (list) => [...list, ...more]);
const drop = (name, type) => extensions(name, (list) => list.filter(([found]) => found !== type));
const put = (name, type, data) =>
  extensions(name, (list) => list.map((each) => (each[0] === type ? [type, data] : each)));
const double = (name) => extensions(name, (list) => [...list, list[0]]);
const suiteOffset = (bytes) => 39 + bytes[38];
const x25519 = (...share) => [0, 29, 0, share.length, ...share];
const hybrid = { client: { groups: ['X25519MLKEM768'] }, server: { groups: ['X25519MLKEM768'] } };
const zeros = (length) => Array.from({ length }, () => 0);

async function expectRefusal(alert, scene) {
  const { outcome, data } = await against({ ...scene, patient: true });
  expect({ outcome, data }).toEqual({ outcome: alert, data: '' });
}

describe.each(VERSIONS)('in %s', (maxVersion) => {
  const mutual = (credentials) => ({
    client: { credentials, maxVersion },
    server: { credentials, trust, clientAuth: 'require' },
  });
  const serverProof = maxVersion === 'TLSv1.3' ? 'CertificateVerify' : 'ServerKeyExchange';

  it.each(['p256', 'rsa', 'ed25519'])('a spoiled %s signature gets decrypt_error from either role', async (type) => {
    const scene = mutual(await identity(type));
    await expectRefusal('decrypt_error', { ...scene, honest: 'client', script: flipLast(serverProof) });
    await expectRefusal('decrypt_error', { ...scene, honest: 'server', script: flipLast('CertificateVerify') });
  });

  describe.each(['client', 'server'])('the %s', (honest) => {
    const scene = { ...mutual(site), honest };

    it('refuses a spoiled Finished, and one of the wrong length', async () => {
      await expectRefusal('decrypt_error', { ...scene, script: flipLast('Finished') });
      await expectRefusal('decode_error', { ...scene, script: edit('Finished', () => handshakeMessage(20)) });
    });

    it("refuses a peer that presents somebody else's certificate", async () => {
      const impostor = {
        key: Object.create(alice.key, { publicKey: { value: site.key.publicKey } }),
        certificates: site.certificates,
      };
      for (const name of ['supports', 'sign'])
        Object.defineProperty(impostor.key, name, { value: alice.key[name].bind(alice.key) });
      const peer = honest === 'client' ? 'server' : 'client';
      await expectRefusal('decrypt_error', { ...scene, [peer]: { ...scene[peer], credentials: impostor } });
    });

    it('refuses a message that has a byte too many or too few', async () => {
      const { steps } = await against(scene);
      for (const name of steps.filter((step) => step !== 'ChangeCipherSpec')) {
        const longer = (bytes) => handshakeMessage(bytes[0], Buffer.concat([bytes.subarray(4), Buffer.of(0)]));
        await expectRefusal('decode_error', { ...scene, script: edit(name, longer) });
        if (name === 'ServerHelloDone') continue;
        await expectRefusal('decode_error', {
          ...scene,
          script: edit(name, (bytes) => handshakeMessage(bytes[0], bytes.subarray(4, -1))),
        });
      }
    });

    it('ends in an alert about the peer, or in no harm, whatever is changed in a message', async () => {
      const { steps } = await against(scene);
      for (const name of steps.filter((step) => !['ChangeCipherSpec', 'ServerHelloDone'].includes(step))) {
        for (let round = 0; round < 8 * MUTATION_FACTOR; round++) {
          const mutate = (bytes) => handshakeMessage(bytes[0], [...mutations(bytes.subarray(4), 8)][round]);
          const { outcome, error } = await against({ ...scene, script: edit(name, mutate) });
          expect(outcome, error?.stack).not.toBe('internal_error');
        }
      }
    });
  });
});

describe('a client refuses', () => {
  const retrying = { server: { groups: ['P-256'] } };
  it.each([
    ['an extension twice in the ServerHello', 'illegal_parameter', double('ServerHello')],
    ['an extension twice in a TLS 1.2 ServerHello', 'illegal_parameter', double('ServerHello'), { server: old }],
    ['an extension twice in EncryptedExtensions', 'illegal_parameter', double('EncryptedExtensions')],
    ['an unknown extension in the ServerHello', 'unsupported_extension', add('ServerHello', [0x1234])],
    [
      'an unknown extension in a TLS 1.2 ServerHello',
      'unsupported_extension',
      add('ServerHello', [0x1234]),
      { server: old },
    ],
    ['an unknown extension in a HelloRetryRequest', 'unsupported_extension', add('ServerHello', [0x1234]), retrying],
    ['a protocol that it did not ask for', 'unsupported_extension', add('EncryptedExtensions', [16, [0, 2, 1, 0x61]])],
    ['early data that it did not ask for', 'unsupported_extension', add('EncryptedExtensions', [42])],
    ['a session that it did not offer', 'unsupported_extension', add('ServerHello', [41, [0, 0]])],
    ['a staple that it did not ask for', 'unsupported_extension', add('ServerHello', [5]), { server: old }],
    [
      'a protocol that it did not list',
      'illegal_parameter',
      add('EncryptedExtensions', [16, [0, 2, 1, 0x61]]),
      { client: { alpn: ['h2'] } },
    ],
    ['a TLS 1.2 extension in TLS 1.3', 'illegal_parameter', add('ServerHello', [23])],
    ['a key share in EncryptedExtensions', 'illegal_parameter', add('EncryptedExtensions', [51, x25519(1)])],
    ['a ServerHello with no key share', 'missing_extension', drop('ServerHello', 51)],
    ['a key share of small order', 'illegal_parameter', put('ServerHello', 51, x25519(...zeros(32)))],
    ['a key share in a group that it did not share', 'illegal_parameter', put('ServerHello', 51, [0, 23, 0, 1, 4])],
    [
      'a point off the curve',
      'illegal_parameter',
      put('ServerHello', 51, [0, 23, 0, 65, 4, ...zeros(63), 1]),
      { client: { groups: ['P-256'] } },
    ],
    ['a retry for the share that it sent', 'illegal_parameter', put('ServerHello', 51, [0, 29]), retrying],
    ['a retry for a group that it lacks', 'illegal_parameter', put('ServerHello', 51, [0, 24]), retrying],
    ['a retry that asks for nothing', 'illegal_parameter', drop('ServerHello', 51), retrying],
    [
      'another suite than in the retry',
      'illegal_parameter',
      edit('ServerHello', (bytes) => void (bytes[suiteOffset(bytes) + 1] = 1)),
      retrying,
    ],
    [
      'a suite that it did not offer',
      'illegal_parameter',
      edit('ServerHello', (bytes) => void (bytes[suiteOffset(bytes) + 1] = 4)),
    ],
    ['compression', 'illegal_parameter', edit('ServerHello', (bytes) => void (bytes[suiteOffset(bytes) + 2] = 1))],
    ['a changed session id', 'illegal_parameter', edit('ServerHello', (bytes) => void (bytes[39] ^= 1))],
    ['TLS 1.2 in supported_versions', 'illegal_parameter', put('ServerHello', 43, [3, 3])],
    ['SSLv3', 'protocol_version', edit('ServerHello', (bytes) => void (bytes[5] = 0)), { server: old }],
    [
      'a downgrade that the server has marked',
      'illegal_parameter',
      edit('ServerHello', (bytes) => void bytes.write('DOWNGRD\x01', 30)),
      { server: old },
    ],
    ['a server without secure renegotiation', 'handshake_failure', drop('ServerHello', 0xff01), { server: old }],
    [
      'a first hello that claims to renegotiate',
      'handshake_failure',
      put('ServerHello', 0xff01, [1, 7]),
      { server: old },
    ],
    ['SSLv3 beside supported_versions', 'protocol_version', edit('ServerHello', (bytes) => void (bytes[5] = 0))],
    [
      'SHA-224 in a TLS 1.2 signature',
      'illegal_parameter',
      edit('ServerKeyExchange', (bytes) => void bytes.writeUInt16BE(0x0303, 40)),
      { server: old },
    ],
    [
      'a hybrid share of the wrong length',
      'illegal_parameter',
      put('ServerHello', 51, [0x11, 0xec, 4, 95, ...zeros(1119)]),
      hybrid,
    ],
    [
      'a hybrid share whose X25519 part is of small order',
      'illegal_parameter',
      put('ServerHello', 51, [0x11, 0xec, 4, 96, ...zeros(1120)]),
      hybrid,
    ],
    ['an empty list of certificates', 'decode_error', edit('Certificate', () => handshakeMessage(11, Buffer.alloc(4)))],
    ['a certificate that is not one', 'bad_certificate', edit('Certificate', (bytes) => void (bytes[11] = 0x31))],
    [
      'PKCS#1 v1.5 in a TLS 1.3 signature',
      'illegal_parameter',
      edit('CertificateVerify', (bytes) => void bytes.writeUInt16BE(0x0401, 4)),
      { server: { credentials: rsa } },
    ],
    [
      'a scheme for another curve',
      'illegal_parameter',
      edit('CertificateVerify', (bytes) => void bytes.writeUInt16BE(0x0503, 4)),
    ],
    [
      'SHA-1 in a TLS 1.2 signature',
      'illegal_parameter',
      edit('ServerKeyExchange', (bytes) => void bytes.writeUInt16BE(0x0203, 40)),
      { server: old },
    ],
  ])('%s with %s', (_, alert, script, scene) => expectRefusal(alert, { honest: 'client', script, ...scene }));

  it('a resumption with no key share with illegal_parameter (RFC 8446 section 4.2.11)', async () => {
    const [client, server] = [{ sessionStore: new MemorySessionStore() }, { sessionStore: new MemorySessionStore() }];
    await connected(client, server);
    await expectRefusal('illegal_parameter', { honest: 'client', client, server, script: drop('ServerHello', 51) });
  });

  it('a scheme that the restrictions of an RSA-PSS key rule out with illegal_parameter', async () => {
    const server = { credentials: await identity('pss384') };
    expect((await connected({}, server)).client.connection.info.peerSignatureScheme.name).toBe('rsa_pss_pss_sha384');
    const script = edit('CertificateVerify', (bytes) => void bytes.writeUInt16BE(0x0809, 4));
    await expectRefusal('illegal_parameter', { honest: 'client', server, script });
  });

  it('a small DH prime with insufficient_security', async () => {
    const dhParameters = { p: 2n ** 1279n - 1n, g: 3n };
    const server = { ...LEGACY, ...old, credentials: rsa, ciphers: 'DHE:@SECLEVEL=0', dhParameters };
    await expectRefusal('insufficient_security', { honest: 'client', server });
  });
});

describe('a server refuses', () => {
  const second = (change) => (step) => step.send(step.index === 1 ? change(step.bytes) : step.bytes);
  const retrying = { server: { groups: ['P-256'] } };
  const name = (text) => [0, text.length + 3, 0, 0, text.length, ...Buffer.from(text)];
  it.each([
    ['an extension twice', 'illegal_parameter', double('ClientHello')],
    ['an unknown extension twice', 'illegal_parameter', add('ClientHello', [0x1234], [0x1234])],
    ['a hello with no key share', 'missing_extension', drop('ClientHello', 51)],
    ['a hello with no groups', 'missing_extension', drop('ClientHello', 10)],
    ['a hello with no signature schemes', 'missing_extension', drop('ClientHello', 13)],
    ['a key share of small order', 'illegal_parameter', put('ClientHello', 51, [0, 36, ...x25519(...zeros(32))])],
    ['a key share of the wrong length', 'illegal_parameter', put('ClientHello', 51, [0, 5, ...x25519(9)])],
    [
      'an ML-KEM key with coefficients out of range',
      'illegal_parameter',
      put('ClientHello', 51, [4, 196, 0x11, 0xec, 4, 192, ...Buffer.alloc(1184, 0xff), 9, ...zeros(31)]),
      hybrid,
    ],
    ['two shares in one group', 'illegal_parameter', put('ClientHello', 51, [0, 10, ...x25519(9), ...x25519(9)])],
    ['a share in a group that is not listed', 'illegal_parameter', put('ClientHello', 10, [0, 2, 0, 23])],
    ['an unknown fragment length', 'illegal_parameter', add('ClientHello', [1, [5]])],
    ['a name that is a path', 'unrecognized_name', put('ClientHello', 0, name('../etc'))],
    ['a name with a line break', 'unrecognized_name', put('ClientHello', 0, name('a\nb'))],
    ['unknown versions only', 'protocol_version', put('ClientHello', 43, [2, 3, 9])],
    ['SSLv3', 'protocol_version', edit('ClientHello', (bytes) => void (bytes[5] = 0)), { client: old, server: LEGACY }],
    [
      'compression',
      'illegal_parameter',
      edit('ClientHello', (bytes) => void (bytes[suiteOffset(bytes) + 3 + bytes.readUInt16BE(suiteOffset(bytes))] = 1)),
    ],
    [
      'a fallback that was not needed',
      'inappropriate_fallback',
      undefined,
      { client: { ...old, fallbackSignal: true } },
    ],
    [
      'a first hello that claims to renegotiate',
      'handshake_failure',
      put('ClientHello', 0xff01, [1, 7]),
      { client: old },
    ],
    [
      'a second hello with another name',
      'illegal_parameter',
      second((bytes) => withExtensions(bytes, (list) => list.map((each) => (each[0] === 0 ? [0, name('b')] : each)))),
      retrying,
    ],
    [
      'a second hello with the same share',
      'illegal_parameter',
      second((bytes) =>
        withExtensions(bytes, (list) => list.map((each) => (each[0] === 51 ? [51, [0, 5, ...x25519(9)]] : each))),
      ),
      retrying,
    ],
  ])('%s with %s', (_, alert, script, scene) => expectRefusal(alert, { honest: 'server', script, ...scene }));

  it.each([
    ['a wrong binder', 'decrypt_error', flipLast('ClientHello')],
    ['a ticket that is not the last extension', 'illegal_parameter', add('ClientHello', [0x1234])],
    ['a ticket with no key-exchange modes', 'missing_extension', drop('ClientHello', 45)],
  ])('%s with %s', async (_, alert, script) => {
    const [client, server] = [{ sessionStore: new MemorySessionStore() }, { sessionStore: new MemorySessionStore() }];
    await connected(client, server);
    await expectRefusal(alert, { honest: 'server', client, server, script });
  });

  it('a bad RSA premaster secret only at the Finished, whatever is wrong with it', async () => {
    const options = { ...LEGACY, ...old, ciphers: 'AES128-GCM-SHA256' };
    const scene = { honest: 'server', client: options, server: { ...options, credentials: rsa } };
    const plaintexts = [Buffer.alloc(48, 3).fill(1, 1, 2), Buffer.alloc(47, 3), Buffer.alloc(48, 3)];
    const seal = (plaintext) => rsa.key.publicKey.encrypt({ scheme: 'rsa-pkcs1-encryption' }, plaintext);
    const garbage = [Buffer.alloc(256, 1), Buffer.alloc(256, 0xff), Buffer.alloc(255, 1)];
    for (const sealed of [...garbage, ...(await Promise.all(plaintexts.map(seal)))]) {
      const body = Buffer.of(sealed.length >> 8, sealed.length, ...sealed);
      const { outcome, end } = await against({
        ...scene,
        script: edit('ClientKeyExchange', () => handshakeMessage(16, body)),
      });
      expect([outcome, end.names('received').at(-1)]).toEqual(['bad_record_mac', 'ChangeCipherSpec']);
    }
  });
});

it('a client repeats the cookie of a HelloRetryRequest', async () => {
  const cookie = [0, 3, 7, 8, 9];
  const script = add('ServerHello', [44, cookie]);
  const { end } = await against({ honest: 'client', server: { groups: ['P-256'] }, script });
  const hellos = end.messages.filter(({ name }) => name === 'ClientHello').map(({ bytes }) => Buffer.from(bytes));
  expect(hellos.map((bytes) => bytes.includes(Buffer.of(0, 44, 0, 5, ...cookie)))).toEqual([false, true]);
});

describe('a renegotiation is refused', () => {
  const options = { ...old, allowRenegotiation: true };
  const signalOnly = (bytes) => {
    const offset = suiteOffset(bytes);
    bytes.writeUInt16BE(0x00ff, offset + bytes.readUInt16BE(offset));
  };
  it.each([
    ['client', 'has no binding', 'handshake_failure', drop('ServerHello', 0xff01)],
    ['client', 'has the binding of a first one', 'handshake_failure', put('ServerHello', 0xff01, [0])],
    ['client', 'has another binding', 'handshake_failure', put('ServerHello', 0xff01, [24, ...zeros(24)])],
    ['client', 'drops the extended master secret', 'handshake_failure', drop('ServerHello', 23)],
    ['client', 'chooses TLS 1.3', 'protocol_version', add('ServerHello', [43, [3, 4]])],
    ['server', 'has no binding', 'handshake_failure', drop('ClientHello', 0xff01)],
    ['server', 'has the binding of a first one', 'handshake_failure', put('ClientHello', 0xff01, [0])],
    ['server', 'has another binding', 'handshake_failure', put('ClientHello', 0xff01, [12, ...zeros(12)])],
    ['server', 'has the signalling suite', 'handshake_failure', edit('ClientHello', signalOnly)],
    ['server', 'drops the extended master secret', 'handshake_failure', drop('ClientHello', 23)],
  ])("by a %s where the peer's hello %s", async (honest, _, alert, script) => {
    function after(channel, state) {
      channel.endExchange();
      channel.script = script;
      const exchange = state.renegotiate() ?? state.receive({ type: 1 });
      exchange().catch(() => {});
    }
    expect((await against({ honest, client: options, server: options, after })).outcome).toBe(alert);
  });
});

it('a server passes over versions, suites and extensions that it does not know', async () => {
  const grease = (list) => [
    [0x0a0a, [1]],
    ...list.map((each) => (each[0] === 43 ? [43, [4, 0x7a, 0x7a, 3, 4]] : each)),
  ];
  expect((await against({ honest: 'server', script: extensions('ClientHello', grease) })).outcome).toBe('open');
});
