// What PKCS#11 and RFC 7512 allow a module to do, and SoftHSM does not do of its own accord.

import { createCipheriv, createHash } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { der, Tag } from '@cipherbay/core/asn1';
import { deleteObjects, generateKey, importObjects, listObjects } from '@cipherbay/core/keys';
import { readPrivateKey } from '@cipherbay/core/keys/formats';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { jsEngine } from '@cipherbay/engine-js';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { CKA, CKF, CKR, CKU } from '../../src/pkcs11/binding/constants.ts';
import { loadKoffi } from '../../src/koffi.ts';
import { CK_ATTRIBUTE, CK_TOKEN_INFO } from '../../src/pkcs11/binding/structures.ts';
import { ECDSA, EDDSA, expectSigns, failure, MESSAGE, PSS } from '../checks.ts';
import { attribute, failing, refusing, sessionLimit, tokenFlag, tokenInfo, withFaults, without } from './faults.ts';
import { addToken, PIN, privatePem, SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from './softhsm.ts';

const ED25519 = { type: 'ed25519' };

function failingOnce(name, error) {
  let calls = 0;
  return failing(name, error, () => calls++ === 0);
}

describeWith(SOFTHSM, 'a module that keeps to the specification', () => {
  const copyToken = tokenWith(['rsa', 'p256']);
  beforeEach(() => void copyToken());

  describe('when other code in the process logs out', () => {
    async function loggedOut() {
      const { registry, calls } = withFaults();
      const key = await registry.loadKey(uri('p256'));
      const [session] = calls.find(({ name }) => name === 'C_Login').args;
      const logOut = loadKoffi().load(SOFTHSM_MODULE).func('unsigned long C_Logout(unsigned long)');
      expect(logOut(session)).toBe(CKR.OK);
      return { registry, key };
    }

    it('still has its keys found, and those that were loaded still sign', async () => {
      const { registry, key } = await loggedOut();
      await expectSigns(await registry.loadKey(uri('rsa')), PSS);
      await expectSigns(key, ECDSA);
    });

    it('has a private key deleted along with its public one', async () => {
      const deleted = await deleteObjects((await loggedOut()).registry, uri('p256'));
      expect(deleted.map(({ kind }) => kind)).toEqual(['private key', 'public key']);
    });
  });

  describe('without CKF_LOGIN_REQUIRED', () => {
    const lacking = (flag) => tokenInfo(({ flags }) => ({ flags: flags & ~BigInt(flag) }));

    it('shows its private objects to one who gives the PIN', async () => {
      const { registry, restart } = withFaults([lacking(CKF.LOGIN_REQUIRED)]);
      const key = await registry.loadKey('pkcs11:object=p256', { pin: PIN });
      restart();
      await expectSigns(key, ECDSA);
    });

    it.each([
      ['would have to be asked for', CKF.LOGIN_REQUIRED, () => PIN],
      ['has never been set', CKF.LOGIN_REQUIRED | CKF.USER_PIN_INITIALIZED, PIN],
    ])('is not logged in to where the PIN %s', async (_, flags, pin) => {
      const { registry, count } = withFaults([lacking(flags)]);
      const kinds = (await listObjects(registry, 'pkcs11:object=p256', { pin })).map(({ kind }) => kind);
      expect([kinds, count('C_Login')]).toEqual([['public key'], 0]);
    });
  });

  describe('in symmetric work', () => {
    const choice = { engine: 'pkcs11' };
    const block = Buffer.alloc(16, 1);
    const long = Buffer.alloc(2 ** 20 + 1);
    const encrypted = createCipheriv('aes-128-cbc', block, block).update(block);
    const sha256 = (data) => createHash('sha256').update(data).digest();
    const hash = (registry) => registry.digest('sha256', choice).hash(block);
    const hashLong = (registry) => registry.digest('sha256', choice).create().update(long).final();
    const decrypt = (registry) =>
      registry.cipher('aes-128-cbc', choice).decrypt(block, block, encrypted, { padding: false });
    const differentBytes = (registry) => new Set(registry.randomBytes(600, choice).subarray(512)).size;

    function failingUntil(name, error, cure) {
      const token = withFaults([failing(name, error, () => token.count(cure) === 0)], { pin: PIN });
      return token;
    }

    it.each([
      ['C_DigestInit', hash, sha256(block)],
      ['C_DigestInit', hashLong, sha256(long)],
      ['C_Decrypt', decrypt, block],
    ])('is logged in to where %s asks for that', (name, work, expected) => {
      // The call goes through, so that SoftHSM's operation ends as a failed one would.
      const late = {
        *C_Decrypt() {
          const result = yield;
          return token.count('C_Login') > 0 ? result : CKR.USER_NOT_LOGGED_IN;
        },
      };
      const token =
        name === 'C_Decrypt' ? withFaults([late], { pin: PIN }) : failingUntil(name, 'USER_NOT_LOGGED_IN', 'C_Login');
      expect(Buffer.from(work(token.registry))).toEqual(expected);
    });

    it.each([
      ['USER_NOT_LOGGED_IN', 'C_Login'],
      ['SEED_RANDOM_REQUIRED', 'C_SeedRandom'],
    ])('gives random bytes after %s', (error, cure) => {
      const { registry, count } = failingUntil('C_GenerateRandom', error, cure);
      expect(differentBytes(registry)).toBeGreaterThan(30);
      expect(count(cure)).toBe(1);
    });

    it.each([
      ['C_Digest', hash],
      ['C_DigestFinal', hashLong],
      ['C_Decrypt', decrypt],
    ])('is not believed where %s gives too little', (name, work) => {
      const short = {
        *[name](args, memory) {
          const result = yield;
          args.at(-1).set(memory.ulong(8));
          return result;
        },
      };
      expect(() => work(withFaults([short]).registry)).toThrow(failure('ERR_KEY_OPERATION', /gave 8 bytes/));
    });
  });

  it('is not asked to log in over and over where its sessions never show the login', async () => {
    const alwaysPublic = {
      *C_GetSessionInfo([, info]) {
        const result = yield;
        info.fill(0);
        return result;
      },
    };
    const { registry, count } = withFaults([alwaysPublic]);
    for (const name of ['rsa', 'p256']) await registry.loadKey(uri(name));
    expect(count('C_Login')).toBe(1);
  });

  it('is called from one thread where other code initialised it, perhaps without locks', async () => {
    await withFaults().registry.loadKey(uri('rsa'));
    const { registry, calls } = withFaults();
    await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
    expect(calls.filter(({ blocking }) => !blocking)).toEqual([]);
  });

  it('is not shared with an engine that would start it differently', async () => {
    const [first, second] = [undefined, 'other'].map((initArgs) =>
      createRegistry([jsEngine(), pkcs11Engine({ modulePath: SOFTHSM_MODULE, initArgs })]),
    );
    onTestFinished(() => [first, second].forEach((registry) => registry.close()));
    await first.loadKey(uri('p256'));
    await expect(second.loadKey(uri('p256'))).rejects.toThrow(failure('ERR_ENGINE_INIT', /other initArgs/));
  });

  it('may refuse a login of its own for a key that was only suspected of needing one', async () => {
    const { registry } = withFaults([
      refusing(['ALWAYS_AUTHENTICATE'], 'ATTRIBUTE_TYPE_INVALID'),
      failingOnce('C_Sign', 'USER_NOT_LOGGED_IN'),
      failing('C_Login', 'OPERATION_NOT_INITIALIZED', ([, user]) => user === CKU.CONTEXT_SPECIFIC),
    ]);
    await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
  });

  it.each(['USER_ANOTHER_ALREADY_LOGGED_IN', 'USER_TOO_MANY_TYPES', 'OPERATION_ACTIVE'])(
    'gets the same PIN again after %s, which says nothing of it',
    async (answer) => {
      const { registry } = withFaults([failingOnce('C_Login', answer)]);
      await registry.loadKey(uri('p256')).catch((error) => expect(error.message).toContain(answer));
      await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
    },
  );

  it('is written to where it is write-protected only until the login', async () => {
    let isLoggedIn = false;
    const noting = failing('C_Login', 'OK', () => void (isLoggedIn = true));
    const { registry } = withFaults([noting, tokenFlag(CKF.WRITE_PROTECTED, () => !isLoggedIn)]);
    await expectSigns(await generateKey(registry, ED25519, { uri: uri('new') }), EDDSA);
  });

  it.each(['TOKEN_WRITE_PROTECTED', 'SESSION_COUNT'])('signs where it is read-only and answers %s', async (answer) => {
    const readOnly = failing('C_OpenSession', answer, ([, flags]) => flags & CKF.RW_SESSION);
    const { registry } = withFaults([tokenFlag(CKF.WRITE_PROTECTED), readOnly]);
    await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
  });

  it.each(['SLOT_ID_INVALID', 'FUNCTION_FAILED'])(
    'has its token found beside a reader that answers %s',
    async (answer) => {
      addToken('broken');
      const broken = {
        *C_GetTokenInfo([, info]) {
          const result = yield;
          return Buffer.from(info).includes('broken') ? CKR[answer] : result;
        },
      };
      await expectSigns(await withFaults([broken]).registry.loadKey(uri('p256')), ECDSA);
    },
  );

  it('does not lose a mechanism because it faltered while describing it', async () => {
    let failures = 0;
    const faltering = {
      *C_GetMechanismList() {
        failures++;
        return yield;
      },
      ...failing('C_GetMechanismInfo', 'DEVICE_REMOVED', () => failures === 1),
    };
    await expectSigns(await withFaults([faltering]).registry.loadKey(uri('p256')), ECDSA);
  });

  it('may find an object that is gone by the time it is read', async () => {
    const withGhost = {
      *C_FindObjects([, handles, , count], memory) {
        const result = yield;
        const length = Number(memory.readUlong(count));
        if (length === 0) return result;
        handles.set(memory.ulong(0xffff), length * memory.abi.ulong);
        count.set(memory.ulong(length + 1));
        return result;
      },
    };
    await expectSigns(await withFaults([withGhost]).registry.loadKey(uri('p256')), ECDSA);
  });

  it.each(['prime256v1', 'secp256r1', 'P-256'])('may give a curve by the name %s', async (name) => {
    const { registry } = withFaults([attribute('EC_PARAMS', der.string(name, Tag.PRINTABLE_STRING))]);
    await expectSigns(await registry.loadKey(uri('p256')), ECDSA);
  });

  it('may take an Edwards point only without an OCTET STRING', async () => {
    const wrapsPoint = ([, template, length], memory) =>
      Array.from({ length }, (_, i) => memory.read(CK_ATTRIBUTE, template, i)).some(
        ({ type, ulValueLen }) => type === BigInt(CKA.EC_POINT) && ulValueLen !== 32n,
      );
    const { registry } = withFaults([failing('C_CreateObject', 'ATTRIBUTE_VALUE_INVALID', wrapsPoint)]);
    await importObjects(registry, uri('new'), { privateKey: await readPrivateKey(registry, privatePem('ed25519')) });
    await expectSigns(await registry.loadKey(uri('new')), EDDSA);
  });

  it.each([CKR.DEVICE_ERROR, CKR.ARGUMENTS_BAD, 0x8000_0123])(
    'shows nobody that v1.5 padding was bad by answering %i',
    async (answer) => {
      const choosy = {
        *C_Decrypt() {
          yield;
          return answer;
        },
      };
      const key = await withFaults([without(/X_509/), choosy]).registry.loadKey(uri('rsa'));
      const params = { scheme: 'rsa-pkcs1-encryption', plaintextLength: 48 };
      expect(await key.decrypt(params, new Uint8Array(256).fill(7))).toHaveLength(48);
    },
  );

  it('gets its only session back when a long digest fails', () => {
    const { registry } = withFaults([sessionLimit(1), failingOnce('C_DigestUpdate', 'FUNCTION_FAILED')]);
    const sha256 = registry.digest('sha256', { engine: 'pkcs11' });
    expect(() => sha256.create().update(new Uint8Array(1_100_000))).toThrow(/FUNCTION_FAILED/);
    expect(sha256.hash(MESSAGE)).toEqual(registry.digest('sha256').hash(MESSAGE));
  });

  describe('labels', () => {
    it('are written in NFC', async () => {
      const { registry } = withFaults();
      await generateKey(registry, ED25519, { uri: uri('cle\u0301') });
      await importObjects(registry, uri('ole\u0301'), { publicKey: (await registry.loadKey(uri('rsa'))).publicKey });
      const labels = (await listObjects(registry, 'pkcs11:type=public')).map(({ label }) => label);
      expect(labels).toEqual(['cl\u00e9', 'ol\u00e9', 'p256', 'rsa']);
    });

    it.each(['%00', '%00%00'])('that end in %s are listed under a URI that finds them', async (ending) => {
      const { registry, restart } = withFaults();
      await generateKey(registry, ED25519, { uri: `pkcs11:object=c${ending};id=%77`, pin: PIN });
      const key = await registry.loadKey('pkcs11:id=%77');
      restart();
      await expectSigns(key, EDDSA);
      const [listed] = await listObjects(registry, 'pkcs11:id=%77', { pin: PIN });
      await expectSigns(await registry.loadKey(listed.uri), EDDSA);
    });

    it("that a token's field cuts inside a character are listed under a URI that is valid", async () => {
      const cut = {
        *C_GetTokenInfo([, info], memory) {
          const result = yield;
          info.set(Buffer.from(`${'a'.repeat(31)}\u00e9`).subarray(0, 32), memory.layout(CK_TOKEN_INFO).offsets.label);
          return result;
        },
      };
      const { registry } = withFaults([cut]);
      const [listed] = await listObjects(registry, 'pkcs11:object=p256', { pin: PIN });
      await expectSigns(await registry.loadKey(listed.uri), ECDSA);
    });
  });
});
