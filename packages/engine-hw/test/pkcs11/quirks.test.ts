import { generateKeyPairSync, verify } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateKey } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { CKF, CKM, CKR, CKU } from '../../src/pkcs11/binding/constants.ts';
import { curveOf, readPoint } from '../../src/pkcs11/store/curves.ts';
import { ECDSA, EDDSA, encryptFor, expectDecrypts, expectSigns, failure, MESSAGE, PKCS1, PSS } from '../checks.ts';
import {
  attribute,
  failing,
  refusing,
  removable,
  sessionLimit,
  tokenFlag,
  tokenInfo,
  withFaults,
  without,
} from './faults.ts';
import { certificateFor, pair, PIN, pkcs11Tool, publicDer, SOFTHSM, tokenWith, uri } from './softhsm.ts';

const many = (count, work) => Promise.all(Array.from({ length: count }, work));
const settle = (count, work) => many(count, () => work().catch((error) => error));

describeWith(SOFTHSM, 'the quirks of tokens', () => {
  const copyToken = tokenWith(['rsa', 'p256', 'ed25519']);
  let folder;
  beforeEach(() => void (folder = copyToken()));

  async function load(name, faults, options) {
    const setup = withFaults(faults, options);
    return { ...setup, key: await setup.registry.loadKey(uri(name)) };
  }

  describe('attributes', () => {
    it.each([
      ['p256', 65, ECDSA],
      ['ed25519', 32, EDDSA],
    ])('takes the point of a %s key without its OCTET STRING', async (name, length, params) => {
      const { key } = await load(name, [attribute('EC_POINT', publicDer(name).subarray(-length))]);
      await expectSigns(key, params);
    });

    it('does not unwrap a bare point that happens to look like an OCTET STRING', () => {
      const point = Uint8Array.of(0x04, 0x3f, ...new Uint8Array(63));
      const curve = curveOf({ type: 'ec', curve: 'p-256' });
      expect(readPoint(curve, point).point).toEqual(point);
      expect(() => readPoint(curve, Uint8Array.of(0x04, 1, 0))).toThrow(/not a point of p-256/);
    });

    it.each(['ATTRIBUTE_TYPE_INVALID', 'ATTRIBUTE_SENSITIVE', 'GENERAL_ERROR'])(
      'does without optional attributes that are refused with %s',
      async (error) => {
        const optional = ['ALWAYS_AUTHENTICATE', 'ALLOWED_MECHANISMS', 'PUBLIC_KEY_INFO', 'SIGN', 'DERIVE', 'LABEL'];
        await expectSigns((await load('p256', [refusing(optional, error)])).key, ECDSA);
      },
    );

    it('takes the public half from the caller, if it fits, where the token has none', async () => {
      pkcs11Tool('--delete-object', '--type', 'pubkey', '--label', 'p256');
      const { registry, restart } = withFaults();
      const load = (der) => registry.loadKey(uri('p256'), { publicKey: decodeSpki(new Uint8Array(der)) });
      const stranger = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey;
      for (const der of [stranger.export({ type: 'spki', format: 'der' }), publicDer('p384'), publicDer('rsa')])
        await expect(load(der)).rejects.toMatchObject({ code: 'ERR_KEY_MISMATCH' });
      const key = await load(publicDer('p256'));
      restart();
      const signature = await key.sign({ scheme: 'ecdsa', digest: 'sha256' }, new Uint8Array(3));
      expect(verify('sha256', new Uint8Array(3), pair('p256').publicKey, signature)).toBe(true);
    });

    it('takes the public half from the certificate where there is no public-key object', async () => {
      pkcs11Tool('--delete-object', '--type', 'pubkey', '--label', 'p256');
      const { registry } = withFaults();
      await expect(registry.loadKey(uri('p256'))).rejects.toThrow(/store its public key or certificate/);
      registry.close();
      writeFileSync(join(folder, 'cert'), certificateFor('p256'));
      pkcs11Tool('--write-object', join(folder, 'cert'), '--type', 'cert', '--id', '02', '--label', 'another label');
      await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
    });

    it("offers only what the key's attributes allow", async () => {
      const { key } = await load('rsa', [attribute('SIGN', Uint8Array.of(0))]);
      expect(key.schemes).toEqual(['rsa-oaep', 'rsa-pkcs1-encryption', 'rsa-raw']);
      await expect(key.sign(PKCS1, MESSAGE)).rejects.toThrow(failure('ERR_KEY_USAGE'));
    });

    it('keeps to CKA_ALLOWED_MECHANISMS', async () => {
      pkcs11Tool(
        '--keypairgen',
        '--key-type',
        'rsa:1024',
        '--label',
        'pss',
        '--allowed-mechanisms',
        'SHA256-RSA-PKCS-PSS',
      );
      const { key } = await load('pss');
      expect(key.schemes).toEqual(['rsa-pss']);
      expect(key.supports({ ...PSS, digest: 'sha384' })).toBe(false);
      await expectSigns(key, PSS);
    });
  });

  describe('mechanisms', () => {
    it('pads in software for a token with only raw RSA', async () => {
      const { key, mechanisms } = await load('rsa', [without(/RSA_PKCS/)]);
      for (const params of [PKCS1, PSS]) await expectSigns(key, params);
      await expectDecrypts(key, { scheme: 'rsa-oaep', digest: 'sha256' });
      await expectDecrypts(key, { scheme: 'rsa-pkcs1-encryption' });
      expect(new Set([...mechanisms('C_SignInit'), ...mechanisms('C_DecryptInit')])).toEqual(new Set([CKM.RSA_X_509]));
    });

    it("uses the token's own padding where it has no raw RSA", async () => {
      const { key } = await load('rsa', [without(/X_509/)]);
      for (const params of [PKCS1, PSS]) await expectSigns(key, params);
      await expectDecrypts(key, { scheme: 'rsa-oaep', digest: 'sha1' });
      await expectDecrypts(key, { scheme: 'rsa-pkcs1-encryption' });
      const sha256 = { scheme: 'rsa-oaep', digest: 'sha256' };
      await expect(key.decrypt(sha256, encryptFor(key, sha256))).rejects.toThrow(/does not take OAEP with sha256/);
    });

    it('hides bad v1.5 padding even where the token reports it', async () => {
      const { key } = await load('rsa', [without(/X_509/)]);
      const params = { scheme: 'rsa-pkcs1-encryption', plaintextLength: 48 };
      for (const ciphertext of [new Uint8Array(256).fill(7), encryptFor(key, params)]) {
        const substitute = await key.decrypt(params, ciphertext);
        expect(substitute).toHaveLength(48);
        expect(await key.decrypt(params, ciphertext)).toEqual(substitute);
      }
      await expect(key.decrypt({ scheme: 'rsa-oaep', digest: 'sha1' }, new Uint8Array(256).fill(7))).rejects.toThrow(
        failure('ERR_BAD_DECRYPT'),
      );
    });

    it('sends whole messages to a token that must hash them itself', async () => {
      const { key, mechanisms } = await load('rsa', [without(/^RSA_/)]);
      for (const params of [PKCS1, PSS]) await expectSigns(key, params);
      expect(mechanisms('C_SignInit')).toEqual([CKM.SHA256_RSA_PKCS, CKM.SHA256_RSA_PKCS_PSS]);
    });

    it('says that a card without PSS lacks it, so that TLS can choose another scheme', async () => {
      const { key } = await load('rsa', [without(/PSS|X_509/)]);
      expect(key.schemes).not.toContain('rsa-pss');
      expect([key.supports(PSS), key.supports(PKCS1)]).toEqual([false, true]);
      await expect(key.sign(PSS, MESSAGE)).rejects.toThrow(failure('ERR_KEY_USAGE', /rsa-pss/));
    });
  });

  describe('CKA_ALWAYS_AUTHENTICATE', () => {
    beforeEach(() => void pkcs11Tool('--keypairgen', '--key-type', 'rsa:1024', '--label', 'card', '--always-auth'));
    const contextLogins = (calls) =>
      calls.filter(({ name, args }) => name === 'C_Login' && args[1] === CKU.CONTEXT_SPECIFIC);

    it('logs in for each operation', async () => {
      const { key, calls } = await load('card');
      await many(5, () => expectSigns(key, PKCS1));
      await expectDecrypts(key, { scheme: 'rsa-oaep', digest: 'sha1' });
      expect(contextLogins(calls)).toHaveLength(6);
    });

    it('finds out from the token where the attribute is refused', async () => {
      await expectSigns((await load('card', [refusing(['ALWAYS_AUTHENTICATE'], 'ATTRIBUTE_TYPE_INVALID')])).key, PKCS1);
    });

    it('tries a wrong PIN once for all waiting operations, and recovers with the right one', async () => {
      const { registry, calls } = withFaults();
      let typed = PIN;
      const key = await registry.loadKey(uri('card', ''), { pin: () => typed });
      typed = 'mistyped';
      expect(await settle(8, () => key.sign(PKCS1, MESSAGE))).toEqual(Array(8).fill(failure('ERR_BAD_PASSWORD')));
      expect(contextLogins(calls)).toHaveLength(1);
      typed = PIN;
      await expectSigns(key, PKCS1);
    });
  });

  describe('a token that goes away', () => {
    it('is found again after a restart, with one login for all waiting operations', async () => {
      const { registry, restart, count } = withFaults();
      const pin = vi.fn(() => PIN);
      const key = await registry.loadKey(uri('p256', ''), { pin });
      await many(8, () => expectSigns(key, ECDSA));
      restart();
      await many(16, () => expectSigns(key, ECDSA));
      expect([count('C_Login'), pin.mock.calls.length]).toEqual([2, 1]);
    });

    it('fails while the card is out, and works once it is back', async () => {
      const reader = {};
      const { key } = await load('p256', [removable(reader)]);
      reader.empty = true;
      const absent = failure('ERR_KEY_OPERATION', /token "demo" is not present/);
      expect(await settle(6, () => key.sign(ECDSA, MESSAGE))).toEqual(Array(6).fill(absent));
      reader.empty = false;
      await many(6, () => expectSigns(key, ECDSA));
    });

    it('is found again by a module that looks for tokens only when it starts', async () => {
      const { key, restart } = await load('p256');
      const [tokens, away] = [join(folder, 'tokens'), join(folder, 'away')];
      renameSync(tokens, away);
      restart();
      await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(failure('ERR_KEY_OPERATION'));
      renameSync(away, tokens);
      await expectSigns(key, ECDSA);
    });

    it('does not sign with another key that has taken the name', async () => {
      const { key, restart } = await load('p256');
      for (const type of ['privkey', 'pubkey']) pkcs11Tool('--delete-object', '--type', type, '--label', 'p256');
      pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'p256', '--id', '02');
      restart();
      await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(failure('ERR_KEY_MISMATCH', /replaced/));
    });

    it('generates after a restart, but never twice', async () => {
      let broken = false;
      const { registry, restart, count } = await load('p256', [
        failing('C_GenerateKeyPair', 'DEVICE_ERROR', () => broken),
      ]);
      restart();
      await generateKey(registry, { type: 'ed25519' }, { uri: uri('first') });
      broken = true;
      await expect(generateKey(registry, { type: 'ed25519' }, { uri: uri('second') })).rejects.toThrow(/DEVICE_ERROR/);
      expect(count('C_GenerateKeyPair')).toBe(2);
    });
  });

  describe('tries of the PIN', () => {
    it('never sends a rejected PIN again', async () => {
      const { registry, count } = withFaults();
      const attempt = () => registry.loadKey(uri('rsa', '?pin-value=wrong'));
      expect([...(await settle(8, attempt)), ...(await settle(1, attempt))]).toEqual(
        Array(9).fill(failure('ERR_BAD_PASSWORD')),
      );
      expect(count('C_Login')).toBe(1);
      await registry.loadKey(uri('rsa'));
    });

    it('spends one try when the PIN was changed while the token was away', async () => {
      const { key, restart, count } = await load('p256');
      pkcs11Tool('--change-pin', '--new-pin', 'changed');
      restart();
      expect(await settle(16, () => key.sign(ECDSA, MESSAGE))).toEqual(Array(16).fill(failure('ERR_BAD_PASSWORD')));
      expect(count('C_Login')).toBe(2);
    });

    it('spends the last try only when a person confirms it', async () => {
      const confirmLastTry = vi.fn().mockReturnValueOnce(false).mockReturnValueOnce(true);
      for (const options of [{}, { confirmLastTry }]) {
        const { registry, count } = withFaults([tokenFlag(CKF.USER_PIN_FINAL_TRY)], options);
        await expect(registry.loadKey(uri('rsa'))).rejects.toThrow(/locks after one more wrong PIN/);
        expect(count('C_Login')).toBe(0);
        registry.close();
      }
      await load('rsa', [tokenFlag(CKF.USER_PIN_FINAL_TRY)], { confirmLastTry });
    });

    it.each([
      ['the PIN is locked', [tokenFlag(CKF.USER_PIN_LOCKED)], PIN, /locked; unlock it/],
      ['the PIN is empty', [], '', /needs a PIN/],
    ])('sends nothing when %s', async (_, faults, pin, message) => {
      const { registry, count } = withFaults(faults);
      await expect(registry.loadKey(uri('rsa', ''), { pin })).rejects.toThrow(message);
      expect(count('C_Login')).toBe(0);
    });

    it('does not repeat a login during which the card failed', async () => {
      const { registry, count } = withFaults([failing('C_Login', 'DEVICE_ERROR')]);
      await expect(registry.loadKey(uri('rsa'))).rejects.toThrow(/failed while checking the PIN/);
      expect(count('C_Login')).toBe(1);
    });

    it('leaves the PIN to a reader with a keypad', async () => {
      const keypad = {
        *C_Login(args) {
          if (args[2] !== null) return CKR.ARGUMENTS_BAD;
          args.splice(2, 2, new TextEncoder().encode(PIN), PIN.length);
          return yield;
        },
      };
      const { registry } = withFaults([tokenFlag(CKF.PROTECTED_AUTHENTICATION_PATH), keypad]);
      await expectSigns(await registry.loadKey(uri('p256', ''), { pin: () => 'never asked' }), ECDSA);
    });
  });

  describe('sessions', () => {
    it.each([
      ['four by default', [], {}, 4],
      ['as many as maxSessions', [], { maxSessions: 2 }, 2],
      ['one where the card says so', [tokenInfo(() => ({ ulMaxSessionCount: 1 }))], {}, 1],
    ])('are %s, and are used off the event loop', async (_, faults, options, expected) => {
      const { key, count, calls } = await load('rsa', faults, options);
      await many(16, () => expectSigns(key, PSS));
      expect(count('C_OpenSession')).toBe(expected);
      expect(calls.filter(({ blocking }) => blocking).map(({ name }) => name)).toEqual(['C_Initialize']);
    });

    it('make do with one where the card refuses a second without warning', async () => {
      const { key } = await load('p256', [sessionLimit(1)]);
      await many(16, () => expectSigns(key, ECDSA));
    });

    it('stay on one thread for a module that cannot lock', async () => {
      let first = true;
      const { key, calls } = await load('p256', [
        failing('C_Initialize', 'CANT_LOCK', () => first && !(first = false)),
      ]);
      await many(4, () => expectSigns(key, ECDSA));
      expect(calls.every(({ blocking }) => blocking)).toBe(true);
    });

    it('let a waiting operation be cancelled before it reaches the token', async () => {
      const controller = new AbortController();
      const abortOnSign = failing('C_Sign', 'OK', () => controller.abort());
      const { key, count } = await load('rsa', [abortOnSign], { maxSessions: 1 });
      const [running, waiting] = [key.sign(PSS, MESSAGE), key.sign(PSS, MESSAGE, { signal: controller.signal })];
      await expect(waiting).rejects.toThrow(failure('ERR_ABORTED'));
      await running;
      expect(count('C_Sign')).toBe(1);
    });
  });
});
