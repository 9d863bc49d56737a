import * as kdf from '@cipherbay/core/kdf';
import { hashPassword, verifyPassword } from '@cipherbay/core/passwd';
import { expect, it } from 'vitest';
import { describeWith, LEGACY, openssl, OPENSSL } from '../support/system.ts';
import { hex, js, sample } from './engines.ts';

const [key, salt, info, message] = [sample(32, 'key'), sample(8, 'salt'), sample(21, 'info'), sample(203)];
const options = (flag, values) =>
  Object.entries(values).flatMap(([name, value]) => [
    flag,
    value instanceof Uint8Array ? `hex${name}:${hex(value)}` : `${name}:${String(value)}`,
  ]);

describeWith(OPENSSL, 'MACs beside openssl mac', () => {
  const short = key.subarray(16);
  it.each([
    ['poly1305', key, {}, {}],
    ['siphash', short, {}, {}],
    ['siphash', short, { size: 8 }, { size: 8 }],
    ['siphash', short, { compressionRounds: 1, finalRounds: 3 }, { 'c-rounds': 1, 'd-rounds': 3 }],
    ['kmac128', key, {}, {}],
    ['kmac256', key, { size: 99, custom: info }, { size: 99, custom: info }],
    ['kmac128', key, { xof: true }, { xof: 1 }],
    ['blake2bmac', key, { size: 20, salt, custom: short }, { size: 20, salt, custom: short }],
    ['blake2smac', short, { custom: salt.subarray(3) }, { custom: salt.subarray(3) }],
  ])('%s gives the same tag (%#)', (name, macKey, ours, theirs) => {
    const expected = openssl(['mac', '-binary', ...options('-macopt', { key: macKey, ...theirs }), name], {
      input: message,
    });
    expect(hex(js.mac(name).withKey(macKey, ours).compute(message))).toBe(hex(expected));
  });

  it.each(['aes-128-cbc', 'aes-256-cbc', 'des-ede3-cbc'])('CMAC over %s gives the same tag', (cipher) => {
    const macKey = key.subarray(0, js.cipher(cipher).info.keyLength);
    for (const input of [0, 32, 33].map((length) => sample(length))) {
      const expected = openssl(['mac', '-binary', ...options('-macopt', { key: macKey, cipher }), 'cmac'], { input });
      expect(hex(js.cmac(cipher).withKey(macKey).compute(input))).toBe(hex(expected));
    }
  });
});

describeWith(OPENSSL, 'KDFs beside openssl kdf', () => {
  const base = { digest: 'sha256', length: 75 };
  const [aes, des3] = [key.subarray(16), key.subarray(8)];
  const prefix = 'tls13 ';
  it.each([
    ['X963KDF', { key, info }, () => kdf.x963Kdf(js, key, { ...base, info })],
    ['SSKDF', { key, info }, () => kdf.singleStepKdf(js, key, { ...base, info })],
    ['SSKDF', { key, info, salt, mac: 'HMAC' }, () => kdf.singleStepKdf(js, key, { ...base, info, salt, mac: 'hmac' })],
    ['SSKDF', { key, info, mac: 'KMAC128' }, () => kdf.singleStepKdf(js, key, { ...base, info, mac: 'kmac128' })],
    [
      'SSKDF',
      { key, mac: 'KMAC256', maclen: 20 },
      () => kdf.singleStepKdf(js, key, { ...base, mac: 'kmac256', macLength: 20 }),
    ],
    [
      'SSHKDF',
      { key, xcghash: info, session_id: salt, type: 'C' },
      () => kdf.sshKdf(js, key, { ...base, exchangeHash: info, sessionId: salt, type: 'C' }),
    ],
    ['TLS1-PRF', { secret: key, seed: info }, () => kdf.tlsPrf(js, key, { ...base, seed: info })],
    [
      'TLS1-PRF',
      { secret: info, seed: key, digest: 'md5-sha1' },
      () => kdf.tlsPrf(js, info, { ...base, digest: 'md5-sha1', seed: key }),
    ],
    ['KBKDF', { key, salt, info, mac: 'HMAC' }, () => kdf.kbkdf(js, key, { ...base, label: salt, context: info })],
    [
      'KBKDF',
      { key, seed: aes, mac: 'CMAC', cipher: 'aes-256-cbc', mode: 'feedback', 'use-l': 0 },
      () => kdf.kbkdf(js, key, { length: 40, cipher: 'aes-256-cbc', mode: 'feedback', seed: aes, useLength: false }),
    ],
    [
      'PKCS12KDF',
      { pass: info, salt, iter: 3, id: 2 },
      () => kdf.pkcs12Kdf(js, info, { ...base, salt, iterations: 3, id: 2 }),
    ],
    ['PBKDF1', { pass: info, salt, iter: 3 }, () => kdf.pbkdf1(js, info, { ...base, salt, iterations: 3, length: 20 })],
    [
      'X942KDF-ASN1',
      { secret: key, cekalg: 'AES-128-WRAP', ukm: info },
      () => kdf.x942Kdf(js, key, { ...base, wrap: 'aes-128-wrap', partyUInfo: info }),
    ],
    [
      'X942KDF-ASN1',
      { secret: key, cekalg: 'DES3-WRAP', 'partyv-info': info, 'supp-privinfo': salt },
      () => kdf.x942Kdf(js, key, { ...base, wrap: 'des3-wrap', partyVInfo: info, suppPrivInfo: salt }),
    ],
    [
      'X942KDF-ASN1',
      { secret: key, cekalg: 'AES-256-WRAP', 'acvp-info': info, 'use-keybits': 0 },
      () => kdf.x942Kdf(js, key, { ...base, wrap: 'aes-256-wrap', encodedInfo: info, useKeyBits: false }),
    ],
    [
      'TLS13-KDF',
      { key, mode: 'EXPAND_ONLY', prefix, label: 'key', data: info },
      () => kdf.tls13Expand(js, key, { ...base, label: 'key', context: info }),
    ],
    [
      'TLS13-KDF',
      { key: info, salt: key, mode: 'EXTRACT_ONLY', prefix, label: 'derived' },
      () => kdf.tls13Extract(js, info, { digest: base.digest, previous: key }),
    ],
    ['TLS13-KDF', { mode: 'EXTRACT_ONLY' }, () => kdf.tls13Extract(js, undefined, { digest: base.digest })],
    [
      'KRB5KDF',
      { key, cipher: 'aes-256-cbc', constant: salt.subarray(3) },
      () => kdf.krb5Kdf(js, key, { cipher: 'aes-256-cbc', constant: salt.subarray(3) }),
    ],
    [
      'KRB5KDF',
      { key: des3, cipher: 'des-ede3-cbc', constant: salt.subarray(1) },
      () => kdf.krb5Kdf(js, des3, { cipher: 'des3', constant: salt.subarray(1) }),
    ],
  ])('%s derives the same key (%#)', (name, theirs, derive) => {
    const ours = derive();
    const settings = options('-kdfopt', theirs.cipher ? theirs : { digest: 'sha256', ...theirs });
    expect(ours.length).toBeGreaterThanOrEqual(20);
    expect(hex(ours)).toBe(
      hex(openssl(['kdf', ...LEGACY, '-binary', '-keylen', String(ours.length), ...settings, name])),
    );
  });

  it('bytesToKey derives the key and IV of openssl enc', () => {
    const printed = openssl(['enc', '-aes-256-cbc', '-md', 'md5', '-P', '-S', hex(salt), '-pass', 'pass:secret']);
    const { key: ours, iv } = kdf.bytesToKey(js, Buffer.from('secret'), {
      digest: 'md5',
      salt,
      keyLength: 32,
      ivLength: 16,
    });
    expect(String(printed).toLowerCase()).toContain(`key=${hex(ours)}\niv =${hex(iv)}\n`);
  });
});

describeWith(OPENSSL, 'password hashes beside openssl passwd', () => {
  const passwords = ['x', 'pässword', 'sixteen bytes...', 'long '.repeat(14)];
  it.each([
    ['md5', '-1', 'longer than eight'],
    ['md5', '-1', ''],
    ['apr1', '-apr1', 'a$b'],
    ['aixmd5', '-aixmd5', 'salt'],
    ['sha256', '-5', 'longer than sixteen bytes'],
    ['sha256', '-5', 'rounds=10$low'],
    ['sha512', '-6', 'sält'],
    ['sha512', '-6', 'rounds=1234$salt'],
  ])('%s (%s) gives and verifies the same hashes with the salt "%s"', (scheme, flag, setting) => {
    const expected = String(openssl(['passwd', flag, '-salt', setting, ...passwords]))
      .trimEnd()
      .split('\n');
    expect(passwords.map((password) => hashPassword(js, password, { scheme, salt: setting }))).toEqual(expected);
    expect(['x', 'y'].map((password) => verifyPassword(js, password, expected[0]))).toEqual([true, false]);
  });
});
