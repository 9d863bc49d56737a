import { deleteObjects, generateKey, loadPublicKey } from '@cipherbay/core/keys';
import { beforeEach, describe, expect, it } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { CKR, CKU } from '../../src/pkcs11/binding/constants.ts';
import { CK_TOKEN_INFO } from '../../src/pkcs11/binding/structures.ts';
import { ECDSA, expectSigns, failure, MESSAGE, PKCS1 } from '../checks.ts';
import { failing, withFaults } from './faults.ts';
import { addToken, PIN, pkcs11Tool, SOFTHSM, tokenWith, uri } from './softhsm.ts';

const P256 = { type: 'ec', curve: 'p-256' };
const ON_OTHER = 'pkcs11:token=other;object=p256?pin-value=other-pin';

/** Gives every token one label and serial number, and notes the slot of each by its real label. */
const lookAlike = (serial, slots) => ({
  *C_GetTokenInfo([slot, info], memory) {
    const result = yield;
    const { offsets } = memory.layout(CK_TOKEN_INFO);
    const label = Buffer.from(memory.read(CK_TOKEN_INFO, info).label).toString().trim();
    slots[label] = slot;
    info.set(Buffer.from('card'.padEnd(32)), offsets.label);
    info.set(Buffer.from(serial.padEnd(16)), offsets.serialNumber);
    return slots.removed === label ? CKR.TOKEN_NOT_PRESENT : result;
  },
});

describeWith(SOFTHSM, 'a token', () => {
  const copyToken = tokenWith(['p256']);
  beforeEach(() => void copyToken());

  describe('beside another', () => {
    beforeEach(() => addToken('other', 'other-pin'));

    it("does not sign with the other's key when that has been given its old handles", async () => {
      const earlier = withFaults().registry;
      await generateKey(earlier, P256, { uri: ON_OTHER });
      earlier.close();
      const { registry, restart } = withFaults();
      const key = await registry.loadKey(uri('p256'));
      restart();
      const other = await registry.loadKey(ON_OTHER);
      await expectSigns(key, ECDSA);
      await expectSigns(other, ECDSA);
    });

    it.each(['', '00000000'])('keeps its PIN from a twin with the serial number "%s"', async (serial) => {
      const slots = {};
      const { registry, restart, count } = withFaults([lookAlike(serial, slots)]);
      await expect(registry.loadKey('pkcs11:token=card;object=none')).rejects.toThrow(/more than one token/);
      await generateKey(registry, P256, { uri: `pkcs11:slot-id=${slots.other};object=new?pin-value=other-pin` });
      const key = await registry.loadKey(`pkcs11:slot-id=${slots.demo};object=p256?pin-value=${PIN}`);
      slots.removed = 'demo';
      restart();
      await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(/not present/);
      expect(count('C_Login')).toBe(2);
    });

    it("does not get the engine's PIN merely for being the first", () => {
      const { registry, count } = withFaults([failing('C_CreateObject', 'USER_NOT_LOGGED_IN')], { pin: PIN });
      const seal = () =>
        registry
          .aead('aes-128-gcm', { engine: 'pkcs11' })
          .withKey(new Uint8Array(16))
          .seal(new Uint8Array(12), MESSAGE);
      expect(seal).toThrow(failure('ERR_PASSWORD_REQUIRED'));
      expect(count('C_Login')).toBe(0);
    });
  });

  it('is not read through a slot that another has taken', async () => {
    const slots = {};
    const swapped = lookAlike('another', slots);
    let isSwapped = false;
    const swapOnOpening = {
      *C_OpenSession() {
        isSwapped = true;
        return yield;
      },
      C_GetTokenInfo: (...args) => (isSwapped ? swapped.C_GetTokenInfo(...args) : undefined),
    };
    const { registry } = withFaults([swapOnOpening]);
    await expect(loadPublicKey(registry, uri('p256', ''))).rejects.toThrow(/not present/);
  });

  it("does not sign with a new key that has a deleted one's handle", async () => {
    let newest;
    const reusing = {
      *C_GenerateKeyPair(args, memory) {
        const result = yield;
        newest = memory.readUlong(args.at(-1));
        return result;
      },
      *C_SignInit(args) {
        args[2] = newest;
        return yield;
      },
    };
    const { registry } = withFaults([reusing]);
    const key = await registry.loadKey(uri('p256'));
    await deleteObjects(registry, uri('p256'));
    await generateKey(registry, P256, { uri: uri('new') });
    await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(failure('ERR_NOT_FOUND'));
  });

  it('does not take a key without a public half for the one that had its name', async () => {
    const { registry, restart } = withFaults();
    const key = await registry.loadKey(uri('p256'));
    for (const type of ['privkey', 'pubkey']) pkcs11Tool('--delete-object', '--type', type, '--label', 'p256');
    pkcs11Tool('--keypairgen', '--key-type', 'EC:prime256v1', '--label', 'p256', '--id', '01');
    pkcs11Tool('--delete-object', '--type', 'pubkey', '--label', 'p256');
    restart();
    await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(failure('ERR_KEY_MISMATCH'));
  });

  it.each(['GENERAL_ERROR', 'FUNCTION_FAILED', 'DEVICE_ERROR', 'DEVICE_REMOVED'])(
    'gets an unproven PIN once when it answers %s',
    async (answer) => {
      const { registry, count } = withFaults([failing('C_Login', answer)]);
      const results = await Promise.allSettled(Array.from({ length: 8 }, () => registry.loadKey(uri('p256'))));
      expect(results.map(({ status }) => status)).toEqual(Array(8).fill('rejected'));
      expect(count('C_Login')).toBe(1);
    },
  );

  it('gets a proven PIN again after it has failed during a login', async () => {
    let isBroken = false;
    const { registry, restart } = withFaults([failing('C_Login', 'DEVICE_ERROR', () => isBroken)]);
    const key = await registry.loadKey(uri('p256'));
    restart();
    isBroken = true;
    await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow(/failed while checking the PIN/);
    isBroken = false;
    await expectSigns(key, ECDSA);
  });

  it('does not use a key whose own prompt was declined', async () => {
    pkcs11Tool('--keypairgen', '--key-type', 'rsa:1024', '--label', 'card', '--always-auth');
    const { registry, calls } = withFaults();
    const answers = [PIN, ''];
    const key = await registry.loadKey(uri('card', ''), { pin: () => answers.shift() });
    await expect(key.sign(PKCS1, MESSAGE)).rejects.toThrow(failure('ERR_PASSWORD_REQUIRED'));
    expect(calls.filter(({ name }) => name === 'C_Login').map(({ args }) => args[1])).toEqual([CKU.USER]);
  });

  it('serves more callers at once than the FFI can queue', async () => {
    const { registry } = withFaults();
    const keys = await Promise.all(Array.from({ length: 300 }, () => loadPublicKey(registry, uri('p256', ''))));
    expect(keys.every((key) => key.equals(keys[0]))).toBe(true);
  });
});
