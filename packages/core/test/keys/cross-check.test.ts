import * as crypto from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { generateKey, importPrivateKey } from '@cipherbay/core/keys';
import { writePublicKey } from '@cipherbay/core/keys/formats';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { CURVES, enginesWith, hex, MESSAGE, newPair, onEachEngine, pair, registry } from './support.ts';

const { RSA_PKCS1_PADDING, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PSS_PADDING } = crypto.constants;

const digests = fc.constantFrom('sha1', 'sha224', 'sha256', 'sha384', 'sha512', 'sha3-256');
const messages = fc.uint8Array({ maxLength: 300 });
const holds = (numRuns, ...parts) => fc.assert(fc.asyncProperty(...parts), { numRuns });

async function expectSignaturesCross({ key, pem, theirs }, params, options, message, engine) {
  const ours = await key.sign(params, message, { engine });
  expect(crypto.verify(params.digest, message, { key: theirs, ...options }, ours)).toBe(true);
  const signature = crypto.sign(params.digest, message, { key: pem, ...options });
  expect(await key.publicKey.verify(params, message, signature, { engine })).toBe(true);
  if (!params.digest) return;
  const hash = crypto.createHash(params.digest).update(message).digest();
  expect(
    crypto.verify(params.digest, message, { key: theirs, ...options }, await key.signDigest(params, hash, { engine })),
  ).toBe(true);
  expect(await key.publicKey.verifyDigest(params, hash, signature, { engine })).toBe(true);
}

describe.each(enginesWith('rsa'))('RSA in %s agrees with node:crypto', (engine) => {
  const pairs = fc.constantFrom('rsa', 'rsa-1025');

  it('on PKCS#1 v1.5 and PSS signatures', () =>
    holds(12, pairs, digests, messages, fc.nat(62), async (name, digest, message, saltLength) => {
      await expectSignaturesCross(await pair(name), { scheme: 'rsa-pkcs1', digest }, {}, message, engine);
      const options = { padding: RSA_PKCS1_PSS_PADDING, saltLength };
      await expectSignaturesCross(
        await pair(name),
        { scheme: 'rsa-pss', digest, saltLength },
        options,
        message,
        engine,
      );
    }));

  it('on encryption', () =>
    holds(
      12,
      pairs,
      fc.constantFrom('sha1', 'sha256', 'sha3-256'),
      fc.uint8Array({ maxLength: 62, size: 'max' }),
      messages,
      async (name, digest, data, label) => {
        const { key, pem } = await pair(name);
        const [params, options] = [
          { scheme: 'rsa-oaep', digest, label },
          { key: pem, padding: RSA_PKCS1_OAEP_PADDING, oaepHash: digest, oaepLabel: label },
        ];
        expect(hex(crypto.privateDecrypt(options, await key.publicKey.encrypt(params, data, { engine })))).toBe(
          hex(data),
        );
        expect(await key.decrypt(params, crypto.publicEncrypt(options, data), { engine })).toEqual(data);
        const legacy = crypto.publicEncrypt({ key: pem, padding: RSA_PKCS1_PADDING }, data);
        expect(await key.decrypt({ scheme: 'rsa-pkcs1-encryption' }, legacy, { engine })).toEqual(data);
      },
    ));

  it('on signatures with recovery', () =>
    holds(12, fc.uint8Array({ minLength: 1, maxLength: 117, size: 'max' }), async (data) => {
      const { key, pem } = await pair('rsa');
      const options = { engine };
      const signature = crypto.privateEncrypt({ key: pem, padding: RSA_PKCS1_PADDING }, data);
      expect(hex(await key.signRecoverable(data, options))).toBe(hex(signature));
      expect(await key.publicKey.recover(signature, options)).toEqual(data);
    }));
});

describe('other algorithms agree with node:crypto', () => {
  it.each(onEachEngine('dsa', ...CURVES, 'ed25519', 'ed448'))('$name signatures in $engine', ({ name, engine }) =>
    holds(4, digests, messages, async (digest, message) => {
      const params = name.startsWith('ed') ? { scheme: 'eddsa' } : { scheme: name === 'dsa' ? 'dsa' : 'ecdsa', digest };
      await expectSignaturesCross(await pair(name), params, {}, message, engine);
    }),
  );

  it.each(onEachEngine('dh', ...CURVES, 'x25519', 'x448'))('$name agreement in $engine', async ({ name, engine }) => {
    const peer = await pair(name);
    const key = await generateKey(registry, peer.key.publicKey.data, { engine });
    const publicKey = crypto.createPublicKey(Buffer.from(writePublicKey(key.publicKey)));
    const expected = crypto.diffieHellman({ privateKey: crypto.createPrivateKey(peer.pem), publicKey });
    expect(hex(await key.derive(peer.key.publicKey, { engine }))).toBe(hex(expected));
  });

  it.each(['rsa', 'dsa', 'p-256', 'ed25519'])(
    '%s streams a message, short or long, that is reused between updates',
    async (name) => {
      const { key, theirs } = await pair(name);
      const params = { scheme: key.schemes[0], ...(name !== 'ed25519' && { digest: 'sha256' }) };
      for (const length of [0, 65_536, 65_537, 150_000]) {
        const [message, buffer] = [crypto.randomBytes(length), new Uint8Array(4096)];
        const [signer, verifier] = [key.createSigner(params), key.publicKey.createVerifier(params)];
        for (let at = 0; at < length; at += buffer.length) {
          const piece = buffer.subarray(0, message.copy(buffer, 0, at));
          signer.update(piece);
          verifier.update(piece);
        }
        const signature = await signer.final();
        expect(crypto.verify(params.digest, message, theirs, signature)).toBe(true);
        expect(await verifier.final(signature)).toBe(true);
        expect(() => signer.update(MESSAGE)).toThrow(/finished/);
      }
    },
  );
});

describe('a software key', () => {
  it('follows the default engine as it changes, and is imported once by each', async () => {
    const imports = [];
    const counting = (id) => ({
      id,
      name: id,
      keys: {
        ed25519: {
          importPrivate: (data) => imports.push(id) && registry.engine('js').init().keys.ed25519.importPrivate(data),
        },
      },
    });
    const own = createRegistry([counting('a'), counting('b')]);
    const key = await importPrivateKey(own, (await pair('ed25519')).key.export());
    await Promise.all([1, 2, 3].map(() => key.sign({ scheme: 'eddsa' }, MESSAGE)));
    own.setDefault('b', { scope: 'ec' });
    expect(await key.engineFor({ scheme: 'eddsa' })).toBe('b');
    await key.sign({ scheme: 'eddsa' }, MESSAGE, { engine: 'a' });
    expect(imports).toEqual(['a', 'b']);
  });

  it('never agrees on a secret with its wiped bytes, whenever it is destroyed', async () => {
    const [{ key: original }, { key: peer }] = [await newPair('x25519'), await newPair('x25519')];
    const outcomes = new Set();
    for (let ticks = 0; ticks < 40; ticks++) {
      const key = await importPrivateKey(registry, original.export());
      const outcome = key.derive(peer.publicKey, { engine: 'wasm' }).then(hex, ({ code }) => code);
      for (let i = 0; i < ticks; i++) await Promise.resolve();
      key.destroy();
      outcomes.add(await outcome);
    }
    expect(outcomes).toEqual(new Set(['ERR_INVALID_STATE', hex(await peer.derive(original.publicKey))]));
  });

  it('is not used after it is destroyed, even by a call that had begun', async () => {
    const { key } = await newPair('ed25519');
    const exported = key.export();
    const begun = key.sign({ scheme: 'eddsa' }, MESSAGE);
    key.destroy();
    await expect(begun).rejects.toMatchObject({ code: 'ERR_INVALID_STATE' });
    expect(() => key.export()).toThrow(/destroyed/);
    expect(exported.privateKey.some(Boolean)).toBe(true);
  });
});
