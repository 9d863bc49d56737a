import { generateKey, importPrivateKey, importPublicKey } from '@cipherbay/core/keys';
import { expect, it } from 'vitest';
import { registry } from './support.ts';

const refusal = (words) => ({ code: 'ERR_INVALID_ARGUMENT', message: expect.stringContaining(words) });

it.each([
  ['privateKey', { type: 'ed25519', privateKey: 'thirty-two characters of secrets' }],
  ['privateKey', { type: 'x25519', seed: new Uint8Array(32) }],
  ['seed', { type: 'ml-kem-768', seed: 'x'.repeat(64) }],
  ['scalar', { type: 'ec', curve: 'p-256', d: 5n }],
  ['p', { type: 'rsa', n: 15n, e: 3n, d: 3n }],
  ['parameters.q', { type: 'dsa', parameters: { p: 23n, g: 4n }, x: 3n }],
])('a private key whose %s is missing or of the wrong type is refused', async (field, values) => {
  await expect(importPrivateKey(registry, values, { engine: 'wasm' })).rejects.toMatchObject(
    refusal(`the ${field} of`),
  );
});

it.each([
  ['e', { type: 'rsa', n: 15n, e: 3 }],
  ['publicKey', { type: 'ed25519', publicKey: '00'.repeat(32) }],
  ['point', { type: 'ec', curve: 'p-256', x: 1n, y: 2n }],
])('a public key whose %s is missing or of the wrong type is refused', (field, values) => {
  expect(() => importPublicKey(registry, values)).toThrow(expect.objectContaining(refusal(`the ${field} of`)));
});

it.each([
  ['"modulusLength"', { type: 'rsa', modulusLength: 4096 }],
  ['the exponent of', { type: 'rsa', exponent: 3 }],
  ['the parameters.p of', { type: 'dh', bits: 2048 }],
])('no key is generated from a specification that is wrong in %s', async (words, spec) => {
  await expect(generateKey(registry, spec)).rejects.toMatchObject(refusal(words));
});
