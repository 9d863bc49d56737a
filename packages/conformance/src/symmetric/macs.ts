import type { MacInfo, MacKey, MacOptions, Registry } from '@cipherbay/core';
import { type Check, checksOf, type Suite } from '../check.ts';
import { sample } from '../samples.ts';
import { contractChecks } from './contract.ts';
import { knownAnswers, questionsFor } from './known-answers.ts';
import type { Procedure } from './procedure.ts';
import { expectRange, SIZES } from './sizes.ts';

function authenticating(withKey: (...inputs: Uint8Array[]) => MacKey, ...inputs: Uint8Array[]): Procedure {
  return {
    inputs,
    message: sample,
    prepare(...given) {
      const key = withKey(...given);
      return { whole: (message) => key.compute(message), start: () => key.create(), wipe: () => key.wipe() };
    },
  };
}

function macChecks(name: string, usual: Procedure, variants: readonly Procedure[] = []): Check[] {
  return [knownAnswers(name, questionsFor(name, usual, variants)), ...contractChecks(name, usual)];
}

/** Each option at a value that is not its default. */
const OPTIONS: MacOptions = {
  size: 8,
  custom: sample(5),
  salt: sample(7),
  xof: true,
  compressionRounds: 1,
  finalRounds: 3,
};

/** With r = 2, the all-ones block leaves Poly1305's sum just over its prime, and adding s carries (RFC 8439 appendix A.3). */
function poly1305Edges(withKey: (key: Uint8Array) => MacKey): Procedure[] {
  const keys = [new Uint8Array(32).fill(0xff), new Uint8Array(32).fill(2, 0, 1).fill(0xff, 16)];
  const message = (length: number): Uint8Array => new Uint8Array(length || 16).fill(0xff);
  return keys.map((key) => ({ ...authenticating(withKey, key), message }));
}

function standAloneChecks(registry: Registry, { name, keyLengthRange, options = {} }: MacInfo): Check[] {
  const keyed = (chosen?: MacOptions) => (key: Uint8Array) => registry.mac(name).withKey(key, chosen);
  const key = sample(Math.min(32, keyLengthRange?.[1] ?? 32), 1);
  const variants = [
    ...(keyLengthRange ?? []).map((length) => authenticating(keyed(), sample(length, 1))),
    ...(Object.keys(options) as (keyof MacOptions)[]).map((option) =>
      authenticating(keyed({ [option]: OPTIONS[option] }), key),
    ),
    ...(name === 'poly1305' ? poly1305Edges(keyed()) : []),
  ];
  const checks = macChecks(name, authenticating(keyed(), key), variants);
  if (!keyLengthRange) return checks;
  const use = (bytes: Uint8Array): unknown => keyed()(bytes).compute(key);
  return [...checks, ...checksOf(name, { [SIZES]: () => expectRange('ERR_KEY_LENGTH', 'a key', keyLengthRange, use) })];
}

export const macSuite: Suite = function* ({ engine, registry, algorithms }) {
  for (const info of algorithms) {
    const { name } = info;
    if (info.kind === 'digest' && !info.xof) {
      const withLength = (length: number): Procedure =>
        authenticating((key) => registry.hmac(name).withKey(key), sample(length, 1));
      yield* macChecks(`hmac-${name}`, withLength(20), [0, info.blockSize, info.blockSize + 1, 300].map(withLength));
    } else if (info.kind === 'cipher' && info.mode === 'cbc' && engine.blockCiphers?.[info.primitive ?? '']) {
      yield* macChecks(
        `cmac-${name}`,
        authenticating((key) => registry.cmac(name).withKey(key), sample(info.keyLength, 1)),
      );
    } else if (info.kind === 'aead' && info.mode === 'gcm') {
      const withKey = (key: Uint8Array, nonce: Uint8Array): MacKey => registry.gmac(name).withKey(key, { nonce });
      const withNonce = (length: number): Procedure =>
        authenticating(withKey, sample(info.keyLength, 1), sample(length, 2));
      yield* macChecks(`gmac-${name}`, withNonce(12), [withNonce(17)]);
    } else if (info.kind === 'mac' && engine.macs?.[name]) {
      yield* standAloneChecks(registry, info);
    }
  }
};
