// Keys that an engine makes or finds, and keeps. There are no known answers, so another engine checks each result.

import { CipherbayError, type KeyInfo } from '@cipherbay/core';
import { generateKey, listKeyTypes, loadPublicKey, type PrivateKey } from '@cipherbay/core/keys';
import { checksOf, Skip, type Subject, type Suite } from '../check.ts';
import { expectFailure, expectTrue } from '../expect.ts';
import { specOf } from '../public-key/fixtures.ts';
import { type Behaviours, ifOffered } from '../public-key/trial.ts';
import { expectAllUses } from '../public-key/uses.ts';
import { objectBehaviours } from './objects.ts';

const SECRET_FIELDS = ['d', 'p', 'q', 'x', 'scalar', 'privateKey', 'seed', 'expanded'];

async function generateIn({ supported }: Subject, info: KeyInfo, uri: string): Promise<PrivateKey> {
  try {
    return await generateKey(supported, specOf(info), { uri });
  } catch (error) {
    if (error instanceof CipherbayError && ['ERR_UNSUPPORTED', 'ERR_NOT_IMPLEMENTED'].includes(error.code))
      throw new Skip(error.message);
    throw error;
  }
}

function keyBehaviours(
  { engine, supported: registry }: Subject,
  uri: string,
  obtain: () => Promise<PrivateKey>,
): Behaviours {
  let obtained: Promise<PrivateKey> | undefined;
  const key = (): Promise<PrivateKey> => (obtained ??= obtain());
  return {
    'keeps a key that does all that it claims': async () => expectAllUses(registry, await key()),
    'finds the key again by its URI': () =>
      ifOffered(async () => {
        const { publicKey } = await key();
        expectTrue((await registry.loadKey(uri)).publicKey.equals(publicKey), 'another key was found');
        expectTrue((await loadPublicKey(registry, uri)).equals(publicKey), 'another public key was found');
      }),
    'gives out no secret with the public key': () =>
      ifOffered(async () => {
        await key();
        const options = { registry, signal: undefined };
        const { publicKey, operations } = await engine.keyStore!.loadKey(uri, options);
        operations.destroy?.();
        const leaked = SECRET_FIELDS.filter((name) => Reflect.get(publicKey, name) !== undefined);
        expectTrue(leaked.length === 0, `the public key holds ${leaked.join(', ')}`);
      }),
    'keeps the key when a handle is destroyed': () =>
      ifOffered(async () => {
        const first = await key();
        (await registry.loadKey(uri)).destroy();
        await first.check();
        await (await registry.loadKey(uri)).check();
      }),
  };
}

/** The types that stores commonly have, and the engine's own. Each leaves a key behind. */
function typesToGenerate({ engine, supported }: Subject): KeyInfo[] {
  const isCommon = (info: KeyInfo): boolean =>
    info.form === 'finite-field' ? !info.servedBy : info.jwk !== undefined && info.class !== 'slh-dsa';
  return listKeyTypes(supported).filter((info) => isCommon(info) || engine.algorithms?.includes(info));
}

export const keyStoreSuite: Suite = function* (subject) {
  const { engine, supported, options } = subject;
  const { keyUri, existingKeys = {} } = options;
  if (!engine.keyStore) return;
  for (const [name, uri] of Object.entries(existingKeys))
    yield* checksOf(
      name,
      keyBehaviours(subject, uri, () => supported.loadKey(uri)),
    );
  if (!keyUri) return;
  for (const info of typesToGenerate(subject)) {
    const uri = keyUri(info.name);
    yield* checksOf(
      info.name,
      keyBehaviours(subject, uri, () => generateIn(subject, info, uri)),
    );
  }
  const [absent, imported] = [keyUri('absent'), keyUri('imported')];
  // With one URI for every name, these would meet the keys above.
  if (absent === imported) return;
  yield* checksOf('key store', {
    'refuses a URI that names no key': () => expectFailure('loading', () => supported.loadKey(absent)),
    ...objectBehaviours(subject, imported),
  });
};
