import type { BlockCipherImplementation, CipherInfo, CipherOptions, Registry } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { checksOf, type Suite } from '../check.ts';
import { expectBytes, expectRefusal } from '../expect.ts';
import { flipped, sample, unaligned } from '../samples.ts';
import { contractChecks } from './contract.ts';
import { knownAnswers, longLength, questionsFor } from './known-answers.ts';
import { inverseOf, outputFor, prepared, type Procedure } from './procedure.ts';
import { expectRange, SIZES } from './sizes.ts';

interface Setting extends CipherOptions {
  readonly key?: Uint8Array;
  readonly iv?: Uint8Array;
}

/** The nearest length that the cipher takes. */
function fit({ mode, blockSize }: CipherInfo, length: number, padding = true): number {
  if (mode === 'wrap-pad') return Math.max(1, length);
  if (mode === 'wrap') return Math.max(16, length - (length % 8));
  return padding ? length : length - (length % blockSize);
}

function bothWays(registry: Registry, info: CipherInfo, setting: Setting = {}): [Procedure, Procedure] {
  const cipher = registry.cipher(info.name);
  const { key: usualKey = sample(info.keyLength, 1), iv: usualIv = sample(info.ivLength, 2), ...options } = setting;
  const forward: Procedure = {
    inputs: [usualKey, usualIv],
    message: (length) => sample(fit(info, length, setting.padding)),
    prepare: (key, iv) => ({
      whole: (message) => cipher.encrypt(key, iv, message, options),
      start: () => cipher.createEncryptor(key, iv, options),
    }),
  };
  const inverse = inverseOf(forward, (key, iv) => ({
    whole: (message) => cipher.decrypt(key, iv, message, options),
    start: () => cipher.createDecryptor(key, iv, options),
  }));
  return [forward, inverse];
}

/** IVs whose counter, a few blocks in, carries out of 32, 64 or 128 bits. */
function counterEdges({ name, mode, ivLength }: CipherInfo): Uint8Array[] {
  if (name === 'chacha20') return [sample(16).fill(0xff, 0, 4).fill(0xfd, 0, 1)];
  return mode === 'ctr' ? [4, 8, 16].map((width) => sample(ivLength).fill(0xff, -width).fill(0xfd, -1)) : [];
}

function otherSettings(info: CipherInfo): Setting[] {
  const keyLengths = info.keyLengthRange ? [...info.keyLengthRange, 10, 11] : [];
  return [
    { padding: false },
    ...keyLengths.map((length) => ({ key: sample(length, 1) })),
    ...counterEdges(info).map((iv) => ({ iv })),
    ...(info.primitive === 'rc2' ? [{ effectiveKeyBits: 63 }, { effectiveKeyBits: 1024 }] : []),
  ];
}

export function expectRoundTrips(pairs: readonly [Procedure, Procedure][], long: number): void {
  pairs.forEach(([forward, inverse], i) => {
    for (const length of [0, 1, 16, 127, 128, 129, i === 0 ? long : 700]) {
      expectBytes(outputFor(inverse, length), forward.message(length), `a message of ${length} bytes`);
    }
  });
}

async function expectSizes(
  registry: Registry,
  { name, mode, keyLength, keyLengthRange, ivLength }: CipherInfo,
): Promise<void> {
  const encrypt = (key: Uint8Array, iv: Uint8Array): unknown => registry.cipher(name).encrypt(key, iv, sample(32));
  await expectRange('ERR_KEY_LENGTH', 'a key', keyLengthRange ?? [keyLength, keyLength], (key) =>
    encrypt(key, sample(ivLength)),
  );
  await expectRange('ERR_IV_LENGTH', 'an IV', [ivLength, ivLength], (iv) => encrypt(sample(keyLength), iv));
  if (mode.startsWith('wrap')) encrypt(sample(keyLength), sample(0));
}

async function expectWrapIntegrity(unwrap: Procedure): Promise<void> {
  const wrapped = unwrap.message(24);
  for (let i = 0; i < wrapped.length; i++) {
    await expectRefusal('ERR_AUTHENTICATION', `byte ${i} changed`, () => prepared(unwrap).whole(flipped(wrapped, i)));
  }
}

export const cipherSuite: Suite = function* ({ registry, algorithms }) {
  for (const info of algorithms.filter((known) => known.kind === 'cipher')) {
    const { name } = info;
    const [encrypt, decrypt] = bothWays(registry, info);
    const others = otherSettings(info).map((setting) => bothWays(registry, info, setting));
    // The triple-DES wrap draws a random IV, so only its decryption can be repeated.
    const isRandomised = name === 'des3-wrap';
    if (!isRandomised)
      yield knownAnswers(
        name,
        questionsFor(
          name,
          encrypt,
          others.map(([forward]) => forward),
        ),
      );
    yield* contractChecks(name, ...(isRandomised ? [decrypt] : [encrypt, decrypt]));
    yield* checksOf(name, {
      'decrypts what it encrypts': () => expectRoundTrips([[encrypt, decrypt], ...others], longLength(name)),
      [SIZES]: () => expectSizes(registry, info),
      ...(info.mode.startsWith('wrap') && { 'refuses data that was changed': () => expectWrapIntegrity(decrypt) }),
    });
  }
};

/** An engine's whole modes can hide its bare block cipher from the registry, so this calls it directly. */
function expectBlocks(
  registry: Registry,
  { name, keyLength, blockSize }: CipherInfo,
  primitive: BlockCipherImplementation,
): void {
  const key = sample(keyLength, 1);
  const schedule = primitive.withKey(key, {});
  wipe(key);
  for (const direction of ['encrypt', 'decrypt'] as const) {
    for (const blocks of [1, 9, Math.ceil(longLength(name) / blockSize)]) {
      const input = sample(blocks * blockSize);
      const expected = registry.cipher(name)[direction](sample(keyLength, 1), undefined, input, { padding: false });
      const [apart, inPlace] = [unaligned(new Uint8Array(input.length), 3), copyBytes(input)];
      schedule[direction](unaligned(input, 1), apart);
      schedule[direction](inPlace, inPlace);
      expectBytes(apart, expected, `${direction}ing ${blocks} blocks`);
      expectBytes(inPlace, expected, `${direction}ing ${blocks} blocks in place`);
    }
  }
}

export const blockCipherSuite: Suite = function* ({ engine, registry, algorithms }) {
  for (const info of algorithms) {
    const primitive = info.kind === 'cipher' && info.mode === 'ecb' && engine.blockCiphers?.[info.primitive ?? ''];
    if (primitive)
      yield* checksOf(info.name, { 'works as a bare block cipher': () => expectBlocks(registry, info, primitive) });
  }
};
