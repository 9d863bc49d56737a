import { binaryCurves } from './curves/binary.ts';
import { brainpoolCurves } from './curves/brainpool.ts';
import { commonCurves } from './curves/common.ts';
import { olderCurves } from './curves/older.ts';
import { sm2 } from './curves/sm2.ts';
import type { AlgorithmClass } from './info.ts';
import type { ByteKeyInfo, IntegerKeyInfo, KeyInfo } from './key-info.ts';
import { plain } from './plain.ts';

const NIST = '2.16.840.1.101.3.4';

const named = (group: AlgorithmClass, displayName: string, oid: string, ...aliases: string[]) =>
  ({ ...plain('key', group, displayName, oid, ...aliases), oid }) as const;

const integerKeys: readonly IntegerKeyInfo[] = [
  {
    ...named('rsa', 'RSA', '1.2.840.113549.1.1.1', 'rsaEncryption'),
    form: 'rsa',
    otherOids: ['2.5.8.1.1'],
    schemes: ['rsa-pkcs1', 'rsa-pss', 'rsa-x931', 'rsa-oaep', 'rsa-pkcs1-encryption', 'rsa-raw'],
    jwk: { kty: 'RSA' },
  },
  {
    ...named('rsa', 'RSA-PSS', '1.2.840.113549.1.1.10', 'RSASSA-PSS', 'rsassaPss'),
    form: 'rsa',
    servedBy: 'rsa',
    schemes: ['rsa-pss'],
  },
  {
    ...named('dsa', 'DSA', '1.2.840.10040.4.1', 'dsaEncryption'),
    form: 'finite-field',
    otherOids: ['1.3.14.3.2.12'],
    schemes: ['dsa'],
  },
  { ...named('dh', 'DH', '1.2.840.113549.1.3.1', 'dhKeyAgreement'), form: 'finite-field', schemes: ['dh'] },
  {
    ...named('dh', 'DHX', '1.2.840.10046.2.1', 'dhpublicnumber', 'X9.42 DH'),
    form: 'finite-field',
    servedBy: 'dh',
    schemes: ['dh'],
  },
];

/** RFC 7748. */
const montgomery = (name: string, arc: number, bits: number, size: number, group: number): ByteKeyInfo => ({
  ...named('ec', name, `1.3.101.${arc}`),
  form: 'octets',
  purpose: 'key agreement',
  schemes: ['ecdh'],
  bits,
  strength: 4 * size,
  sizes: { publicKey: size, privateKey: size, output: size },
  jwk: { kty: 'OKP', name },
  tls: { group },
});

/** RFC 8032. */
const edwards = (name: string, arc: number, size: number, strength: number, code: number): ByteKeyInfo => ({
  ...named('ec', name.toUpperCase(), `1.3.101.${arc}`),
  form: 'octets',
  purpose: 'signatures',
  schemes: ['eddsa'],
  bits: 8 * size,
  strength,
  sizes: { publicKey: size, privateKey: size, output: 2 * size },
  jwk: { kty: 'OKP', name },
  tls: { signature: { code, name: name.toLowerCase() } },
});

type Sizes = [publicKey: number, privateKey: number, output: number];

/** FIPS 203 table 3. */
const mlKem = (set: number, index: number, [publicKey, privateKey, output]: Sizes): ByteKeyInfo => ({
  ...named('ml-kem', `ML-KEM-${set}`, `${NIST}.4.${1 + index}`, `mlkem${set}`),
  form: 'seeded',
  purpose: 'key encapsulation',
  schemes: ['ml-kem'],
  bits: set,
  strength: 128 + 64 * index,
  sizes: { publicKey, privateKey, output, seed: 64 },
  jwk: { kty: 'AKP', name: `ML-KEM-${set}` },
});

/** FIPS 204 table 2. */
const mlDsa = (set: number, index: number, [publicKey, privateKey, output]: Sizes): ByteKeyInfo => ({
  ...named('ml-dsa', `ML-DSA-${set}`, `${NIST}.3.${17 + index}`, `mldsa${set}`),
  form: 'seeded',
  purpose: 'signatures',
  schemes: ['ml-dsa'],
  bits: 8 * publicKey,
  strength: 128 + 64 * index,
  sizes: { publicKey, privateKey, output, seed: 32 },
  maxContext: 255,
  jwk: { kty: 'AKP', name: `ML-DSA-${set}` },
  tls: { signature: { code: 0x0904 + index, name: `mldsa${set}` } },
});

/** FIPS 205 table 2: each set's security parameter, and the length of its signatures. */
const SLH_DSA_SETS = [
  ['128s', 16, 7856],
  ['128f', 16, 17_088],
  ['192s', 24, 16_224],
  ['192f', 24, 35_664],
  ['256s', 32, 29_792],
  ['256f', 32, 49_856],
] as const;

/** RFC 9909, with the digests of RFC 9814 section 4. `digests` are for the smallest sets, and for the rest. */
const slhDsa = (family: string, firstArc: number, digests: [string, string]): ByteKeyInfo[] =>
  SLH_DSA_SETS.map(([set, n, output], index) => ({
    ...named('slh-dsa', `SLH-DSA-${family}-${set}`, `${NIST}.3.${firstArc + index}`),
    form: 'octets',
    purpose: 'signatures',
    schemes: ['slh-dsa'],
    bits: 16 * n,
    strength: 8 * n,
    sizes: { publicKey: 2 * n, privateKey: 4 * n, output },
    barePrivateKey: true,
    maxContext: 255,
    cmsDigest: digests[n === 16 ? 0 : 1],
    jwk: { kty: 'AKP', name: `SLH-DSA-${family}-${set}` },
  }));

/** Every key type and curve that core knows. */
export const keyAlgorithms: readonly KeyInfo[] = [
  ...integerKeys,
  ...commonCurves,
  montgomery('X25519', 110, 253, 32, 29),
  montgomery('X448', 111, 448, 56, 30),
  edwards('Ed25519', 112, 32, 128, 0x0807),
  { ...edwards('Ed448', 113, 57, 224, 0x0808), cmsDigest: 'shake256' },
  mlKem(512, 0, [800, 1632, 768]),
  mlKem(768, 1, [1184, 2400, 1088]),
  mlKem(1024, 2, [1568, 3168, 1568]),
  mlDsa(44, 0, [1312, 2560, 2420]),
  mlDsa(65, 1, [1952, 4032, 3309]),
  mlDsa(87, 2, [2592, 4896, 4627]),
  ...slhDsa('SHA2', 20, ['sha256', 'sha512']),
  ...slhDsa('SHAKE', 26, ['shake128', 'shake256']),
  ...brainpoolCurves,
  sm2,
  ...olderCurves,
  ...binaryCurves,
];
