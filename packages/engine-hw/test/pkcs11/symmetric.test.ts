import { createCipheriv, createHash, randomBytes } from 'node:crypto';
import { beforeEach, expect, it } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { CKM, CKR } from '../../src/pkcs11/binding/constants.ts';
import { CK_GCM_PARAMS, CK_MECHANISM } from '../../src/pkcs11/binding/structures.ts';
import { failure, MESSAGE } from '../checks.ts';
import { failing, pointee, withFaults, without } from './faults.ts';
import { PIN, SOFTHSM, tokenWith } from './softhsm.ts';

const ON_TOKEN = { engine: 'pkcs11' };
const [KEY, NONCE] = [randomBytes(32), randomBytes(12)];

function nodeGcm() {
  const cipher = createCipheriv('aes-256-gcm', KEY, NONCE);
  return Buffer.concat([cipher.update(MESSAGE), cipher.final(), cipher.getAuthTag()]);
}
const sealer = (registry) => registry.aead('aes-256-gcm', ON_TOKEN).withKey(KEY);
const seal = (registry) => Buffer.from(sealer(registry).seal(NONCE, MESSAGE));

/** Runs `choose` on the IV of each GCM encryption, in place of the call. */
const choosingIv = (choose) => ({
  *C_EncryptInit(args, memory) {
    const { mechanism, pParameter, ulParameterLen } = memory.read(CK_MECHANISM, args[1]);
    if (mechanism !== BigInt(CKM.AES_GCM)) return yield;
    const { pIv, ulIvLen } = memory.read(CK_GCM_PARAMS, pointee(pParameter, ulParameterLen));
    return yield* choose(pointee(pIv, ulIvLen));
  },
});

describeWith(SOFTHSM, 'symmetric work on SoftHSM', () => {
  const copyToken = tokenWith([]);
  beforeEach(() => void copyToken());

  it('leaves the token alone unless the engine is asked for', () => {
    const { registry, calls } = withFaults();
    registry.digest('sha256').hash(registry.randomBytes(8));
    expect(calls).toEqual([]);
    expect(registry.randomBytes(1000, ON_TOKEN).subarray(-32)).not.toEqual(new Uint8Array(32));
    expect(calls.map(({ name }) => name)).toContain('C_GenerateRandom');
  });

  it("offers only what is on the token's list", () => {
    const { registry } = withFaults([without(/^SHA384$|AES/)]);
    const names = registry
      .engine('pkcs11')
      .algorithms()
      .map(({ name }) => name);
    expect(names).toContain('sha256');
    expect(names.filter((name) => /^sha384$|aes|sha3-/.test(name))).toEqual([]);
  });

  it('streams a long digest through a session, which it gives back', () => {
    const { registry, count } = withFaults();
    const part = randomBytes(700_000);
    for (let i = 0; i < 2; i++) {
      const context = registry.digest('sha256', ON_TOKEN).create().update(part).update(part);
      expect(() => context.clone()).toThrow(failure('ERR_UNSUPPORTED', /cannot clone/));
      const expected = createHash('sha256').update(part).update(part).update(MESSAGE).digest();
      expect(Buffer.from(context.update(MESSAGE).final())).toEqual(expected);
    }
    expect(count('C_OpenSession')).toBe(1);
  });

  it("uses the token's own GCM, and puts the key back after a restart", () => {
    const { registry, mechanisms, restart } = withFaults();
    const key = sealer(registry);
    key.seal(NONCE, MESSAGE);
    restart();
    expect(Buffer.from(key.seal(NONCE, MESSAGE))).toEqual(nodeGcm());
    expect(new Set(mechanisms('C_EncryptInit'))).toEqual(new Set([CKM.AES_GCM]));
  });

  it.each([
    [
      'overwrites the IV',
      function* (iv) {
        iv.set(randomBytes(iv.length));
        return yield;
      },
    ],
    [
      'uses another IV without a word',
      function* (iv) {
        iv[0] ^= 1;
        const result = yield;
        iv[0] ^= 1;
        return result;
      },
    ],
    [
      'takes only an IV of zeros',
      function* (iv) {
        return iv.some(Boolean) ? CKR.MECHANISM_PARAM_INVALID : yield;
      },
    ],
  ])("builds GCM from the token's blocks where the token %s", (_, choose) => {
    const { registry, mechanisms } = withFaults([choosingIv(choose)]);
    expect(seal(registry)).toEqual(nodeGcm());
    expect(mechanisms('C_EncryptInit').at(-1)).toBe(CKM.AES_ECB);
  });

  it('fails instead of returning a ciphertext under a nonce that the caller does not know', () => {
    let calls = 0;
    const { registry } = withFaults([
      choosingIv(function* (iv) {
        if (calls++ > 0) iv[0] ^= 1;
        return yield;
      }),
    ]);
    expect(() => seal(registry)).toThrow(/chose its own GCM nonce/);
  });

  it('logs in where the token wants that even for a session key', () => {
    const setup = withFaults([failing('C_CreateObject', 'USER_NOT_LOGGED_IN', () => setup.count('C_Login') === 0)]);
    expect(() => seal(setup.registry)).toThrow(failure('ERR_PASSWORD_REQUIRED'));
    setup.registry.engine('pkcs11').control('PIN', PIN);
    expect(seal(setup.registry)).toEqual(nodeGcm());
  });

  it('says so when the TOKEN setting matches nothing', () => {
    const { registry } = withFaults([], { token: 'pkcs11:token=absent' });
    expect(() => registry.digest('sha256', ON_TOKEN)).toThrow(/no token matches/);
  });
});
