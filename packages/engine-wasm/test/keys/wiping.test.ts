import { generateKey, namedDhGroup } from '@cipherbay/core/keys';
import { expect, it } from 'vitest';
import { bignum } from '../../src/generated/bignum.ts';
import { curve25519 } from '../../src/generated/curve25519.ts';
import { mlDsa65 } from '../../src/generated/ml-dsa.ts';
import { mlKem768 } from '../../src/generated/ml-kem.ts';
import { p256 } from '../../src/generated/p256.ts';
import { load } from '../../src/kernel.ts';
import { pattern } from '../support.ts';
import { wasm } from './support.ts';

const signWith = (scheme: string, digest?: string) => (key) =>
  key.sign({ scheme, ...(digest && { digest }) }, pattern(9));
const derive = (key) => key.derive(key.publicKey);
const decapsulate = async (key) => key.decapsulate((await key.publicKey.encapsulate()).ciphertext);

it.each([
  ['RSA', bignum, { type: 'rsa', bits: 512 }, signWith('rsa-pkcs1', 'sha256')],
  ['DH', bignum, { type: 'dh', parameters: namedDhGroup('ffdhe2048') }, derive],
  ['ECDSA', p256, { type: 'ec', curve: 'p-256' }, signWith('ecdsa', 'sha256')],
  ['ECDH', p256, { type: 'ec', curve: 'p-256' }, derive],
  ['Ed25519', curve25519, { type: 'ed25519' }, signWith('eddsa')],
  ['X25519', curve25519, { type: 'x25519' }, derive],
  ['ML-KEM', mlKem768, { type: 'ml-kem-768' }, decapsulate],
  ['ML-DSA', mlDsa65, { type: 'ml-dsa-65' }, signWith('ml-dsa')],
])("%s leaves the kernel's memory as it found it, whatever the key", async (_name, image, spec, use) => {
  const snapshots = [];
  // The first few uses of a curve build its table.
  for (let i = 0; i < 6; i++) {
    await use(await generateKey(wasm, spec));
    snapshots.push(Buffer.from(new Uint8Array(load(image).memory.buffer)));
  }
  expect(snapshots[5].equals(snapshots[4])).toBe(true);
});
