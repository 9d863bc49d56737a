import { createCipheriv, createHash, createHmac, hkdfSync, pbkdf2Sync, scryptSync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { failure, hex, registry } from './keys/support.ts';

const TEXT = 'né 😀';
const [key, iv, nonce] = [32, 16, 12].map((length) => new Uint8Array(length).fill(length));
const [hmac, cbc, gcm] = [
  registry.hmac('sha256'),
  registry.cipher('aes-256-cbc'),
  registry.aead('aes-256-gcm').withKey(key),
];
const buffer = (bytes) => new Uint8Array(bytes).buffer;
const through = (context, data) => Buffer.concat([context.update(data), context.final()]);

describe.each([
  ['a string', TEXT],
  ['an ArrayBuffer', buffer(Buffer.from(TEXT))],
])('data that is %s', (_, data) => {
  it('is hashed and authenticated as by Node', () => {
    const [digest, tag] = [createHash('sha256'), createHmac('sha256', key)].map((hash) => hash.update(TEXT).digest());
    expect(hex(registry.digest('sha256').hash(data))).toBe(hex(digest));
    expect(hex(registry.digest('sha256').create().update(data).final())).toBe(hex(digest));
    expect(hex(hmac.withKey(key).create().update(data).final())).toBe(hex(tag));
    expect(hmac.withKey(key).verify(data, buffer(tag))).toBe(true);
  });

  it('is encrypted as by Node', () => {
    const expected = through(createCipheriv('aes-256-cbc', key, iv), TEXT);
    expect([cbc.encrypt(key, iv, data), through(cbc.createEncryptor(key, iv), data)].map(hex)).toEqual(
      [expected, expected].map(hex),
    );
    expect(Buffer.from(cbc.decrypt(key, iv, buffer(expected))).toString()).toBe(TEXT);
    const theirs = createCipheriv('aes-256-gcm', key, nonce).setAAD(Buffer.from(TEXT));
    const sealed = Buffer.concat([through(theirs, TEXT), theirs.getAuthTag()]);
    expect(hex(gcm.seal(nonce, data, data))).toBe(hex(sealed));
    expect(hex(through(gcm.createSealer(nonce, { aad: data }), data))).toBe(hex(sealed));
    expect(Buffer.from(gcm.open(nonce, buffer(sealed), data)).toString()).toBe(TEXT);
  });

  it('is a password, a salt or a label as in Node', () => {
    const cost = { N: 2, r: 1, p: 1 };
    expect(hex(registry.hkdf('sha256').derive(data, key, data, 40))).toBe(hex(hkdfSync('sha256', key, TEXT, TEXT, 40)));
    expect(hex(registry.pbkdf2('sha256').derive(data, data, 2, 40))).toBe(hex(pbkdf2Sync(TEXT, TEXT, 2, 40, 'sha256')));
    expect(hex(registry.scrypt().derive(data, data, cost, 40))).toBe(hex(scryptSync(TEXT, TEXT, 40, cost)));
  });
});

it.each([
  ['a key', () => hmac.withKey('k'.repeat(32))],
  ['key material', () => registry.hkdf('sha256').extract(iv, 'secret')],
  ['a nonce', () => gcm.seal('n'.repeat(12), TEXT)],
  ['a tag', () => hmac.withKey(key).verify(TEXT, 't'.repeat(32))],
  ['a ciphertext', () => cbc.decrypt(key, iv, 'c'.repeat(32))],
  ['a ciphertext in pieces', () => cbc.createDecryptor(key, iv).update('c'.repeat(32))],
  ['sealed data in pieces', () => gcm.createOpener(nonce).update('c'.repeat(32))],
])('text is refused as %s, where it would be hex or base64', async (_, call) => {
  expect(await failure(call)).toBe('ERR_INVALID_ARGUMENT');
});
