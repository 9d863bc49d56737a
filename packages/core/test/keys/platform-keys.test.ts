import { createPrivateKey, createPublicKey, createSecretKey, sign, verify, X509Certificate } from 'node:crypto';
import { rootCertificates } from 'node:tls';
import { generateKey, loadPublicKey } from '@cipherbay/core/keys';
import {
  encodeSignatureAlgorithm,
  publicKeyToCryptoKey,
  publicKeyToJwk,
  publicKeyToPem,
  readPrivateKey,
  readPublicKey,
} from '@cipherbay/core/keys/formats';
import { publicKeyToKeyObject } from '@cipherbay/core/node';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { failure, hex, MESSAGE, pair, registry } from './support.ts';

const { subtle } = crypto;
const RSA = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1), hash: 'SHA-384' };
const P256 = { name: 'ECDSA', namedCurve: 'P-256' };

describe.each([
  ['rsa', 'sha256'],
  ['dsa', 'sha256'],
  ['p-256', 'sha256'],
  ['p-384', 'sha384'],
  ['p-521', 'sha512'],
  ['ed25519', null],
])('a %s key', (name, digest) => {
  it('comes from a KeyObject, and goes back to one', async () => {
    const { pem, theirs, key } = await pair(name);
    expect((await registry.loadKey(createPrivateKey(pem))).export()).toEqual(key.export());
    expect(readPublicKey(registry, theirs).equals(key.publicKey)).toBe(true);
    for (const source of [theirs, pem, createPrivateKey(pem), key])
      expect((await loadPublicKey(registry, source)).equals(key.publicKey)).toBe(true);
    expect(publicKeyToKeyObject(key.publicKey).equals(theirs)).toBe(true);
    expect(publicKeyToPem(key.publicKey)).toBe(theirs.export({ type: 'spki', format: 'pem' }));
    if (name !== 'dsa') expect(publicKeyToJwk(key.publicKey)).toEqual(theirs.export({ format: 'jwk' }));
  });

  it('signs and verifies text as Node does, when no scheme is named', async () => {
    const { pem, theirs, key } = await pair(name);
    expect(verify(digest, Buffer.from('né'), theirs, await key.sign('né'))).toBe(true);
    const signature = new Uint8Array(sign(digest, Buffer.from('né'), pem)).buffer;
    expect(await key.publicKey.verify('né', signature, { engine: 'js' })).toBe(true);
    expect(await key.publicKey.verify('ne', signature)).toBe(false);
  });
});

describe('the short form of sign', () => {
  it("follows a key's description, and refuses one that cannot sign", async () => {
    const key = await generateKey(registry, { type: 'ec', curve: 'sm2' });
    expect(await key.publicKey.verify({ scheme: 'sm2', digest: 'sm3' }, 'text', await key.sign('text'))).toBe(true);
    expect(await failure((await pair('x25519')).key.sign('text'))).toBe('ERR_KEY_USAGE');
  });

  it.each([
    ["Node's order", (key) => key.sign('sha256', MESSAGE)],
    ['parameters last', (key) => key.sign(MESSAGE, { scheme: 'ecdsa', digest: 'sha512' })],
    ['a digest among the options', (key) => key.sign(MESSAGE, { digest: 'sha512' })],
    ["Node's order when verifying", (key) => key.publicKey.verify('sha256', MESSAGE, MESSAGE)],
  ])('refuses %s', async (_, call) =>
    expect(await failure(call((await pair('p-256')).key))).toBe('ERR_INVALID_ARGUMENT'),
  );
});

describe.each([
  ['p-256', 'ecdsa'],
  ['p-521', 'ecdsa'],
  ['dsa', 'dsa'],
])('dsaEncoding with %s', (name, scheme) => {
  const dsaEncoding = 'ieee-p1363';
  const params = { scheme, digest: 'sha256', dsaEncoding };

  it('agrees with Node for messages, digests and streams', async () => {
    const { pem, key } = await pair(name);
    const [hash, long] = [registry.digest('sha256').hash(MESSAGE), new Uint8Array(70_000)];
    const nodeVerifies = (message, signature) => verify('sha256', message, { key: pem, dsaEncoding }, signature);
    expect(nodeVerifies(MESSAGE, await key.sign(params, MESSAGE))).toBe(true);
    expect(nodeVerifies(MESSAGE, await key.signDigest(params, hash))).toBe(true);
    expect(nodeVerifies(long, await key.createSigner(params).update(long).final())).toBe(true);
    const signature = sign('sha256', MESSAGE, { key: pem, dsaEncoding });
    expect(await key.publicKey.verifyDigest(params, hash, signature)).toBe(true);
    expect(await key.publicKey.createVerifier(params).update(MESSAGE).final(signature)).toBe(true);
  });

  it('takes one width only, and stays out of certificates', async () => {
    const { key } = await pair(name);
    const raw = await key.sign(params, MESSAGE);
    const half = raw.length / 2;
    const wide = Uint8Array.of(0, ...raw.subarray(0, half), 0, ...raw.subarray(half));
    for (const wrong of [wide, await key.sign({ scheme, digest: 'sha256' }, MESSAGE)])
      expect(await key.publicKey.verify(params, MESSAGE, wrong)).toBe(false);
    expect(await failure(key.sign({ ...params, dsaEncoding: 'raw' }, MESSAGE))).toBe('ERR_INVALID_ARGUMENT');
    expect(await failure(() => encodeSignatureAlgorithm(params, key.publicKey.data))).toBe('ERR_UNSUPPORTED');
  });
});

describe.each([true, false])('a CryptoKey whose extractable is %s', (extractable) => {
  it.each([
    [
      { name: 'RSASSA-PKCS1-v1_5', ...RSA },
      { scheme: 'rsa-pkcs1', digest: 'sha384' },
    ],
    [
      { name: 'RSA-PSS', ...RSA, saltLength: 48 },
      { scheme: 'rsa-pss', digest: 'sha384' },
    ],
    [
      { ...P256, hash: 'SHA-512' },
      { scheme: 'ecdsa', digest: 'sha512', dsaEncoding: 'ieee-p1363' },
    ],
    [{ name: 'Ed25519' }, { scheme: 'eddsa' }],
  ])('signs with $name', async (algorithm, params) => {
    const { privateKey, publicKey } = await subtle.generateKey(algorithm, extractable, ['sign', 'verify']);
    const key = await readPrivateKey(registry, privateKey);
    expect(key.exportable).toBe(extractable);
    expect(readPublicKey(registry, publicKey).equals(key.publicKey)).toBe(true);
    const converted = await publicKeyToCryptoKey(key.publicKey, algorithm);
    expect(await subtle.verify(algorithm, converted, await key.sign(params, MESSAGE), MESSAGE)).toBe(true);
  });

  it('decrypts and derives', async () => {
    const rsa = await registry.loadKey(
      await subtle.generateKey({ name: 'RSA-OAEP', ...RSA }, extractable, ['encrypt', 'decrypt']),
    );
    const oaep = { scheme: 'rsa-oaep', digest: 'sha384', label: MESSAGE };
    const ciphertext = await rsa.publicKey.encrypt(oaep, 'a message');
    expect(hex(await rsa.decrypt(oaep, ciphertext))).toBe(hex(MESSAGE));
    expect(await failure(rsa.decrypt({ ...oaep, label: undefined }, ciphertext))).toBe('ERR_BAD_DECRYPT');
    for (const [name, algorithm] of [
      ['p-521', { name: 'ECDH', namedCurve: 'P-521' }],
      ['x25519', { name: 'X25519' }],
    ]) {
      const [own, other] = [await subtle.generateKey(algorithm, extractable, ['deriveBits']), await pair(name)];
      const secret = await (await registry.loadKey(own.privateKey)).derive(other.theirs);
      expect(hex(secret)).toBe(hex(await other.key.derive(own.publicKey)));
    }
  });
});

describe('a CryptoKey that cannot be extracted', () => {
  it('offers only what WebCrypto binds it to', async () => {
    const key = await registry.loadKey(
      await subtle.generateKey({ name: 'RSA-PSS', ...RSA }, false, ['sign', 'verify']),
    );
    expect(key.schemes).toEqual(['rsa-pss']);
    const offered = [{ digest: 'sha384' }, { digest: 'sha256' }, { digest: 'sha384', mgfDigest: 'sha1' }];
    expect(offered.map((params) => key.supports({ scheme: 'rsa-pss', ...params }))).toEqual([true, false, false]);
  });

  it('needs its pair where the runtime does not tell its public half', async () => {
    const [keys, other] = await Promise.all([0, 1].map(() => subtle.generateKey(P256, false, ['sign', 'verify'])));
    const spies = [vi.spyOn(process, 'getBuiltinModule').mockReturnValue(undefined)];
    if (subtle.getPublicKey) spies.push(vi.spyOn(subtle, 'getPublicKey').mockRejectedValue(new Error('absent')));
    onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
    await expect(registry.loadKey(keys.privateKey)).rejects.toThrow('give the pair');
    expect(await (await registry.loadKey(keys)).sign(MESSAGE)).not.toHaveLength(0);
    const mixed = await registry.loadKey({ ...keys, publicKey: other.publicKey });
    expect(await failure(mixed.sign(MESSAGE))).toBe('ERR_KEY_OPERATION');
  });
});

it("a certificate's key is taken from an X509Certificate or from PEM", async () => {
  for (const pem of rootCertificates.slice(0, 5)) {
    for (const source of [pem, new X509Certificate(pem)])
      expect(publicKeyToKeyObject(await loadPublicKey(registry, source)).equals(createPublicKey(pem))).toBe(true);
  }
});

it('a key of the wrong kind, or a near miss, is named', async () => {
  const { theirs, key } = await pair('p-256');
  const { kty: _, ...jwk } = publicKeyToJwk(key.publicKey);
  const aes = await subtle.generateKey({ name: 'AES-GCM', length: 128 }, false, ['encrypt']);
  for (const [source, message] of [
    [theirs, 'holds a public key'],
    [key.publicKey, 'is a public key'],
    [await publicKeyToCryptoKey(key.publicKey), 'is a public key'],
    [createSecretKey(MESSAGE), 'is a symmetric key'],
    [aes, 'is a symmetric key'],
    [new X509Certificate(rootCertificates[0]), 'holds a certificate'],
    [jwk, 'looks like a JWK, but has no "kty"'],
    [JSON.stringify(jwk), 'looks like a JWK, but has no "kty"'],
    [Promise.resolve(key), 'not Promise'],
    [{ key: 'text' }, "must be a key file's contents"],
  ])
    await expect(registry.loadKey(source)).rejects.toThrow(message);
});
