// Values that the standards themselves print. They anchor the algorithms for which no second implementation is at hand.
import type { CipherOptions, Registry } from '@cipherbay/core';
import { encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { hashPassword } from '@cipherbay/core/passwd';
import { checksOf, type Suite } from '../check.ts';
import { expectBytes } from '../expect.ts';

type Compute = (registry: Registry, algorithm: string) => Uint8Array;

const hashOf =
  (text: string): Compute =>
  (registry, name) =>
    registry.digest(name).hash(encodeUtf8(text));

function decrypting(key: string, ciphertext: string, options?: CipherOptions): Compute {
  return (registry, name) =>
    registry.cipher(name).decrypt(fromHex(key), undefined, fromHex(ciphertext), { ...options, padding: false });
}

const scrypt: Compute = (registry) =>
  registry.scrypt().derive(new Uint8Array(0), new Uint8Array(0), { N: 16, r: 1, p: 1 }, 16);
const filled = (length: number, byte: number): Uint8Array => new Uint8Array(length).fill(byte);
const argon2: Compute = (registry, name) =>
  registry
    .kdf(name)
    .derive(
      { password: filled(32, 1), salt: filled(16, 2), secret: filled(8, 3), associatedData: filled(12, 4), memory: 32 },
      32,
    );
const crypt: Compute = (registry) => encodeUtf8(hashPassword(registry, 'password', { scheme: 'des', salt: 'xx' }));

const DIGITS = '1234567890'.repeat(8);
const COUNTING = '000102030405060708090a0b0c0d0e0f';
const UP_AND_DOWN = '0123456789abcdeffedcba9876543210';
const CAST_KEY = '0123456712345678234567893456789a';

const VALUES: readonly [algorithm: string, source: string, compute: Compute, expected: string][] = [
  ['md2', 'RFC 1319', hashOf(DIGITS), 'd5976f79d83d3a0dc9806c3c66f3efd8'],
  ['md4', 'RFC 1320', hashOf(DIGITS), 'e33b4ddc9c38f2199c3e7b164fcc0536'],
  ['md5', 'RFC 1321', hashOf(DIGITS), '57edf4a22be3c955ac49da2e2107b67a'],
  [
    'sha',
    'FIPS 180',
    hashOf('abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq'),
    'd2516ee1acfa5baf33dfc1c471e438449ef134c8',
  ],
  ['sha1', 'FIPS 180-2', hashOf('abc'), 'a9993e364706816aba3e25717850c26c9cd0d89d'],
  ['sha256', 'FIPS 180-2', hashOf('abc'), 'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'],
  ['sm3', 'GB/T 32905', hashOf('abc'), '66c7f0f462eeedd9d1f2d46bdc10e4e24167c4875cf2f7a2297da02b8f4ba8e0'],
  [
    'aes-128-ecb',
    'FIPS 197',
    decrypting(COUNTING, '69c4e0d86a7b0430d8cdb78070b4c55a'),
    '00112233445566778899aabbccddeeff',
  ],
  [
    'aes-128-wrap',
    'RFC 3394',
    decrypting(COUNTING, '1fa68b0a8112b447aef34bd8fb5a7b829d3e862371d2cfe5'),
    '00112233445566778899aabbccddeeff',
  ],
  ['camellia-128-ecb', 'RFC 3713', decrypting(UP_AND_DOWN, '67673138549669730857065648eabe43'), UP_AND_DOWN],
  [
    'aria-128-ecb',
    'RFC 5794',
    decrypting(COUNTING, 'd718fbd6ab644c739da95f3be6451778'),
    '00112233445566778899aabbccddeeff',
  ],
  ['seed-ecb', 'RFC 4269', decrypting('00'.repeat(16), '5ebac6e0054e166819aff1cc6d346cdb'), COUNTING],
  ['sm4-ecb', 'GB/T 32907', decrypting(UP_AND_DOWN, '681edf34d206965e86b3e94f536e4246'), UP_AND_DOWN],
  ['cast5-ecb', 'RFC 2144', decrypting(CAST_KEY, '238b4fe5847e44b2'), '0123456789abcdef'],
  [
    'rc2-ecb',
    'RFC 2268',
    decrypting('0000000000000000', 'ebb773f993278eff', { effectiveKeyBits: 63 }),
    '0000000000000000',
  ],
  [
    'des3-wrap',
    'RFC 3217',
    decrypting(
      '255e0d1c07b646dfb3134cc843ba8aa71f025b7c0838251f',
      '690107618ef092b3b48ca1796b234ae9fa33ebb4159604037db5d6a84eb3aac2768c632775a467d4',
    ),
    '2923bf85e06dd6ae529149f1f1bae9eab3a7da3d860d3e98',
  ],
  ['scrypt', 'RFC 7914', scrypt, '77d6576238657b203b19ca42c18a0497'],
  ['argon2d', 'RFC 9106', argon2, '512b391b6f1162975371d30919734294f868e3be3984f3c1a13a4db9fabe4acb'],
  ['argon2i', 'RFC 9106', argon2, 'c814d9d1dc7f37aa13f0d77f2494bda1c8de6b016dd388d29952a4c4672b6ce8'],
  ['argon2id', 'RFC 9106', argon2, '0d640df58d78766c08c037a34a8b53c9d01ef0452d75b65eb52520e96b01e659'],
  // The text xxj31ZMTZzkVA.
  ['des-crypt', 'crypt(3)', crypt, '78786a33315a4d545a7a6b5641'],
];

export const publishedSuite: Suite = ({ registry, algorithms }) =>
  VALUES.filter(([algorithm]) => algorithms.some(({ name }) => name === algorithm)).flatMap(
    ([algorithm, source, compute, expected]) =>
      checksOf(algorithm, {
        'gives the published value': () => expectBytes(compute(registry, algorithm), fromHex(expected), source),
      }),
  );
