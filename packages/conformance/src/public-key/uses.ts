// For a key without known answers: each of its schemes is used, and the result checked with its public half.

import type { ByteKeyInfo, Registry } from '@cipherbay/core';
import { describeKey, generateKey, type KeySpec, type PrivateKey } from '@cipherbay/core/keys';
import { expectBytes, expectTrue } from '../expect.ts';
import { flipped } from '../samples.ts';
import { ENCRYPTIONS, MESSAGE, PLAINTEXT, SIGNATURES, usualSignatures } from './fixtures.ts';
import { whereOffered } from './trial.ts';

async function expectAgreement(registry: Registry, key: PrivateKey, choice: object): Promise<void> {
  const peer = await generateKey(registry, key.publicKey.data as KeySpec);
  expectBytes(await key.derive(peer.publicKey, choice), await peer.derive(key.publicKey), 'the secret');
}

async function expectDecapsulation(key: PrivateKey, choice: object): Promise<void> {
  const { ciphertext, sharedSecret } = await key.publicKey.encapsulate();
  expectBytes(await key.decapsulate(ciphertext, choice), sharedSecret, 'the secret');
}

/** One use of each scheme that the key claims. `choice` names the engine of a key in memory. */
export function expectAllUses(registry: Registry, key: PrivateKey, choice: { engine?: string } = {}): Promise<void> {
  const { publicKey, schemes } = key;
  const info = describeKey(publicKey.data);
  // A holder may have only the digest that goes with its curve, or only OAEP's plainest form.
  const curveDigest = info.form === 'curve' && { 'ecdsa as usual': { scheme: 'ecdsa', digest: info.digest } as const };
  const signatures = Object.entries({ ...usualSignatures(info), ...SIGNATURES, ...curveDigest }).filter(([, each]) =>
    key.supports(each),
  );
  const plainOaep = { 'oaep sha256': { scheme: 'rsa-oaep', digest: 'sha256' } as const };
  const encryptions = Object.entries({ ...ENCRYPTIONS, ...plainOaep }).filter(([, params]) => key.supports(params));
  const purpose = schemes.length > 0 && (info as ByteKeyInfo).purpose;
  const uses = [
    ...signatures.map(([label, params]) => async () => {
      const signature = await key.sign(params, MESSAGE, choice);
      expectTrue(await publicKey.verify(params, MESSAGE, signature), `${label}: does not verify`);
      expectTrue(!(await publicKey.verify(params, flipped(MESSAGE, 0), signature)), `${label}: suits another message`);
    }),
    ...encryptions.map(([label, params]) => async () => {
      expectBytes(await key.decrypt(params, await publicKey.encrypt(params, PLAINTEXT), choice), PLAINTEXT, label);
    }),
    ...(purpose === 'key agreement' || schemes.includes('dh') || schemes.includes('ecdh')
      ? [() => expectAgreement(registry, key, choice)]
      : []),
    ...(purpose === 'key encapsulation' ? [() => expectDecapsulation(key, choice)] : []),
  ];
  return whereOffered(uses, (use) => use());
}
