import { createCipheriv, createHmac, randomBytes } from 'node:crypto';
import { checkEngine } from '@cipherbay/conformance';
import { createRegistry } from '@cipherbay/core';
import { generateKey, importPublicKey } from '@cipherbay/core/keys';
import { libcryptoEngine } from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { describe, expect, it } from 'vitest';
import { loadKoffi } from '../../src/koffi.ts';
import { Contexts } from '../../src/libcrypto/binding/contexts.ts';
import { openLibrary } from '../../src/libcrypto/binding/library.ts';
import { ecKeys } from '../../src/libcrypto/keys/ec.ts';
import { findAeads } from '../../src/libcrypto/symmetric/aeads.ts';
import { findCiphers } from '../../src/libcrypto/symmetric/ciphers.ts';
import { findDigests } from '../../src/libcrypto/symmetric/digests.ts';
import { ECDSA, expectAgrees, expectSigns, failure, MESSAGE, PKCS1, PSS } from '../checks.ts';

const ENGINE = { engine: 'libcrypto' };
const [KEY, NONCE, NONE] = [randomBytes(32), randomBytes(12), new Uint8Array(0)];
const bytes = (length) => new Uint8Array(length);
const newRegistry = () => createRegistry([libcryptoEngine(), nativeEngine()]);

function sealedByNode(name, nonce, message) {
  const cipher = createCipheriv(name, KEY, nonce);
  return new Uint8Array(Buffer.concat([cipher.update(message), cipher.final(), cipher.getAuthTag()]));
}

describe('the libcrypto engine', () => {
  it('passes conformance', async () => {
    const { results } = await checkEngine(libcryptoEngine(), { support: [nativeEngine()] });
    expect(results.filter(({ status }) => status === 'failed')).toEqual([]);
    expect(results.flatMap(({ status, algorithm }) => (status === 'passed' ? algorithm : []))).toEqual(
      expect.arrayContaining(['aes-128-gcm', 'aes-256-cbc', 'sha3-256', 'rsa', 'p-521', 'ed448', 'x25519']),
    );
  });

  it('seals as Node does when the nonce changes length, and after a nonce that it refuses', () => {
    const engine = libcryptoEngine();
    engine.init();
    const key = engine.aeads['aes-256-gcm'].withKey(KEY);
    for (const nonce of [12, 1, 128, 12, 16].map((length) => randomBytes(length))) {
      expect(key.seal(nonce, MESSAGE, NONE, 16)).toEqual(sealedByNode('aes-256-gcm', nonce, MESSAGE));
    }
    const chacha = engine.aeads['chacha20-poly1305'].withKey(KEY);
    expect(() => chacha.seal(bytes(13), MESSAGE, NONE, 16)).toThrow(/nonce of 13 bytes/);
    expect(chacha.seal(NONCE, MESSAGE, NONE, 16)).toEqual(sealedByNode('chacha20-poly1305', NONCE, MESSAGE));
  });

  it("gives Node's HMAC on either side of the end of its scratch memory, and leaves that clean", () => {
    const key = newRegistry().hmac('sha384', ENGINE).withKey(KEY);
    for (const message of [0, 8063, 8064, 8065].map((length) => randomBytes(length))) {
      expect(Buffer.from(key.compute(message))).toEqual(createHmac('sha384', KEY).update(message).digest());
      expect(openLibrary().scratch).toEqual(bytes(8192));
    }
  });

  it('lets one key change between schemes and operations', async () => {
    const registry = newRegistry();
    const rsa = await generateKey(registry, { type: 'rsa', bits: 1536 });
    for (const params of [PSS, PKCS1, { ...PSS, saltLength: 5 }, { ...PKCS1, digest: 'sha512' }, PSS]) {
      expect(await rsa.engineFor(params)).toBe('libcrypto');
      await expectSigns(rsa, params);
    }
    const ec = await generateKey(registry, { type: 'ec', curve: 'p-256' });
    for (let round = 0; round < 2; round++) {
      await expectSigns(ec, ECDSA);
      await expectAgrees(registry, ec);
    }
    expect(openLibrary().scratch).toEqual(bytes(8192));
  });

  it("leaves nothing in OpenSSL's error queue", async () => {
    const peek = loadKoffi().load(null).func('unsigned long ERR_peek_error()');
    const registry = newRegistry();
    const [rsa, x25519] = await Promise.all(
      [{ type: 'rsa', bits: 1024 }, { type: 'x25519' }].map((spec) => generateKey(registry, spec)),
    );
    const faults = [
      () => registry.aead('aes-256-gcm').withKey(KEY).open(NONCE, bytes(40)),
      () => registry.aead('chacha20-poly1305').withKey(KEY).open(NONCE, bytes(40)),
      () => rsa.publicKey.verify(PKCS1, MESSAGE, bytes(128).fill(1)),
      () => rsa.publicKey.verify(PSS, MESSAGE, bytes(128).fill(1)),
      () => x25519.derive(importPublicKey(registry, { type: 'x25519', publicKey: bytes(32) })),
      () => openLibrary().cipher('no such cipher') ?? false,
    ];
    const outcomes = [];
    for (const fault of faults) {
      outcomes.push(await (async () => fault())().catch(({ code }) => code));
      expect(peek()).toBe(0);
    }
    expect(outcomes).toEqual(['ERR_AUTHENTICATION', 'ERR_AUTHENTICATION', false, false, 'ERR_INVALID_KEY', false]);
  });

  it('refuses a library that is absent or is no libcrypto, and then starts with a good one', () => {
    for (const path of ['/no/such/libcrypto.so', 'libm.so.6']) {
      const registry = newRegistry();
      registry.engine('libcrypto').control('LIBRARY_PATH', path);
      expect(() => registry.digest('sha256', ENGINE)).toThrow(failure('ERR_ENGINE_INIT', new RegExp(path)));
    }
    expect(() => libcryptoEngine({ libraryPath: '' })).toThrow(failure('ERR_INVALID_ARGUMENT'));
    expect(() => libcryptoEngine({ path: 'x' })).toThrow(failure('ERR_INVALID_ARGUMENT'));
    expect(newRegistry().digest('sha256').engine).toBe('libcrypto');
  });
});

describe('a caller that goes round the registry', () => {
  const contexts = new Contexts(openLibrary());
  const [gcm, cbc] = [findAeads(contexts)['aes-256-gcm'], findCiphers(contexts)['aes-256-cbc']];

  it.each([
    ['a short key', () => gcm.withKey(bytes(31))],
    ['an empty nonce', () => gcm.withKey(KEY).seal(NONE, MESSAGE, NONE, 16)],
    ['a long tag', () => gcm.withKey(KEY).seal(NONCE, MESSAGE, NONE, 17)],
    ['a short output to seal into', () => gcm.withKey(KEY).sealInto(NONCE, bytes(99), NONE, 16, bytes(114))],
    ['a short output to open into', () => gcm.withKey(KEY).openInto(NONCE, bytes(99), NONE, 16, bytes(82))],
    ['less than a tag', () => gcm.withKey(KEY).open(NONCE, bytes(15), NONE, 16)],
    ['a short IV', () => cbc.create('encrypt', KEY, bytes(15), {})],
    ['part of a block', () => cbc.create('encrypt', KEY, bytes(16), {}).update(bytes(17))],
  ])('is refused %s', (_, call) => expect(call).toThrow(/must be|whole blocks/));

  it('cannot have more read than an array holds', () => {
    const liar = Object.defineProperties(bytes(100), { length: { value: 2 ** 30 }, byteLength: { value: 2 ** 30 } });
    expect(gcm.withKey(KEY).seal(NONCE, liar, NONE, 16)).toEqual(sealedByNode('aes-256-gcm', NONCE, bytes(100)));
  });
});

describe("libcrypto's contexts", () => {
  it('are freed by wiping, finishing and destroying', async () => {
    const contexts = new Contexts(openLibrary());
    const key = findAeads(contexts)['aes-256-gcm'].withKey(KEY);
    key.seal(NONCE, MESSAGE, NONE, 16);
    const stream = key.createSealer(NONCE, NONE, 16);
    const cipher = findCiphers(contexts)['aes-256-ctr'].create('encrypt', KEY, bytes(16), {});
    const digest = findDigests(contexts, true).sha256.create();
    const data = (await generateKey(newRegistry(), { type: 'ec', curve: 'p-256' })).export();
    const signer = ecKeys(contexts, 'p-256').importPrivate(data);
    signer.signDigest(ECDSA, KEY);
    const steps = [() => {}, () => key.wipe(), () => cipher.wipe(), () => digest.final(32), () => signer.destroy()];
    expect(steps.map((step) => (step(), contexts.count))).toEqual([5, 3, 2, 1, 0]);
    for (const late of [
      () => key.seal(NONCE, MESSAGE, NONE, 16),
      () => stream.update(MESSAGE),
      () => cipher.update(MESSAGE),
      () => digest.clone(),
      () => signer.signDigest(ECDSA, KEY),
    ]) {
      expect(late).toThrow(failure('ERR_INVALID_STATE'));
    }
  });

  it('are freed by closing, which ends streams and leaves keys usable', () => {
    const registry = newRegistry();
    const [key, digest] = [registry.aead('aes-256-gcm').withKey(KEY), registry.digest('sha256').create()];
    const nonce = randomBytes(16);
    key.seal(nonce, MESSAGE);
    registry.close();
    expect(() => digest.update(MESSAGE)).toThrow(failure('ERR_INVALID_STATE', /closed/));
    expect(key.seal(nonce, MESSAGE)).toEqual(sealedByNode('aes-256-gcm', nonce, MESSAGE));
  });

  it('stay few in a loop that wipes no key, and an old key still works', () => {
    const contexts = new Contexts(openLibrary());
    const gcm = findAeads(contexts)['aes-256-gcm'];
    const old = gcm.withKey(KEY);
    old.seal(NONCE, MESSAGE, NONE, 16);
    for (let i = 0; i < 17_000; i++) gcm.withKey(bytes(32)).seal(NONCE, NONE, NONE, 16);
    expect(contexts.count).toBe(2 ** 14);
    expect(old.seal(NONCE, MESSAGE, NONE, 16)).toEqual(sealedByNode('aes-256-gcm', NONCE, MESSAGE));
    contexts.freeAll();
  });
});
