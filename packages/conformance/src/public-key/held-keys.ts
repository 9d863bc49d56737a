// Keys that an engine makes and keeps. There are no known answers for them, so another engine checks each result.

import { generateKey, type PrivateKey } from '@cipherbay/core/keys';
import { CipherbayError } from '@cipherbay/core';
import { Skip } from '../check.ts';
import { expectBytes, expectTrue } from '../expect.ts';
import { ENCRYPTIONS, MESSAGE, PLAINTEXT, SIGNATURES, specOf } from './fixtures.ts';
import { type Behaviours, ifOffered, type Trial, whereOffered } from './trial.ts';

async function generateIn({ registry, algorithm }: Trial, uri: string): Promise<PrivateKey> {
  try {
    return await generateKey(registry, specOf(algorithm), { uri });
  } catch (error) {
    if (error instanceof CipherbayError && ['ERR_UNSUPPORTED', 'ERR_NOT_IMPLEMENTED'].includes(error.code))
      throw new Skip(error.message);
    throw error;
  }
}

async function expectAgreement({ registry, algorithm }: Trial, key: PrivateKey): Promise<void> {
  const peer = await generateKey(registry, specOf(algorithm));
  expectBytes(await key.derive(peer.publicKey), await peer.derive(key.publicKey), 'the secret');
}

async function expectDecapsulation(key: PrivateKey): Promise<void> {
  const { ciphertext, sharedSecret } = await key.publicKey.encapsulate();
  expectBytes(await key.decapsulate(ciphertext), sharedSecret, 'the secret');
}

/** One use of each scheme that the key claims. */
function uses(trial: Trial, key: PrivateKey): (() => Promise<void>)[] {
  const { publicKey, schemes } = key;
  const signatures = trial.suitable(SIGNATURES).filter(([, params]) => key.supports(params));
  const encryptions = trial.suitable(ENCRYPTIONS).filter(([, params]) => key.supports(params));
  return [
    ...signatures.map(([label, params]) => async () => {
      expectTrue(await publicKey.verify(params, MESSAGE, await key.sign(params, MESSAGE)), `${label}: does not verify`);
    }),
    ...encryptions.map(([label, params]) => async () => {
      expectBytes(await key.decrypt(params, await publicKey.encrypt(params, PLAINTEXT)), PLAINTEXT, label);
    }),
    ...(schemes.includes('dh') || schemes.includes('ecdh') ? [() => expectAgreement(trial, key)] : []),
    ...(schemes.includes('ml-kem') ? [() => expectDecapsulation(key)] : []),
  ];
}

export function heldKeyBehaviours(trial: Trial, uri: string): Behaviours {
  let made: Promise<PrivateKey> | undefined;
  const key = (): Promise<PrivateKey> => (made ??= generateIn(trial, uri));
  return {
    'keeps a key that does all that it claims': async () => whereOffered(uses(trial, await key()), (use) => use()),
    'finds the key again by its URI': () =>
      ifOffered(async () => {
        const { publicKey } = await key();
        expectTrue((await trial.registry.loadKey(uri)).publicKey.equals(publicKey), 'another key was found');
      }),
  };
}
