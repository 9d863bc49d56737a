import type { Registry } from '@cipherbay/core';
import {
  generateDsaParameters,
  generateKey,
  type KeySpec,
  namedDhGroup,
  type SignatureParams,
} from '@cipherbay/core/keys';
import type { Benchmark } from './benchmark.ts';

type Family = Exclude<Benchmark['family'], 'symmetric'>;
type Spec = (registry: Registry, primes: number | undefined) => KeySpec | Promise<KeySpec>;
type Row = readonly [word: string, family: Family, index: number, bits: number, name: string, spec: Spec];

const SIGNATURES: Partial<Record<Family, SignatureParams>> = {
  rsa: { scheme: 'rsa-pkcs1', digest: 'sha256' },
  dsa: { scheme: 'dsa', digest: 'sha256' },
  ecdsa: { scheme: 'ecdsa', digest: 'sha256' },
  eddsa: { scheme: 'eddsa' },
};

/** Curves by the end of their word, with the place and the name that OpenSSL gives each. */
const RARE_CURVES = [
  ['p160', 0, 'secp160r1', 'secp160r1'],
  ['p192', 1, 'nistp192', 'p-192'],
  ['p224', 2, 'nistp224', 'p-224'],
  ...['256r1', '256t1', '384r1', '384t1', '512r1', '512t1'].map(
    (set, i) => [`brp${set}`, 16 + i, `brainpoolP${set}`, `brainpoolp${set}`] as const,
  ),
] as const;

const rareCurves = (['ecdsa', 'ecdh'] as const).flatMap((family) =>
  RARE_CURVES.map(([word, index, name, curve]): Row => {
    const bits = Number(/\d+/.exec(word)![0]);
    return [`${family}${word}`, family, index, bits, name, () => ({ type: 'ec', curve })];
  }),
);

/** These are timed only when named. RSA keys of such sizes take minutes to make. */
const ON_REQUEST = ['rsa7680', 'rsa15360', ...rareCurves.map(([word]) => word)];

const nist = (family: Family): Row[] =>
  ([256, 384, 521] as const).map((bits, i) => [
    `${family}p${bits}`,
    family,
    3 + i,
    bits,
    `nistp${bits}`,
    () => ({ type: 'ec', curve: `p-${bits}` }),
  ]);

const rows: readonly Row[] = [
  ...[512, 1024, 2048, 3072, 4096, 7680, 15_360].map((bits, i): Row => [
    `rsa${bits}`,
    'rsa',
    i,
    bits,
    'rsa',
    (_, primes) => ({ type: 'rsa', bits, primes }),
  ]),
  ...[512, 1024, 2048].map((bits, i): Row => [
    `dsa${bits}`,
    'dsa',
    i,
    bits,
    'dsa',
    async (registry) => ({ type: 'dsa', parameters: await generateDsaParameters(registry, { bits }) }),
  ]),
  ...nist('ecdsa'),
  ...nist('ecdh'),
  ...rareCurves,
  ['ecdhx25519', 'ecdh', 22, 253, 'X25519', () => ({ type: 'x25519' })],
  ['ecdhx448', 'ecdh', 23, 448, 'X448', () => ({ type: 'x448' })],
  ['ed25519', 'eddsa', 0, 253, 'Ed25519', () => ({ type: 'ed25519' })],
  ['ed448', 'eddsa', 1, 456, 'Ed448', () => ({ type: 'ed448' })],
  ...[2048, 3072, 4096, 6144, 8192].map((bits, i): Row => [
    `ffdh${bits}`,
    'ffdh',
    i,
    bits,
    'ffdh',
    () => ({ type: 'dh', parameters: namedDhGroup(`ffdhe${bits}`) }),
  ]),
];

function benchmarkOf([, family, index, bits, name, spec]: Row, primes: number | undefined): Benchmark {
  const params = SIGNATURES[family];
  return {
    family,
    index,
    name,
    bits,
    cases: (params ? ['sign', 'verify'] : ['derive']).map((label) => ({ label })),
    async prepare(registry, engine) {
      const wanted = await spec(registry, primes);
      const key = await generateKey(registry, wanted);
      if (!params) {
        const peer = (await generateKey(registry, wanted)).publicKey;
        return [() => key.derive(peer, { engine })];
      }
      const message = registry.randomBytes(20);
      const signature = await key.sign(params, message, { engine });
      return [
        () => key.sign(params, message, { engine }),
        () => key.publicKey.verify(params, message, signature, { engine }),
      ];
    },
  };
}

export const publicKeyWords = rows.map(([word]) => word).filter((word) => !ON_REQUEST.includes(word));

/** The benchmarks that a word such as `rsa2048` or `ecdsa` stands for. */
export function publicKeyBenchmarks(typed: string, primes: number | undefined): Benchmark[] {
  const chosen = rows.filter(([word, family]) => word === typed || (family === typed && !ON_REQUEST.includes(word)));
  return chosen.map((row) => benchmarkOf(row, primes));
}
