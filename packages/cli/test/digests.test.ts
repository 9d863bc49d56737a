import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { describeWith, OPENSSL, scratchFolder } from '../../../test/support/system.ts';
import { cipherbay, expectSame, refusal, run } from './cli.ts';

const KEY = '000102030405060708090a0b0c0d0e0f';
const words = (line) => line.split(' ');

function folderWithFiles() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'data'), Buffer.alloc(300_001, 'cipherbay'));
  writeFileSync(join(cwd, 'two\nlines'), '');
  return { cwd, input: 'one\n\ntwo\n' };
}

describeWith(OPENSSL, 'the same output as OpenSSL', () => {
  it.each([
    'dgst data',
    'dgst -engine_impl -sha512-256 -c',
    'sha3-256 -r data two\nlines',
    'dgst -shake128 -xoflen 70 -binary data',
    'dgst -sha1 -hmac key data',
    'dgst -hmac key',
    'dgst -fips-fingerprint data',
    `dgst -mac CMAC -macopt cipher:aes-128-cbc -macopt hexkey:${KEY} data`,
    `dgst -sha1 -mac siphash -macopt hexkey:${KEY} data`,
    'mac -digest SHA384 -macopt key:secret -in data HMAC',
    `mac -cipher AES-128-GCM -macopt hexkey:${KEY} -macopt hexiv:${KEY} -binary GMAC`,
    `mac -macopt hexkey:${KEY} -macopt custom:tag -macopt size:20 KMAC128`,
    'kdf -keylen 32 -digest SHA256 -kdfopt key:k -kdfopt salt:s -kdfopt mode:EXTRACT_ONLY HKDF',
    'kdf -keylen 20 -digest SHA512 -kdfopt pass:p -kdfopt hexsalt:00ff -kdfopt iter:3 -binary PBKDF2',
    'kdf -keylen 40 -digest MD5-SHA1 -kdfopt secret:abc -kdfopt seed:x -kdfopt hexseed:01 TLS1-PRF',
    'kdf -keylen 40 -mac HMAC -digest SHA256 -kdfopt key:abcd -kdfopt salt:l -kdfopt info:c KBKDF',
    'kdf -keylen 40 -digest SHA1 -kdfopt key:abcd -kdfopt info:c SSKDF',
    'kdf -keylen 40 -digest SHA1 -kdfopt key:k -kdfopt xcghash:h -kdfopt session_id:s -kdfopt type:C SSHKDF',
    'kdf -keylen 24 -digest SHA1 -kdfopt key:abcd -kdfopt cekalg:AES-192-WRAP -kdfopt ukm:u X942KDF-ASN1',
    'kdf -keylen 9 -digest SHA256 -kdfopt key:k -kdfopt prefix:p -kdfopt label:l -kdfopt mode:EXPAND_ONLY TLS13-KDF',
    `kdf -keylen 16 -cipher AES-128-CBC -kdfopt hexkey:${KEY} -kdfopt constant:c KRB5KDF`,
    'mac -macopt digest:md5 -digest sha1 -macopt key:a -macopt hexkey:00 -in data HMAC',
    'mac -digest md5 -digest sha1 -macopt digest:sha256 -macopt key:a -in data HMAC',
    'kdf -keylen 8 -kdfopt pass:p -kdfopt salt:s -kdfopt iter:1 -kdfopt iter:2 PBKDF2',
    'passwd -6 -salt rounds=1001$salt -table -reverse first second',
    'passwd -aixmd5 -salt salt -stdin -table',
  ])('%j', (line) => expectSame(words(line), folderWithFiles()));
});

describe('dgst', () => {
  it('goes on after a file that it cannot read, and then fails', () => {
    const { status, stdout, stderr } = run(words('md5 -r missing data'), folderWithFiles());
    expect([status, String(stdout).slice(32)]).toEqual([1, ' *data\n']);
    expect(stderr).toMatch(/missing: no such file/i);
  });
});

describe('options', () => {
  it.each([
    ['mac -macopt key:k -macopt digest:sha1 -macopt digets:md5 HMAC', /no option "digets".*digest/],
    ['mac -macopt key:k HMAC', /digest:VALUE is needed/],
    ['kdf -keylen 8 HKDG', /unknown KDF.*HKDF/],
    ['dgst -mac hmac -macopt key:k -macopt digest:sha1', /flag such as -sha1/],
    ['dgst -hmac k -macopt key:other', /needs -mac/],
    ['dgst -xoflen 5', /for SHAKE/],
    ['rand 1Q', /not a positive number/],
    ['passwd -5 -6 x', /one scheme/],
  ])('%j is refused', (line, message) => expect(refusal(words(line), { input: '' })).toMatch(message));
});

describe('rand', () => {
  it('adds a seed file to the randomness, and does not replace it', () => {
    const options = folderWithFiles();
    const [first, second] = [1, 2].map(() => String(cipherbay(words('rand -rand data -hex 70000'), options)));
    expect(first).toMatch(/^[\da-f]{140000}\n$/);
    expect(first.slice(0, 32)).not.toBe(second.slice(0, 32));
  });
});
