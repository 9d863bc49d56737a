import * as kdf from '@cipherbay/core/kdf';
import { hashPassword, verifyPassword } from '@cipherbay/core/passwd';
import { describe, expect, it } from 'vitest';
import { hex, js, registries, sample, streamed } from './engines.ts';

const [key, iv, nonce] = [sample(16, 'key'), sample(16, 'iv'), sample(12)];

function codeOf(action) {
  try {
    action();
  } catch (error) {
    return error.code ?? error;
  }
  return 'accepted';
}

describe.each(registries)('bad input to %s', (_id, registry) => {
  const cbc = () => registry.cipher('aes-128-cbc');
  const ccm = () => registry.aead('aes-128-ccm').withKey(key);

  it.each([['00'], ['11'], ['0103'], ['020303'], [`0f${'10'.repeat(15)}`]])(
    'padding that ends %s is a bad decrypt',
    (ending) => {
      const ciphertext = cbc().encrypt(key, iv, Buffer.from(ending.padStart(64, '7'), 'hex'), { padding: false });
      expect(codeOf(() => cbc().decrypt(key, iv, ciphertext))).toBe('ERR_BAD_DECRYPT');
    },
  );

  it.each([
    ['empty ciphertext', 'ERR_BAD_DECRYPT', () => cbc().decrypt(key, iv, sample(0))],
    ['truncated ciphertext', 'ERR_BAD_DECRYPT', () => streamed(cbc().createDecryptor(key, iv), [sample(31)])],
    [
      'part of a block without padding',
      'ERR_DATA_LENGTH',
      () => cbc().encrypt(key, iv, sample(17), { padding: false }),
    ],
    ['an array in place of bytes', 'ERR_INVALID_ARGUMENT', () => cbc().encrypt(key, iv, [1])],
    [
      'a key too short to wrap',
      'ERR_DATA_LENGTH',
      () => registry.cipher('aes-128-wrap').encrypt(key, undefined, sample(8)),
    ],
    ['more than CCM can count', 'ERR_DATA_LENGTH', () => ccm().seal(sample(13), sample(65_536))],
    [
      'a stream shorter than announced',
      'ERR_DATA_LENGTH',
      () => streamed(ccm().createSealer(nonce, { length: 9 }), [sample(8)]),
    ],
    [
      'a stream longer than announced',
      'ERR_DATA_LENGTH',
      () => ccm().createSealer(nonce, { length: 9 }).update(sample(10)),
    ],
    ['GMAC without a nonce', 'ERR_IV_LENGTH', () => registry.gmac('aes-128-gcm').withKey(key)],
    ['HMAC over an XOF', 'ERR_INVALID_ARGUMENT', () => registry.hmac('shake128')],
    ['more than HKDF can give', 'ERR_INVALID_ARGUMENT', () => registry.hkdf('sha256').expand(key, iv, 255 * 32 + 1)],
    ['no iterations', 'ERR_INVALID_ARGUMENT', () => registry.pbkdf2('sha256').derive(key, iv, 0, 16)],
  ])('%s is refused with %s', (_what, code, action) => {
    expect(codeOf(action)).toBe(code);
  });

  it('a shortened MAC does not verify', () => {
    const mac = registry.hmac('sha256').withKey(key);
    expect([32, 16, 0].map((length) => mac.verify(iv, mac.compute(iv).subarray(0, length)))).toEqual([
      true,
      false,
      false,
    ]);
  });

  it('a padded wrap whose length field or fill is wrong does not unwrap', () => {
    const wrapped = (text) =>
      registry.cipher('aes-128-ecb').encrypt(key, undefined, Buffer.from(`a65959a6${text}`, 'hex'), { padding: false });
    const unwrap = (text) => registry.cipher('aes-128-wrap-pad').decrypt(key, undefined, wrapped(text));
    expect(hex(unwrap('00000002abcd000000000000'))).toBe('abcd');
    for (const text of ['00000002abcd000000000001', '00000009abcd000000000000', '000000000000000000000000']) {
      expect(codeOf(() => unwrap(text))).toBe('ERR_AUTHENTICATION');
    }
  });
});

describe('limits on cost', () => {
  const costly = { digest: 'sha1', salt: iv, iterations: 2 ** 31 - 1, length: 8 };
  it.each([
    ['PBKDF2 iterations', () => js.pbkdf2('sha256').derive(key, iv, 2 ** 31 - 1, 16)],
    ['PBKDF2 iterations times length', () => js.pbkdf2('sha256').derive(key, iv, 1_000_000, 1_000_000)],
    ['a lowered limit', () => js.pbkdf2('sha256').derive(key, iv, 11, 16, { maxIterations: 10 })],
    ['PBKDF1 iterations', () => kdf.pbkdf1(js, key, costly)],
    ['PKCS#12 iterations', () => kdf.pkcs12Kdf(js, key, { ...costly, id: 1 })],
    ['bytesToKey iterations', () => kdf.bytesToKey(js, key, { digest: 'sha1', iterations: 2 ** 31 - 1, keyLength: 8 })],
    ['scrypt memory', () => js.scrypt().derive(key, iv, { N: 2 ** 21, r: 8, p: 1 }, 16)],
    ['scrypt time', () => js.scrypt().derive(key, iv, { N: 2 ** 14, r: 8, p: 100_000 }, 16)],
    ['rounds in a stored hash', () => verifyPassword(js, 'x', `$5$rounds=999999999$salt$${'a'.repeat(43)}`)],
    ['a huge password', () => hashPassword(js, 'x'.repeat(1_000_000))],
  ])('refuse %s before any work', (_what, action) => {
    expect(codeOf(action)).toBe('ERR_LIMIT');
  });

  it('can be raised', () => {
    expect(hashPassword(js, 'x'.repeat(4097), { scheme: 'md5', maxPasswordLength: 5000 })).toMatch(/^\$1\$/);
  });
});

describe('password hashes', () => {
  it.each([
    ['password', 'xxj31ZMTZzkVA'],
    ['longer than 8', 'Z/5ftzpzFV4kE'],
    ['', '.95Q58ER46Hp2'],
  ])('DES crypt of "%s" is that of the C library', (password, hash) => {
    expect(hashPassword(js, password, { scheme: 'des', salt: hash })).toBe(hash);
    expect([password, 'other'].map((typed) => verifyPassword(js, typed, hash))).toEqual([true, false]);
  });

  it('are SHA-512 with a new salt by default', () => {
    const hashes = [hashPassword(js, 'x'), hashPassword(js, 'x')];
    expect(hashes[0]).toMatch(/^\$6\$[./\w]{16}\$[./\w]{86}$/);
    expect(hashes[0]).not.toBe(hashes[1]);
  });

  it.each(['', '*', '!xxj31ZMTZzkVA', '$6$salt$', '$2b$10$abc', 'xx'])(
    'the stored value "%s" is never a match',
    (hash) => {
      expect(codeOf(() => verifyPassword(js, '', hash))).toBe('ERR_UNSUPPORTED');
    },
  );

  it.each([
    { scheme: 'des', salt: 'a' },
    { scheme: 'des', salt: 'a!' },
    { scheme: 'md5', rounds: 2000 },
    { salt: 'rounds=x$y' },
    { scheme: 'yescrypt' },
  ])('refuse the options %o', (options) => {
    expect(codeOf(() => hashPassword(js, 'x', options))).toBe('ERR_INVALID_ARGUMENT');
  });
});

describe('an argument that would be passed over or misread', () => {
  const gcm = js.aead('aes-128-gcm').withKey(key);

  it.each([
    ['associated data in the place of the options', () => gcm.createSealer(nonce, sample(5))],
    ['a misspelt aad', () => gcm.createOpener(nonce, { additionalData: sample(5) })],
    ['a misspelt number of rounds', () => hashPassword(js, 'secret', { iterations: 100_000 })],
    [
      'text as keying material',
      () => kdf.x942Kdf(js, key, { digest: 'sha256', wrap: 'aes-128-wrap', length: 16, partyUInfo: 'alice' }),
    ],
  ])('is refused: %s', (_name, action) => {
    expect(codeOf(action)).toBe('ERR_INVALID_ARGUMENT');
  });

  it("is read rightly: bytes as the label of TLS's PRF", () => {
    const derive = (label) => hex(kdf.tlsPrf(js, key, { digest: 'sha256', label, seed: iv, length: 16 }));
    expect(derive(new TextEncoder().encode('master secret'))).toBe(derive('master secret'));
  });
});
