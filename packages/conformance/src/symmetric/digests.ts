import type { Digest, DigestInfo, Registry } from '@cipherbay/core';
import { checksOf, type Suite } from '../check.ts';
import { expectBytes } from '../expect.ts';
import { sample } from '../samples.ts';
import { contractChecks } from './contract.ts';
import { knownAnswers, questionsFor } from './known-answers.ts';
import type { Procedure } from './procedure.ts';

function hashing(registry: Registry, { name }: DigestInfo, length?: number): Procedure {
  return {
    inputs: [],
    message: sample,
    prepare: () => ({
      whole: (message) => registry.digest(name).hash(message, length),
      start() {
        const context = registry.digest(name).create();
        return { update: (data) => context.update(data), final: () => context.final(length) };
      },
    }),
  };
}

function expectClones(digest: Digest): void {
  const message = sample(400);
  for (const at of [0, 5, digest.info.blockSize, 201]) {
    const original = digest.create().update(message.subarray(0, at));
    const [early, late] = [original.clone(), original.clone()];
    expectBytes(early.final(), digest.hash(message.subarray(0, at)), `a clone made after ${at} bytes`);
    expectBytes(original.update(message.subarray(at)).final(), digest.hash(message), 'the original of a clone');
    expectBytes(late.update(message.subarray(at)).final(), digest.hash(message), 'a clone that outlived its original');
  }
}

export const digestSuite: Suite = function* ({ registry, algorithms }) {
  for (const info of algorithms.filter((known) => known.kind === 'digest')) {
    const { name, xof, blockSize } = info;
    const usual = hashing(registry, info);
    const lengths = xof ? [0, 1, blockSize, blockSize + 1, 70_001] : [];
    yield knownAnswers(
      name,
      questionsFor(
        name,
        usual,
        lengths.map((length) => hashing(registry, info, length)),
      ),
    );
    yield* contractChecks(name, usual, ...(xof ? [hashing(registry, info, 400)] : []));
    yield* checksOf(name, { 'clones a context at any point': () => expectClones(registry.digest(name)) });
  }
};
