import type { Catalogue, EngineChoice, Registry } from '@cipherbay/core';
import type { Benchmark } from './benchmark.ts';

export interface SymmetricOptions {
  readonly bytes: number | undefined;
  readonly misalign: number | undefined;
  readonly decrypt: boolean;
  /** Seal each buffer as a TLS record is sealed. */
  readonly aead: boolean;
}

const SIZES = [16, 64, 256, 1024, 8192, 16_384];
const RECORD_SIZES = [2, 31, 136, 1024, 8192, 16_384];

/** Given a buffer, sets up the operation on it. */
type Work = (registry: Registry, choice: EngineChoice, data: Uint8Array, options: SymmetricOptions) => () => unknown;

/** Keys that are not weak, and whose parts differ, as triple DES needs. */
const filler = (length: number): Uint8Array => Uint8Array.from({ length }, (_, i) => 37 * i + 1);

const hash =
  (name: string): Work =>
  (registry, choice, data) =>
  () =>
    registry.digest(name, choice).hash(data);

const encrypt =
  (name: string): Work =>
  (registry, choice, data, { decrypt }) => {
    const cipher = registry.cipher(name, choice);
    const [key, iv] = [filler(cipher.info.keyLength), filler(cipher.info.ivLength)];
    if (cipher.info.mode.startsWith('wrap')) return () => cipher.encrypt(key, iv, data);
    const context = cipher[decrypt ? 'createDecryptor' : 'createEncryptor'](key, iv, { padding: false });
    return () => context.update(data);
  };

const seal =
  (name: string): Work =>
  (registry, choice, data, options) => {
    const aead = registry.aead(name, choice);
    const key = aead.withKey(filler(aead.info.keyLength));
    const [nonce, header] = [filler(aead.info.nonceLength), filler(options.aead ? 13 : 0)];
    const sealed = key.seal(nonce, data, header);
    return options.decrypt ? () => key.open(nonce, sealed, header) : () => key.seal(nonce, data, header);
  };

const hmac =
  (name: string): Work =>
  (registry, choice, data) => {
    const key = registry.hmac(name, choice).withKey(filler(16));
    return () => key.compute(data);
  };

const cmac =
  (name: string): Work =>
  (registry, choice, data) => {
    const key = registry.cmac(name, choice).withKey(filler(registry.catalogue.get('cipher', name).keyLength));
    return () => key.compute(data);
  };

const ghash: Work = (registry, choice, data) => {
  const context = registry
    .gmac('aes-128-gcm', choice)
    .withKey(filler(16), { nonce: filler(12) })
    .create();
  return () => context.update(data);
};

const random: Work = (registry, choice, data) => () => registry.randomBytes(data.length, choice);

type Row = [index: number, name: string, work: Work, ...otherWords: string[]];

const rows: Row[] = [
  [0, 'md2', hash('md2')],
  [1, 'mdc2', hash('mdc2')],
  [2, 'md4', hash('md4')],
  [3, 'md5', hash('md5')],
  [4, 'sha1', hash('sha1'), 'sha'],
  [5, 'rmd160', hash('ripemd160'), 'ripemd', 'ripemd160'],
  [6, 'sha256', hash('sha256'), 'sha'],
  [7, 'sha512', hash('sha512'), 'sha'],
  [9, 'hmac(md5)', hmac('md5'), 'hmac'],
  [10, 'des-cbc', encrypt('des-cbc'), 'des'],
  [11, 'des-ede3', encrypt('des-ede3-cbc'), 'des'],
  [12, 'rc4', encrypt('rc4')],
  [13, 'idea-cbc', encrypt('idea-cbc'), 'idea'],
  [15, 'rc2-cbc', encrypt('rc2-cbc'), 'rc2'],
  [17, 'blowfish', encrypt('bf-cbc'), 'bf', 'bf-cbc'],
  [18, 'cast-cbc', encrypt('cast5-cbc'), 'cast', 'cast5'],
  ...[128, 192, 256].map((bits, i): Row => [19 + i, `aes-${bits}-cbc`, encrypt(`aes-${bits}-cbc`), 'aes']),
  [26, 'ghash', ghash],
  [27, 'rand', random],
];

function benchmarkOf([index, name, work]: Row, options: SymmetricOptions): Benchmark {
  const sizes = options.bytes === undefined ? (options.aead ? RECORD_SIZES : SIZES) : [options.bytes];
  const offset = options.misalign ?? 0;
  return {
    family: 'symmetric',
    index,
    name,
    cases: sizes.map((bytes) => ({ label: `${bytes} bytes`, bytes })),
    prepare: (registry, engine) =>
      sizes.map((size) => work(registry, { engine }, new Uint8Array(offset + size).subarray(offset), options)),
  };
}

export const symmetricWords = rows.map(([, name, , ...others]) => (others.at(-1) === 'hmac' ? 'hmac' : name));

/** The benchmarks that a word such as `aes` stands for. Beyond OpenSSL's words, any digest or cipher is one. */
export function symmetricBenchmarks(catalogue: Catalogue, word: string, options: SymmetricOptions): Benchmark[] {
  const listed = rows.filter(([, name, , ...others]) => word === name || others.includes(word));
  if (listed.length > 0) return listed.map((row) => benchmarkOf(row, options));
  return ['digest', 'cipher', 'aead'].includes(catalogue.find(word)?.kind ?? '')
    ? [evpBenchmark(catalogue, word, options)]
    : [];
}

export function evpBenchmark(catalogue: Catalogue, typed: string, options: SymmetricOptions): Benchmark {
  const info = catalogue.find(typed);
  if (info?.kind === 'digest') return benchmarkOf([25, typed, hash(typed)], options);
  if (info?.kind === 'aead') return benchmarkOf([25, info.displayName, seal(typed)], options);
  return benchmarkOf([25, catalogue.get('cipher', typed).displayName, encrypt(typed)], options);
}

export function macBenchmark(mac: 'hmac' | 'cmac', name: string, options: SymmetricOptions): Benchmark {
  return benchmarkOf(mac === 'hmac' ? [9, `hmac(${name})`, hmac(name)] : [28, `cmac(${name})`, cmac(name)], options);
}
