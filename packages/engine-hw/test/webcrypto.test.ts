import { createHash, sign } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { generateKey, importPrivateKey } from '@cipherbay/core/keys';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { webcryptoEngine, wrapCryptoKey } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { afterEach, describe, expect, it, vi } from 'vitest';
import {
  ECDSA,
  EDDSA,
  expectAgrees,
  expectDecrypts,
  expectSigns,
  failure,
  MESSAGE,
  nodeKey,
  PKCS1,
  PSS,
} from './checks.ts';
import { pair, privatePem } from './pkcs11/softhsm.ts';

const OAEP = { scheme: 'rsa-oaep', digest: 'sha256' };
const RSA = { modulusLength: 1024, publicExponent: Uint8Array.of(1, 0, 1), hash: 'SHA-256' };
const P256 = { name: 'ECDSA', namedCurve: 'P-256' };
const registry = createRegistry([webcryptoEngine(), jsEngine()]);
const locked = (algorithm, usages) => crypto.subtle.generateKey(algorithm, false, usages);

afterEach(() => vi.unstubAllGlobals());

describe('the webcrypto engine', () => {
  it.each([
    ['rsa', PKCS1],
    ['rsa', PSS],
    ['p256', ECDSA],
    ['p521', { ...ECDSA, digest: 'sha1' }],
    ['ed25519', EDDSA],
  ])('signs with a %s key, as %j', async (name, params) => {
    const key = await readPrivateKey(registry, privatePem(name));
    expect([await key.engineFor(params), await key.publicKey.engineFor(params)]).toEqual(['webcrypto', 'webcrypto']);
    await expectSigns(key, params);
  });

  it("verifies node:crypto's signatures, and no others", async () => {
    const { publicKey } = await readPrivateKey(registry, privatePem('p384'));
    const signature = sign('sha256', MESSAGE, pair('p384').privateKey);
    expect(await publicKey.verify(ECDSA, MESSAGE, signature)).toBe(true);
    expect(await publicKey.verify(ECDSA, MESSAGE.subarray(1), signature)).toBe(false);
  });

  it('decrypts OAEP, and refuses the wrong label', async () => {
    const key = await readPrivateKey(registry, privatePem('rsa'));
    await expectDecrypts(key, { ...OAEP, label: MESSAGE });
    const ciphertext = await key.publicKey.encrypt({ ...OAEP, label: MESSAGE }, MESSAGE, { engine: 'webcrypto' });
    await expect(key.decrypt(OAEP, ciphertext)).rejects.toThrow(failure('ERR_BAD_DECRYPT'));
  });

  it.each([{ type: 'ec', curve: 'p-521' }, { type: 'x25519' }])('generates %j and agrees on a secret', async (spec) => {
    const key = await generateKey(registry, spec, { engine: 'webcrypto' });
    await expectAgrees(registry, key);
    const secret = { ...key.export(), point: undefined, publicKey: undefined };
    expect(nodeKey(await importPrivateKey(registry, secret, { engine: 'webcrypto' })).equals(nodeKey(key))).toBe(true);
  });

  it('leaves to the next engine what WebCrypto cannot express', async () => {
    const key = await readPrivateKey(registry, privatePem('rsa'));
    for (const params of [
      { ...PSS, mgfDigest: 'sha1' },
      { ...PKCS1, digest: 'sha224' },
      { scheme: 'rsa-pkcs1-encryption' },
    ]) {
      expect(await key.engineFor(params)).toBe('js');
    }
  });

  it('is passed over where the platform has no crypto.subtle', () => {
    vi.stubGlobal('crypto', {});
    const bare = createRegistry([webcryptoEngine()]);
    expect(() => bare.setDefault('webcrypto')).toThrow(failure('ERR_ENGINE_INIT', /HTTPS/));
  });
});

describe('a wrapped CryptoKey', () => {
  it.each([
    [{ name: 'RSASSA-PKCS1-v1_5', ...RSA }, PKCS1],
    [{ name: 'RSA-PSS', ...RSA }, PSS],
    [P256, ECDSA],
    [{ name: 'Ed25519' }, EDDSA],
  ])('signs with %j, and cannot be exported', async (algorithm, params) => {
    const key = await wrapCryptoKey(registry, await locked(algorithm, ['sign']));
    expect(key.schemes).toEqual([params.scheme]);
    await expectSigns(key, params);
    expect(() => key.export()).toThrow(failure('ERR_NOT_EXPORTABLE'));
  });

  it('decrypts and agrees', async () => {
    await expectDecrypts(await wrapCryptoKey(registry, await locked({ name: 'RSA-OAEP', ...RSA }, ['decrypt'])), OAEP);
    await expectAgrees(
      registry,
      await wrapCryptoKey(registry, await locked({ ...P256, name: 'ECDH' }, ['deriveBits'])),
    );
  });

  it('takes only the digest that an RSA key is tied to, and only whole messages', async () => {
    const key = await wrapCryptoKey(registry, await locked({ name: 'RSA-PSS', ...RSA }, ['sign']));
    expect([key.supports(PSS), key.supports({ ...PSS, digest: 'sha384' })]).toEqual([true, false]);
    expect(await key.publicKey.verify(PSS, MESSAGE, await key.createSigner(PSS).update(MESSAGE).final())).toBe(true);
    await expect(key.signDigest(PSS, createHash('sha256').digest())).rejects.toThrow(failure('ERR_KEY_USAGE'));
  });

  it('is refused with the public half of another key, or without the usage', async () => {
    const [one, other] = [await locked(P256, ['sign']), await locked(P256, ['sign'])];
    await expect(wrapCryptoKey(registry, { ...one, publicKey: other.publicKey })).rejects.toThrow(
      failure('ERR_KEY_MISMATCH'),
    );
    await expect(wrapCryptoKey(registry, { ...one, privateKey: one.publicKey })).rejects.toThrow(
      failure('ERR_INVALID_ARGUMENT'),
    );
    await expect(wrapCryptoKey(registry, await locked({ ...P256, name: 'ECDH' }, ['deriveKey']))).rejects.toThrow(
      /deriveBits/,
    );
  });
});
