import { concatBytes, copyBytes } from '@cipherbay/core/bytes';
import { type Check, checksOf, type Suite } from '../check.ts';
import { expectBytes } from '../expect.ts';
import { sample, unaligned } from '../samples.ts';
import { knownAnswers } from './known-answers.ts';

/** `cost` is small, and each KDF reads it in its own way. */
type Derive = (secret: Uint8Array, salt: Uint8Array, cost: number, length: number) => Uint8Array;

function kdfChecks(algorithm: string, derive: Derive): Check[] {
  const [secret, salt] = [sample(11, 1), sample(13, 2)];
  const usual = (first: Uint8Array, second: Uint8Array): Uint8Array => derive(first, second, 3, 45);
  return [
    knownAnswers(algorithm, {
      'empty inputs': () => [usual(sample(0), sample(0))],
      'long inputs': () => [64, 128, 129, 300].map((length) => usual(sample(length, 1), sample(length, 2))),
      'other costs': () => [1, 2, 10].map((cost) => derive(secret, salt, cost, 45)),
      'other lengths': () => [1, 32, 64, 65, 333].map((length) => derive(secret, salt, 2, length)),
    }),
    ...checksOf(algorithm, {
      'reads unaligned views': () =>
        expectBytes(
          usual(unaligned(secret, 1), unaligned(salt, 3)),
          usual(copyBytes(secret), copyBytes(salt)),
          'the key',
        ),
      'leaves its inputs unchanged'() {
        const inputs = [copyBytes(secret), copyBytes(salt)] as const;
        usual(...inputs);
        expectBytes(concatBytes(inputs), concatBytes([sample(11, 1), sample(13, 2)]), 'the inputs');
      },
      'returns memory of its own'() {
        const first = usual(secret, salt);
        const expected = copyBytes(first);
        usual(salt, secret);
        expectBytes(first, expected, 'a key after the next call');
      },
    }),
  ];
}

export const kdfSuite: Suite = function* ({ engine, registry, algorithms }) {
  for (const { name } of algorithms.filter((info) => info.kind === 'digest' && !info.xof)) {
    yield* kdfChecks(`hkdf-${name}`, (secret, salt, cost, length) =>
      registry.hkdf(name).derive(salt, secret, sample(cost), length),
    );
    yield* kdfChecks(`pbkdf2-${name}`, (secret, salt, cost, length) =>
      registry.pbkdf2(name).derive(secret, salt, cost, length),
    );
  }
  if (!engine.scrypt && !engine.kdfs?.scrypt) return;
  yield* kdfChecks('scrypt', (secret, salt, cost, length) =>
    registry.scrypt().derive(secret, salt, { N: 2 ** cost, r: 1 + (cost % 3), p: 1 + (cost % 2) }, length),
  );
};
