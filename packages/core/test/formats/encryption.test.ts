import { createDecipheriv, pbkdf2Sync } from 'node:crypto';
import { der, parseAsn1 } from '@cipherbay/core/asn1';
import { readPrivateKey, writePrivateKey } from '@cipherbay/core/keys/formats';
import { describe, expect, it, vi } from 'vitest';
import { survivesMutation } from '../../../../test/support/mutate.ts';
import { describeWith, LEGACY, OPENSSL, openssl } from '../../../../test/support/system.ts';
import { pkcs8, registry, text, withCode } from './samples.ts';

const plain = pkcs8('p-256');
const key = await readPrivateKey(registry, plain);
const password = 'pässwörd';
const write = (options) => writePrivateKey(registry, key, { password, iterations: 2, ...options });
const open = async (input, options) =>
  text(await writePrivateKey(registry, await readPrivateKey(registry, input, { password, ...options })));

const OLD_SCHEMES = [
  'MD5-DES',
  'MD5-RC2-64',
  'SHA1-DES',
  'SHA1-RC2-64',
  'SHA1-RC4-128',
  'SHA1-RC4-40',
  'SHA1-3DES',
  'SHA1-2DES',
  'SHA1-RC2-128',
  'SHA1-RC2-40',
];
const CIPHERS = [
  'aes-128-cbc',
  'aes-192-ofb',
  'aes-256-cfb',
  'des-cbc',
  'des3',
  'rc2-cbc',
  'rc2-40-cbc',
  'rc2-64-cbc',
  'bf-cbc',
  'cast5-cbc',
];

describeWith(OPENSSL, 'encrypted keys beside OpenSSL', () => {
  const theirRead = (input) => text(openssl(['pkey', '-passin', `pass:${password}`, ...LEGACY], { input }));
  const theirWrite = (args) => openssl([...args, '-passout', `pass:${password}`, ...LEGACY], { input: plain });

  it.each([
    ...OLD_SCHEMES.map((name) => [['-v1', `PBE-${name}`], { cipher: `PBE-${name}` }]),
    ...CIPHERS.map((cipher) => [['-v2', cipher], { cipher }]),
    ...['SHA1', 'SHA384', 'SHA512-256', 'MD5'].map((digest) => [
      ['-v2', 'aes256', '-v2prf', `hmacWith${digest}`],
      { digest },
    ]),
    [['-scrypt', '-scrypt_N', '16'], { scrypt: { N: 16, r: 2, p: 3 } }],
  ])('exchanges PKCS#8 under %j', async (args, options) => {
    expect(await open(theirWrite(['pkcs8', '-topk8', '-iter', '3', ...args]))).toBe(plain);
    expect(theirRead(await write(options))).toBe(plain);
  });

  it.each(['aes-128-cbc', 'aes-256-ofb', 'des-ede3-cbc', 'des-cbc', 'bf-cbc'])(
    'exchanges traditional PEM under %s',
    async (cipher) => {
      expect(await open(theirWrite(['ec', `-${cipher}`]))).toBe(plain);
      expect(theirRead(await write({ format: 'traditional', cipher, iterations: undefined }))).toBe(plain);
    },
  );
});

describe('an encrypted key', () => {
  it('is never written in the clear, or weaker than was asked, for a slip in the options', async () => {
    const slips = [
      { passphrase: password },
      password,
      { password, format: 'traditional', scrypt: { N: 16, r: 1, p: 1 } },
      { password, format: 'traditional', iterations: 1e6 },
      { encoding: 'DER' },
    ];
    for (const options of slips)
      await expect(writePrivateKey(registry, key, options)).rejects.toThrow(withCode('ERR_INVALID_ARGUMENT'));
  });

  it('is written with AES-256 and 600,000 rounds of PBKDF2 by default', async () => {
    const [algorithm] = parseAsn1(await write({ encoding: 'der', iterations: undefined }));
    expect(Buffer.from(algorithm.bytes).includes(der.integer(600_000))).toBe(true);
    expect(Buffer.from(algorithm.bytes).includes(der.oid('2.16.840.1.101.3.4.1.42'))).toBe(true);
  });

  it('can be under AES-GCM, with the parameters of RFC 5084', async () => {
    const file = await write({ cipher: 'aes-128-gcm', encoding: 'der' });
    const [[, [[, [salt]], [, [nonce, tagLength]]]], data] = parseAsn1(file);
    const decipher = createDecipheriv(
      'aes-128-gcm',
      pbkdf2Sync(password, salt.octets(), 2, 16, 'sha256'),
      nonce.octets(),
    );
    decipher.setAuthTag(data.octets().subarray(-tagLength.number()));
    expect(Buffer.concat([decipher.update(data.octets().subarray(0, -16)), decipher.final()])).toEqual(
      pkcs8('p-256', 'der'),
    );
    expect(await open(file)).toBe(plain);
  });

  it.each([
    {},
    { cipher: 'PBE-SHA1-RC4-40' },
    { cipher: 'aes-256-gcm' },
    { format: 'traditional', iterations: undefined },
  ])('under %j reports every wrong password as one, even where the padding happens to fit', async (options) => {
    const file = await write(options);
    for (let i = 0; i < 400; i++) {
      const error = await open(file, { password: `guess ${i}` }).catch((thrown) => thrown);
      expect(error.code).toBe('ERR_BAD_PASSWORD');
    }
  });

  it('asks its callback only when it needs a password, and says what for', async () => {
    const ask = vi.fn(async () => password);
    await open(plain, { password: ask });
    await open(await write(), { password: ask, source: 'k.pem' });
    expect(ask.mock.calls).toEqual([['k.pem']]);
    await expect(open(await write(), { password: undefined })).rejects.toThrow(withCode('ERR_PASSWORD_REQUIRED'));
  });

  it("leaves the caller's password unwiped", async () => {
    const bytes = Buffer.from(password);
    await open(await write({ password: bytes }), { password: bytes });
    expect(String(bytes)).toBe(password);
  });

  it('is refused before any work if it asks for too much', async () => {
    const pbe = der.sequence(
      der.oid('1.2.840.113549.1.12.1.3'),
      der.sequence(der.octets(new Uint8Array(8)), der.integer(2 ** 40)),
    );
    await expect(open(der.sequence(pbe, der.octets(new Uint8Array(16))))).rejects.toThrow(withCode('ERR_LIMIT'));
    const scrypt = await write({ scrypt: { N: 1024, r: 1, p: 1 } });
    await expect(open(scrypt, { maxMemory: 100_000 })).rejects.toThrow(withCode('ERR_LIMIT'));
    await expect(open(scrypt, { maxIterations: 100 })).rejects.toThrow(withCode('ERR_LIMIT'));
  });

  it.each([
    { format: 'jwk' },
    { format: 'msblob' },
    { format: 'traditional', encoding: 'der' },
    { cipher: 'aes-256-cbc', password: undefined },
  ])('is never written in the clear instead, with %j', async (options) => {
    await expect(write(options)).rejects.toThrow(/cannot be encrypted|needs a password/);
  });

  it.each([
    {},
    { cipher: 'PBE-SHA1-3DES' },
    { cipher: 'PBE-MD2-DES' },
    { cipher: 'rc2-cbc' },
    { cipher: 'aes-128-gcm' },
    { scrypt: { N: 4, r: 1, p: 1 } },
  ])('under %j ends in a key or one of our errors when it is damaged', async (options) => {
    const file = await write({ ...options, encoding: 'der' });
    expect(await survivesMutation(file, (bytes) => open(bytes, { maxIterations: 300 }), 150)).toBeGreaterThan(0);
  });
});
