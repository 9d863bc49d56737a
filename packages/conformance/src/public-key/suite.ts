import type { KeyInfo } from '@cipherbay/core';
import { generateKey, importPrivateKey, listKeyTypes } from '@cipherbay/core/keys';
import { type Check, checksOf, skip, type Subject, type Suite } from '../check.ts';
import { expectTrue } from '../expect.ts';
import { givenFixture, recordedFixture, specOf } from './fixtures.ts';
import { secrecyBehaviours } from './secrets.ts';
import { signatureBehaviours } from './signatures.ts';
import { type Behaviours, ifOffered, skipIfSlow, Trial } from './trial.ts';
import { expectAllUses } from './uses.ts';

function generationBehaviours({ engine, supported: registry, options }: Subject, info: KeyInfo): Behaviours {
  const spec = info.form === 'rsa' ? ({ type: 'rsa', bits: 1024 } as const) : specOf(info);
  const tested = { engine: engine.id };
  return {
    'generates sound keys, each one new': () =>
      ifOffered(async () => {
        skipIfSlow(info, options, /128f$/);
        const [key, other] = [await generateKey(registry, spec, tested), await generateKey(registry, spec, tested)];
        expectTrue(!key.publicKey.equals(other.publicKey), 'the same key twice');
        const bits = 'bits' in spec ? spec.bits : 'bits' in info ? info.bits : 2048;
        expectTrue(key.publicKey.bits === bits, `a key of ${key.publicKey.bits} bits`);
        await key.check();
      }),
  };
}

function completionBehaviours(trial: Trial): Behaviours {
  if (trial.info.form === 'rsa') return {};
  return {
    [`computes ${trial.fixture.source} public key from a secret`]: () =>
      ifOffered(async () => {
        const key = await importPrivateKey(trial.registry, trial.secret(), trial.tested);
        expectTrue(key.publicKey.equals(trial.publicKey()), 'another public key');
      }),
  };
}

async function checksFor(subject: Subject, info: KeyInfo): Promise<Check[]> {
  const { engine, supported, answers } = subject;
  const given = answers.keys?.[info.name];
  const fixtures = [await recordedFixture(info), given && givenFixture(info, given)].filter(
    (each) => each !== undefined,
  );
  const known = fixtures
    .map((fixture) => new Trial(subject, info, fixture))
    .map((trial) => ({ ...completionBehaviours(trial), ...signatureBehaviours(trial), ...secrecyBehaviours(trial) }));
  const tested = { engine: engine.id };
  const unknown: Behaviours = {
    'gives the known answers': () => skip('the suite has no answers for it'),
    'makes a key that does all that it claims': () =>
      ifOffered(async () => expectAllUses(supported, await generateKey(supported, specOf(info), tested), tested)),
  };
  return [generationBehaviours(subject, info), ...(known.length > 0 ? known : [unknown])].flatMap((behaviours) =>
    checksOf(info.name, behaviours),
  );
}

export const publicKeySuite: Suite = async (subject) => {
  const { engine, supported, answers, options } = subject;
  const offered = listKeyTypes(supported).filter(({ name, form }) => engine.keys?.[name] && form !== 'opaque-curve');
  const wanted = offered.filter(({ name }) => !options.only || name.search(options.only) >= 0);
  const stray = Object.keys(answers.keys ?? {}).filter((name) => !offered.some((info) => info.name === name));
  return [
    ...(await Promise.all(wanted.map((info) => checksFor(subject, info)))).flat(),
    ...stray.flatMap((name) =>
      checksOf(name, { 'is offered': () => expectTrue(false, 'there are answers for it, but no row of keys') }),
    ),
  ];
};
