import { createRegistry } from '@cipherbay/core';
import { memorySource, readAll } from '@cipherbay/core/bio';
import { unsafeDecryptEncFile, unsafeEncryptEncFile } from '@cipherbay/core/envelope';
import { jsEngine } from '@cipherbay/engine-js';
import { expect, it } from 'vitest';
import { survivesMutation } from '../../../test/support/mutate.ts';
import { describeWith, OPENSSL, openssl } from '../../../test/support/system.ts';

const registry = createRegistry([jsEngine()]);
const plain = Buffer.from('a message of more than one block');
const base = { cipher: 'aes-128-cbc', password: 'pässword' };

const through = (operation) => async (bytes, options) =>
  Buffer.from(await readAll(await operation(registry, memorySource(bytes), { ...base, ...options })));
const [encrypt, decrypt] = [through(unsafeEncryptEncFile), through(unsafeDecryptEncFile)];

describeWith(OPENSSL, 'enc files beside OpenSSL', () => {
  it.each([
    ['-pbkdf2', {}],
    ['-iter 3 -md sha1', { iterations: 3, digest: 'sha1' }],
    ['-md md5', { kdf: 'bytes-to-key', digest: 'md5' }],
    ['-iter 1 -nosalt -nopad', { iterations: 1, salt: new Uint8Array(), padding: false }],
    ['-iter 1 -S 0101010101010101', { iterations: 1, salt: new Uint8Array(8).fill(1) }],
    [`-iter 1 -K ${'02'.repeat(16)}`, { iterations: 1, key: new Uint8Array(16).fill(2) }],
  ])('each opens what the other wrote with %s', async (flags, options) => {
    const args = ['enc', '-aes-128-cbc', '-k', base.password, ...flags.split(' ')];
    expect(await decrypt(openssl(args, { input: plain }), options)).toEqual(plain);
    expect(openssl([...args, '-d'], { input: await encrypt(plain, options) })).toEqual(plain);
  });
});

it.each([
  [{ password: undefined }, /needs a password or a key/],
  [{ kdf: 'bytes-to-key', iterations: 5 }, /iterations needs the kdf pbkdf2/],
  [{ saltLength: 0 }, /saltLength is a whole number/],
  [{ iter: 5 }, /unknown enc file option "iter"/],
])('refuses the options %j', (options, message) => expect(encrypt(plain, options)).rejects.toThrow(message));

it('fails cleanly on a damaged file', async () => {
  const options = { iterations: 1 };
  await survivesMutation(await encrypt(plain, options), (bytes) => decrypt(bytes, options));
});
