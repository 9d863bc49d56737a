import { generateKey, importPrivateKey } from '@cipherbay/core/keys';
import { checksOf, type Suite } from '../check.ts';
import { expectTrue } from '../expect.ts';
import { hasAnswers, secretOf, specOf } from './fixtures.ts';
import { heldKeyBehaviours } from './held-keys.ts';
import { secrecyBehaviours } from './secrets.ts';
import { signatureBehaviours } from './signatures.ts';
import { type Behaviours, ifOffered, Trial } from './trial.ts';

function generationBehaviours(trial: Trial): Behaviours {
  const { algorithm, registry, tested } = trial;
  const spec = algorithm === 'rsa' ? ({ type: 'rsa', bits: 1024 } as const) : specOf(algorithm);
  const generation: Behaviours = {
    'generates sound keys, each one new': () =>
      ifOffered(async () => {
        const [key, other] = [await generateKey(registry, spec, tested), await generateKey(registry, spec, tested)];
        expectTrue(!key.publicKey.equals(other.publicKey), 'the same key twice');
        expectTrue(
          key.publicKey.bits === ('bits' in spec ? spec.bits : trial.publicKey().bits),
          `a key of ${key.publicKey.bits} bits`,
        );
        await key.check();
      }),
  };
  if (algorithm === 'rsa') return generation;
  return {
    "computes OpenSSL's public key from a secret": () =>
      ifOffered(async () => {
        const key = await importPrivateKey(registry, secretOf(algorithm), tested);
        expectTrue(key.publicKey.equals(trial.publicKey()), 'another public key');
      }),
    ...generation,
  };
}

export const publicKeySuite: Suite = function* ({ engine, supported, options: { keyUri } }) {
  for (const { name } of supported.catalogue.list('key')) {
    if (!hasAnswers(name)) continue;
    const trial = new Trial(name, supported, engine.id);
    if (engine.keys?.[name]) {
      yield* checksOf(name, {
        ...generationBehaviours(trial),
        ...signatureBehaviours(trial),
        ...secrecyBehaviours(trial),
      });
    }
    if (keyUri && engine.keyStore) yield* checksOf(name, heldKeyBehaviours(trial, keyUri(name)));
  }
};
