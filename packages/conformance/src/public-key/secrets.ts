// Encryption, key agreement and encapsulation.

import { bigIntToBytes, bytesToBigInt, equalBytes } from '@cipherbay/core/bytes';
import { expectBytes, expectRefusal, expectTrue } from '../expect.ts';
import { flipped, unaligned } from '../samples.ts';
import { ENCRYPTIONS, PLAINTEXT } from './fixtures.ts';
import { type Behaviours, ifOffered, type Trial, whereOffered } from './trial.ts';

function encryptionBehaviours(trial: Trial): Behaviours {
  const { tested } = trial;
  const cases = trial.suitable(ENCRYPTIONS);
  return {
    "decrypts OpenSSL's ciphertexts": () =>
      whereOffered(cases, async ([label, params]) => {
        expectBytes(
          await (await trial.privateKey()).decrypt(params, unaligned(trial.answer(label), 1), tested),
          PLAINTEXT,
          label,
        );
      }),
    'encrypts differently each time, and so that it decrypts': () =>
      whereOffered(cases, async ([label, params]) => {
        const key = await trial.privateKey();
        const encrypt = (): Promise<Uint8Array> => key.publicKey.encrypt(params, unaligned(PLAINTEXT, 1), tested);
        const ciphertext = await encrypt();
        expectTrue(!equalBytes(ciphertext, await encrypt()), `${label}: the same ciphertext twice`);
        expectBytes(await key.decrypt(params, ciphertext), PLAINTEXT, label);
      }),
    'refuses bad OAEP padding, and rejects bad v1.5 padding implicitly': () =>
      whereOffered(cases, async ([label, params]) => {
        const key = await trial.privateKey();
        const decrypt = (): Promise<Uint8Array> => key.decrypt(params, flipped(trial.answer(label), 200), tested);
        if (params.scheme === 'rsa-oaep') await expectRefusal('ERR_BAD_DECRYPT', label, decrypt);
        else expectBytes(await decrypt(), await decrypt(), `${label}, decrypted twice`);
      }),
    'keeps the leading zeros of a block, and takes 0, 1 and n - 1': () =>
      whereOffered(['encrypt', 'decrypt'], async (direction) => {
        const key = await trial.privateKey();
        const modulus = trial.answer('public');
        // An odd power leaves each of these as it is.
        for (const value of [0n, 1n, bytesToBigInt(modulus) - 1n]) {
          const [raw, block] = [{ scheme: 'rsa-raw' } as const, bigIntToBytes(value, modulus.length)];
          const result =
            direction === 'encrypt' ? key.publicKey.encrypt(raw, block, tested) : key.decrypt(raw, block, tested);
          expectBytes(await result, bigIntToBytes(value, modulus.length), direction);
        }
      }),
  };
}

function agreementBehaviours(trial: Trial): Behaviours {
  const derive = async (peer: Uint8Array): Promise<Uint8Array> =>
    (await trial.privateKey()).derive(trial.publicKey(unaligned(peer, 1)), trial.tested);
  const { source } = trial.fixture;
  const general: Behaviours = {
    [trial.fixture.answers.secret?.[0] === 0
      ? `agrees on ${source} secret, leading zero included`
      : `agrees on ${source} secret`]: () =>
      ifOffered(async () => expectBytes(await derive(trial.answer('peer')), trial.answer('secret'), 'the secret')),
  };
  if (trial.info.name !== 'x25519' && trial.info.name !== 'x448') return general;
  return {
    ...general,
    'refuses a peer of small order': () =>
      whereOffered([0, 1], (u) => {
        const peer = new Uint8Array(trial.answer('peer').length).fill(u, 0, 1);
        return expectRefusal('ERR_INVALID_KEY', `u = ${u}`, () => derive(peer));
      }),
    ...(trial.info.name === 'x25519' && {
      "ignores the top bit of the peer's key": () =>
        ifOffered(async () =>
          expectBytes(await derive(flipped(trial.answer('peer'), 31)), trial.answer('secret'), 'the secret'),
        ),
    }),
  };
}

function encapsulationBehaviours(trial: Trial): Behaviours {
  const { tested } = trial;
  return {
    [`decapsulates ${trial.fixture.source} ciphertext, and rejects a changed one implicitly`]: () =>
      ifOffered(async () => {
        const [key, ciphertext] = [await trial.privateKey(), trial.answer('ciphertext')];
        expectBytes(await key.decapsulate(unaligned(ciphertext, 1), tested), trial.answer('secret'), 'the secret');
        const [other, { rejection }] = [await key.decapsulate(flipped(ciphertext, 0), tested), trial.fixture.answers];
        if (rejection) expectBytes(other, rejection, 'the rejection');
        else expectTrue(!equalBytes(other, trial.answer('secret')), 'a changed ciphertext gives the same secret');
      }),
    'encapsulates a new secret each time': () =>
      ifOffered(async () => {
        const key = await trial.privateKey();
        const [first, second] = [await key.publicKey.encapsulate(tested), await key.publicKey.encapsulate(tested)];
        expectTrue(!equalBytes(first.sharedSecret, second.sharedSecret), 'the same secret twice');
        expectBytes(await key.decapsulate(first.ciphertext), first.sharedSecret, 'the secret');
      }),
  };
}

export function secrecyBehaviours(trial: Trial): Behaviours {
  if (trial.has('rsa-oaep')) return encryptionBehaviours(trial);
  const purpose = 'purpose' in trial.info && trial.info.purpose;
  if (purpose === 'key encapsulation') return encapsulationBehaviours(trial);
  return purpose === 'key agreement' || trial.has('dh') || trial.has('ecdh') ? agreementBehaviours(trial) : {};
}
