import 'reflect-metadata/lite';
import { X509Certificate } from 'node:crypto';
import { externalKey } from '@cipherbay/core/keys';
import { adaptKeyPair, createCrypto } from '@cipherbay/core/subtle';
import * as x509 from '@peculiar/x509';
import { describe, expect, it } from 'vitest';
import { failure, hex, MESSAGE, pair, registry } from './keys/support.ts';

const adapter = createCrypto(registry);
const [ours, theirs] = [adapter.subtle, crypto.subtle];
const RSA = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1), hash: 'SHA-384' };
const SIGNATURES = [
  ['rsa-2048', { name: 'RSASSA-PKCS1-v1_5', ...RSA }],
  ['rsa-2048', { name: 'RSA-PSS', ...RSA, saltLength: 48 }],
  ['p-256', { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' }],
  ['p-521', { name: 'ECDSA', namedCurve: 'P-521', hash: { name: 'SHA-512' } }],
  ['ed25519', { name: 'Ed25519' }],
];

/** The same key in the other implementation. */
async function moved(from, to, key, format) {
  return to.importKey(format, await from.exportKey(format, key), key.algorithm, true, key.usages);
}

describe('@peculiar/x509', () => {
  it.each(SIGNATURES)(
    'issues and checks certificates and requests with a held %s key',
    async (name, signingAlgorithm) => {
      const { key, theirs: publicKey } = await pair(name);
      const sign = (params, message) => key.sign(params, message);
      const keys = await adaptKeyPair(
        registry,
        externalKey(registry, { publicKey: key.publicKey, schemes: key.schemes, sign }),
        signingAlgorithm,
      );
      const extensions = [await x509.SubjectKeyIdentifierExtension.create(keys.publicKey, false, adapter)];
      const root = await x509.X509CertificateGenerator.createSelfSigned(
        { name: 'CN=Root', keys, signingAlgorithm, extensions },
        adapter,
      );
      expect(new X509Certificate(root.toString()).verify(publicKey)).toBe(true);
      expect(await root.verify({ signatureOnly: true }, adapter)).toBe(true);
      const request = await x509.Pkcs10CertificateRequestGenerator.create(
        { name: 'CN=Leaf', keys, signingAlgorithm },
        adapter,
      );
      expect(await request.verify(crypto)).toBe(true);
    },
  );
});

describe("beside the platform's WebCrypto", () => {
  it.each(SIGNATURES)('keys and signatures pass both ways (%s)', async (_, algorithm) => {
    const { privateKey, publicKey } = await ours.generateKey(algorithm, true, ['sign', 'verify']);
    const [theirPrivate, theirPublic] = [
      await moved(ours, theirs, privateKey, 'pkcs8'),
      await moved(ours, theirs, publicKey, 'jwk'),
    ];
    expect(publicKey.algorithm).toEqual(theirPublic.algorithm);
    const back = await moved(theirs, ours, theirPrivate, 'jwk');
    for (const key of [privateKey, back, theirPrivate])
      expect(await theirs.verify(algorithm, theirPublic, await ours.sign(algorithm, key, MESSAGE), MESSAGE)).toBe(true);
    const signature = await theirs.sign(algorithm, theirPrivate, MESSAGE);
    expect(await ours.verify(algorithm, publicKey, signature, new DataView(MESSAGE.buffer))).toBe(true);
    expect(await ours.verify(algorithm, publicKey, signature, MESSAGE.subarray(1))).toBe(false);
  });

  it('each decrypts what the other encrypted', async () => {
    const algorithm = { name: 'rsa-oaep', ...RSA, label: MESSAGE };
    const { privateKey, publicKey } = await theirs.generateKey(algorithm, true, ['encrypt', 'decrypt']);
    const own = await moved(theirs, ours, privateKey, 'pkcs8');
    expect(hex(await ours.decrypt(algorithm, own, await theirs.encrypt(algorithm, publicKey, MESSAGE)))).toBe(
      hex(MESSAGE),
    );
    expect(hex(await theirs.decrypt(algorithm, privateKey, await ours.encrypt(algorithm, publicKey, MESSAGE)))).toBe(
      hex(MESSAGE),
    );
  });

  it.each([{ name: 'ECDH', namedCurve: 'P-384' }, { name: 'X25519' }])(
    'both derive the same bits with $name',
    async (algorithm) => {
      const [a, b] = await Promise.all(
        [ours, theirs].map((subtle) => subtle.generateKey(algorithm, false, ['deriveBits'])),
      );
      const expected = await theirs.deriveBits(
        { ...algorithm, public: await moved(ours, theirs, a.publicKey, 'spki') },
        b.privateKey,
        128,
      );
      expect(hex(await ours.deriveBits({ ...algorithm, public: b.publicKey }, a.privateKey, 128))).toBe(hex(expected));
    },
  );

  it('digests agree, and random values fill just their view', async () => {
    expect(hex(await ours.digest({ name: 'SHA-1' }, MESSAGE))).toBe(hex(await theirs.digest('SHA-1', MESSAGE)));
    const words = new Uint32Array(6);
    adapter.getRandomValues(words.subarray(1, 5));
    expect([words[0], words.some(Boolean), words[5]]).toEqual([0, true, 0]);
    expect(adapter.randomUUID()).toMatch(/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
  });
});

describe('the adapter refuses', async () => {
  const { key } = await pair('p-256');
  const keys = await adaptKeyPair(registry, key);
  const spki = await ours.exportKey('spki', keys.publicKey);
  const ecdsa = { name: 'ECDSA', hash: 'SHA-256' };

  it.each([
    ['to export an adapted key', 'ERR_NOT_EXPORTABLE', () => ours.exportKey('pkcs8', keys.privateKey)],
    ['to sign with the public half', 'ERR_KEY_USAGE', () => ours.sign(ecdsa, keys.publicKey, MESSAGE)],
    ['another algorithm than the key has', 'ERR_KEY_USAGE', () => ours.sign('Ed25519', keys.privateKey, MESSAGE)],
    ['a bare handle', 'ERR_INVALID_ARGUMENT', () => ours.sign(ecdsa, key, MESSAGE)],
    [
      'a key on another curve',
      'ERR_KEY_MISMATCH',
      () => ours.importKey('spki', spki, { name: 'ECDSA', namedCurve: 'P-384' }, true, []),
    ],
    ['a symmetric algorithm', 'ERR_UNSUPPORTED', () => ours.generateKey({ name: 'AES-GCM', length: 128 }, true, [])],
  ])('%s', async (_, code, call) => expect(await failure(call)).toBe(code));
});
