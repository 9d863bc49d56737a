import { spawnSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { inspect } from 'node:util';
import { createRegistry } from '@cipherbay/core';
import { generateKey, loadPublicKey } from '@cipherbay/core/keys';
import { encodeSpki } from '@cipherbay/core/keys/formats';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { jsEngine } from '@cipherbay/engine-js';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { ECDSA, EDDSA, expectAgrees, expectDecrypts, expectSigns, failure, MESSAGE, PKCS1, PSS } from '../checks.ts';
import { withFaults } from './faults.ts';
import { addToken, PIN, pkcs11Tool, publicDer, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from './softhsm.ts';

function registryWith(options = { modulePath: SOFTHSM_MODULE }) {
  const registry = createRegistry([jsEngine(), pkcs11Engine(options)]);
  onTestFinished(() => registry.close());
  return registry;
}

describeWith(SOFTHSM, 'keys on SoftHSM', () => {
  const copyToken = tokenWith(['rsa', 'p256', 'p384', 'p521', 'ed25519']);
  let folder;
  beforeEach(() => {
    folder = copyToken();
    return () => vi.unstubAllEnvs();
  });

  it('gives a handle that stays with the engine and refuses export', async () => {
    const key = await registryWith().loadKey(uri('rsa'));
    expect(Buffer.from(encodeSpki(key.publicKey.data))).toEqual(publicDer('rsa'));
    expect(await key.engineFor(PSS)).toBe('pkcs11');
    expect(() => key.export()).toThrow(failure('ERR_NOT_EXPORTABLE'));
  });

  it('signs and decrypts with RSA in every padding', async () => {
    const key = await registryWith().loadKey(uri('rsa'));
    for (const digest of ['sha1', 'sha256', 'sha512', 'sha3-256']) {
      await expectSigns(key, { ...PKCS1, digest });
      await expectSigns(key, { ...PSS, digest });
      await expectDecrypts(key, { scheme: 'rsa-oaep', digest, label: Uint8Array.of(1, 2) });
    }
    await expectSigns(key, { ...PSS, saltLength: 0 });
    await expectDecrypts(key, { scheme: 'rsa-pkcs1-encryption' });
    const mixed = { ...PSS, mgfDigest: 'sha1' };
    expect(await key.publicKey.verify(mixed, MESSAGE, await key.sign(mixed, MESSAGE))).toBe(true);
    expect(await key.publicKey.recover(await key.signRecoverable(MESSAGE))).toEqual(MESSAGE);
  });

  it.each(['p256', 'p384', 'p521'])('signs with a %s key, whatever the length of the digest', async (name) => {
    const key = await registryWith().loadKey(uri(name));
    for (const digest of ['sha1', 'sha256', 'sha512']) await expectSigns(key, { ...ECDSA, digest });
  });

  it('signs with Ed25519, even an empty message', async () => {
    const key = await registryWith().loadKey(uri('ed25519'));
    await expectSigns(key, EDDSA);
    await expectSigns(key, EDDSA, new Uint8Array(0));
  });

  it.each([
    [{ type: 'rsa', bits: 1024 }, PSS],
    [{ type: 'ec', curve: 'p-256' }, ECDSA],
    [{ type: 'ec', curve: 'p-521' }, ECDSA],
    [{ type: 'ec', curve: 'secp256k1' }, ECDSA],
    [{ type: 'ed25519' }, EDDSA],
    [{ type: 'ed448' }, EDDSA],
    [{ type: 'x25519' }, undefined],
    [{ type: 'x448' }, undefined],
  ])('generates %j on the token, never extractable', async (spec, params) => {
    const registry = registryWith();
    const made = await generateKey(registry, spec, { uri: uri('fresh') });
    const key = await registry.loadKey(uri('fresh'));
    expect(key.publicKey.equals(made.publicKey)).toBe(true);
    if (params) await expectSigns(key, params);
    if (spec.type === 'ec' || !params) await expectAgrees(registry, key);
    expect(pkcs11Tool('--list-objects', '--type', 'privkey')).toMatch(/fresh\n.*\n.*\n.*never extractable/);
  });

  it('never generates over a name that is taken, even from two calls at once', async () => {
    const registry = registryWith();
    const generate = (where) => generateKey(registry, { type: 'ed25519' }, { uri: where });
    await expect(generate(uri('rsa'))).rejects.toThrow(/already a private key at pkcs11:.*object=rsa/);
    await expect(generate(`pkcs11:id=%01;object=new?pin-value=${PIN}`)).rejects.toThrow(/already/);
    await expect(generate(`pkcs11:?pin-value=${PIN}`)).rejects.toThrow(/must name the new object/);
    const outcomes = await Promise.allSettled([generate(uri('twin')), generate(uri('twin'))]);
    expect(outcomes.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  });

  describe('matching', () => {
    it('takes every path attribute of RFC 7512', async () => {
      const registry = registryWith();
      const path = 'library-manufacturer=SoftHSM;slot-manufacturer=SoftHSM%20project;model=SoftHSM%20v2;id=%02';
      await expectSigns(await registry.loadKey(`pkcs11:${path}`, { pin: PIN }), ECDSA);
      for (const name of 'library-version slot-id library-description slot-description serial manufacturer'.split(
        ' ',
      )) {
        await expect(registry.loadKey(`pkcs11:${path};${name}=99`)).rejects.toThrow(
          failure('ERR_NOT_FOUND', /no token matches .*there is token "demo"/),
        );
      }
    });

    it('lists the matches of an ambiguous URI, each of which then works', async () => {
      const registry = registryWith();
      const error = await registry.loadKey(`pkcs11:token=demo?pin-value=${PIN}`).catch((thrown) => thrown);
      expect(error.message).toMatch(/more than one private key/);
      const matches = error.message.match(/pkcs11:[^,]+/g);
      expect(matches).toHaveLength(5);
      for (const match of matches) await registry.loadKey(match);
    });

    it('names the object that is missing', async () => {
      await expect(registryWith().loadKey(uri('nosuch'))).rejects.toThrow(failure('ERR_NOT_FOUND', /object=nosuch/));
    });

    it('matches a label in either Unicode form', async () => {
      const registry = registryWith();
      await generateKey(registry, { type: 'ed25519' }, { uri: uri('cl%C3%A9') });
      await expectSigns(await registry.loadKey(uri('cle\u0301')), EDDSA);
    });

    it('sends the PIN to one token only', async () => {
      addToken('other', 'another PIN');
      const { registry, count } = withFaults();
      await expect(registry.loadKey('pkcs11:object=nosuch', { pin: PIN })).rejects.toThrow(
        /more than one token.*other/,
      );
      expect(count('C_Login')).toBe(0);
      await registry.loadKey('pkcs11:object=rsa', { pin: PIN });
      expect(count('C_Login')).toBe(1);
    });

    it('reads a public key without a PIN', async () => {
      const key = await loadPublicKey(registryWith(), 'pkcs11:object=p384;type=private');
      expect(Buffer.from(encodeSpki(key.data))).toEqual(publicDer('p384'));
    });
  });

  describe('the module', () => {
    it.each([
      ['module-path', (registry) => registry.loadKey(`${uri('p256')}&module-path=${SOFTHSM_MODULE}`)],
      ['module-name', (registry) => registry.loadKey(`${uri('p256')}&module-name=SoftHSM2`)],
      [
        'MODULE_PATH',
        (registry) => (registry.engine('pkcs11').control('MODULE_PATH', SOFTHSM_MODULE), registry.loadKey(uri('p256'))),
      ],
      [
        'PKCS11_MODULE_PATH',
        (registry) => (vi.stubEnv('PKCS11_MODULE_PATH', SOFTHSM_MODULE), registry.loadKey(uri('p256'))),
      ],
    ])('comes from %s', async (_, load) => {
      vi.stubEnv('PKCS11_MODULE_PATH', '/no/such/module.so');
      await expectSigns(await load(registryWith({})), ECDSA);
    });

    it('is not left to the default by a misspelt option', () => {
      expect(() => pkcs11Engine({ modulepath: SOFTHSM_MODULE })).toThrow(/"modulepath".*modulePath/);
    });

    it('is named when it cannot be loaded', async () => {
      await expect(registryWith({ modulePath: '/no/such.so' }).loadKey(uri('rsa'))).rejects.toThrow(
        failure('ERR_ENGINE_LOAD', /\/no\/such\.so/),
      );
    });

    it.each([
      ['ends with the module still open', 'await Promise.all(signatures)'],
      ['exits with signatures in flight', 'await signatures[0]; process.exit()'],
    ])('lets a process exit cleanly that %s', (_, ending) => {
      const script = `
        import { createRegistry } from '@cipherbay/core';
        import { nativeEngine } from '@cipherbay/engine-hw/native';
        import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
        const registry = createRegistry([nativeEngine(), pkcs11Engine({ modulePath: '${SOFTHSM_MODULE}' })]);
        const key = await registry.loadKey('${uri('rsa')}');
        const signatures = Array.from({ length: 32 }, () => key.sign(${JSON.stringify(PSS)}, new Uint8Array(1)));
        ${ending}`;
      const { status, stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', script], {
        timeout: 60_000,
      });
      expect([status, String(stderr)]).toEqual([0, '']);
    });

    it('is shared by two registries, and outlives the first to close', async () => {
      const [first, second] = [registryWith(), registryWith()];
      await first.loadKey(uri('p256'));
      const key = await second.loadKey(uri('p256'));
      first.close();
      await expectSigns(key, ECDSA);
      second.close();
      await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(failure('ERR_INVALID_STATE', /closed/));
      await expect(first.loadKey(uri('p256', ''))).rejects.toThrow(failure('ERR_PASSWORD_REQUIRED'));
    });
  });

  describe('the PIN', () => {
    function file(name, contents) {
      writeFileSync(join(folder, name), contents);
      chmodSync(join(folder, name), 0o700);
      return join(folder, name);
    }

    it.each([
      ['a path', () => file('pin', `${PIN}\r\nsecond line`)],
      ['a file: URI', () => pathToFileURL(file('pin', PIN)).href],
      ['a UTF-16 file', () => file('pin', Buffer.from(`\ufeff${PIN}\r\n`, 'utf16le'))],
      ['a program', () => `|${file('ask', `#!/bin/sh\necho ${PIN}\n`)}`],
      ['the environment', () => (vi.stubEnv('TOKEN_PIN', PIN), 'env:TOKEN_PIN')],
    ])('comes from %s in pin-source', async (_, source) => {
      await expectSigns(await registryWith().loadKey(uri('p256', `?pin-source=${source()}`), { pin: 'unused' }), ECDSA);
    });

    it('comes from a callback, which is asked once and told the token', async () => {
      const pin = vi.fn(() => Promise.resolve(PIN));
      const registry = registryWith();
      await Promise.all(['rsa', 'p256', 'p384'].map((name) => registry.loadKey(uri(name, ''), { pin })));
      expect(pin.mock.calls).toEqual([['token "demo"']]);
    });

    it("comes from the engine's setting before any prompt", async () => {
      const registry = registryWith();
      registry.engine('pkcs11').control('PIN', PIN);
      await expectSigns(await registry.loadKey(uri('p256', ''), { pin: () => 'never asked' }), ECDSA);
    });

    it.each(['?pin-value=s3cret', '?pin-source=s3cret', '?pin-source=|s3cret', '?pin-source=env:s3cret'])(
      'is in no error for %s',
      async (query) => {
        const error = await registryWith()
          .loadKey(uri('rsa', query))
          .catch((thrown) => thrown);
        expect(error.message).toMatch(/PIN/);
        expect(inspect(error, { depth: null })).not.toContain('s3cret');
      },
    );
  });
});
