// Mistakes that a compiler would catch, made by callers who have none.

import { createRegistry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { seal, signStream } from '@cipherbay/core/envelope';
import * as kdfs from '@cipherbay/core/kdf';
import { generateKey } from '@cipherbay/core/keys';
import { readPrivateKey, readPublicKey, writePrivateKey, writePublicKey } from '@cipherbay/core/keys/formats';
import { hashPassword } from '@cipherbay/core/passwd';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';

const registry = createRegistry([nativeEngine(), jsEngine()]);
const bytes = new Uint8Array(16).fill(1);
const rsa = await generateKey(registry, { type: 'rsa', bits: 1024 });
const ed25519 = await generateKey(registry, { type: 'ed25519' });
const mlDsa = await generateKey(registry, { type: 'ml-dsa-44' });

const expectRefused = (call, message) =>
  expect((async () => call())()).rejects.toMatchObject({
    code: 'ERR_INVALID_ARGUMENT',
    message: expect.stringContaining(message),
  });

describe('an unknown option name', () => {
  const sized = { digest: 'sha256', length: 16 };
  const KDF_CALLS = {
    bytesToKey: { digest: 'sha256', keyLength: 16 },
    kbkdf: sized,
    krb5Kdf: { cipher: 'aes-128-cbc', constant: bytes },
    pbkdf1: { ...sized, salt: bytes, iterations: 1 },
    pkcs12Kdf: { ...sized, salt: bytes, iterations: 1, id: 1 },
    singleStepKdf: sized,
    sshKdf: { ...sized, exchangeHash: bytes, sessionId: bytes, type: 'A' },
    tls13Expand: { ...sized, label: 'key' },
    tls13Extract: { digest: 'sha256', previous: bytes },
    tlsPrf: { ...sized, seed: bytes },
    x942Kdf: { ...sized, wrap: 'aes-128-wrap' },
    x963Kdf: sized,
  };

  it.each(Object.entries(kdfs))('is refused by %s', async (name, kdf) => {
    kdf(registry, bytes, { ...KDF_CALLS[name], engine: 'js' });
    await expectRefused(() => kdf(registry, bytes, { ...KDF_CALLS[name], infos: bytes }), `${name} option "infos"`);
    await expectRefused(() => kdf(bytes, KDF_CALLS[name]), `${name} takes a registry first`);
  });

  const [pss, oaep] = ['rsa-pss', 'rsa-oaep'].map((scheme) => ({ scheme, digest: 'sha256' }));
  it.each([
    ['saltlength', () => rsa.sign({ ...pss, saltlength: 0 }, bytes)],
    ['mgf', () => rsa.publicKey.verify({ ...pss, mgf: 'sha1' }, bytes, bytes)],
    ['lable', () => rsa.publicKey.encrypt({ ...oaep, lable: bytes }, bytes)],
    ['label', () => rsa.decrypt({ scheme: 'rsa-pkcs1-encryption', label: bytes }, new Uint8Array(128))],
    ['ctx', () => mlDsa.createSigner({ scheme: 'ml-dsa', ctx: bytes })],
    ['context', () => ed25519.sign({ scheme: 'eddsa', context: bytes }, bytes)],
    ['hash', () => rsa.signRecoverable(bytes, { hash: 'md5' })],
    ['url', () => generateKey(registry, { type: 'ed25519' }, { url: 'pkcs11:object=a' })],
    ['type', () => writePublicKey(rsa.publicKey, { type: 'pkcs1' })],
    ['pad', () => registry.cipher('aes-128-cbc').encrypt(bytes, bytes, bytes, { pad: false })],
    ['aad', () => registry.cipher('aes-128-ctr').createDecryptor(bytes, bytes, { aad: bytes })],
    ['authTagLength', () => registry.aead('aes-128-gcm').withKey(bytes, { authTagLength: 12 })],
    ['size', () => registry.hmac('sha256').withKey(bytes, { size: 16 })],
    ['salt', () => registry.cmac('aes-128-cbc').withKey(bytes, { salt: bytes })],
    ['length', () => registry.gmac('aes-128-gcm').withKey(bytes, { nonce: bytes, length: 12 })],
    ['customization', () => registry.mac('kmac128').withKey(bytes, { customization: bytes })],
    ['max', () => registry.pbkdf2('sha256').derive(bytes, bytes, 2, 16, { max: 1 })],
    ['maxmem', () => registry.scrypt().derive(bytes, bytes, { N: 2, r: 1, p: 1 }, 16, { maxmem: 1 })],
  ])('such as %s is refused', (name, call) => expectRefused(call, `option "${name}"`));

  it('is passed over if its value is undefined', async () => {
    const params = { scheme: 'eddsa', digest: undefined, saltLength: undefined };
    const signature = await ed25519.sign(params, bytes);
    expect(await ed25519.publicKey.verify({ scheme: 'eddsa' }, bytes, signature)).toBe(true);
    expect(await ed25519.publicKey.createVerifier(params).update(bytes).final(signature)).toBe(true);
  });
});

describe('a registry out of place', () => {
  it.each([
    ['generateKey', () => generateKey({ type: 'ed25519' })],
    ['readPrivateKey', () => readPrivateKey('key')],
    ['readPublicKey', () => readPublicKey('key', registry)],
    ['writePrivateKey', () => writePrivateKey(rsa)],
    ['seal', () => seal([rsa.publicKey], bytes)],
    ['hashPassword', () => hashPassword('secret')],
  ])('is asked for by %s', (name, call) => expectRefused(call, `${name} takes a registry first`));

  it.each([
    ['writePublicKey', () => writePublicKey(registry, rsa.publicKey)],
    ['signStream', () => signStream(registry, ed25519, { scheme: 'eddsa' }, [])],
  ])('is refused by %s', (name, call) => expectRefused(call, `${name} takes no registry`));
});

describe("a key file's maxIterations", () => {
  const begin = () => {
    throw new Error('the derivation began');
  };
  const digest = { create: begin };
  const tripwire = createRegistry([{ id: 'tripwire', digests: { sha1: digest }, scrypt: begin }]);
  const algorithm = (oid, ...parameters) => der.sequence(der.oid(oid), der.sequence(...parameters));
  const aes = der.sequence(der.oid('2.16.840.1.101.3.4.1.2'), der.octets(bytes));
  const pbes2 = (oid, ...cost) =>
    algorithm('1.2.840.113549.1.5.13', algorithm(oid, der.octets(bytes), ...cost.map((n) => der.integer(n))), aes);
  const fixed = (oid) => algorithm(oid, der.octets(bytes.subarray(8)), der.integer(150_000_000));

  it.each([
    ['PBKDF2', pbes2('1.2.840.113549.1.5.12', 150_000_000)],
    ['scrypt', pbes2('1.3.6.1.4.1.11591.4.11', 2 ** 16, 8, 512)],
    ['PBKDF1', fixed('1.2.840.113549.1.5.10')],
    ['the PKCS#12 KDF', fixed('1.2.840.113549.1.12.1.3')],
  ])('is the only limit on the time that %s takes', async (_, scheme) => {
    const read = (maxIterations) =>
      readPrivateKey(tripwire, der.sequence(scheme, der.octets(bytes)), { password: 'sesame', maxIterations });
    await expect(read(120_000_000)).rejects.toMatchObject({ code: 'ERR_LIMIT' });
    await expect(read(150_000_000)).rejects.toThrow('the derivation began');
  });
});
