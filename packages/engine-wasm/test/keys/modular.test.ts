import { generateKeyPairSync, generatePrimeSync } from 'node:crypto';
import { bigIntToBytes, bytesToBigInt } from '@cipherbay/core/bytes';
import { modPow, rsaFromFactors } from '@cipherbay/core/engine';
import { generateKey, importPrivateKey, importPublicKey, namedDhGroup } from '@cipherbay/core/keys';
import { decodeSpki } from '@cipherbay/core/keys/formats';
import { describe, expect, it } from 'vitest';
import { hex, pattern } from '../support.ts';
import { noble, node, wasm } from './support.ts';

const RAW = { scheme: 'rsa-raw' } as const;
const PKCS1 = { scheme: 'rsa-pkcs1', digest: 'sha256' } as const;
const message = pattern(40);

/** A prime that suits every exponent here. */
const prime = (bits: number) => generatePrimeSync(bits, { bigint: true, add: 6n * 65_537n, rem: 5n });

describe('rsa', () => {
  it.each([
    { sizes: [512, 512], e: 65_537n },
    { sizes: [513, 516], e: 3n },
    { sizes: [200, 900], e: 2n ** 127n - 1n },
    { sizes: [400, 300, 350, 256, 257], e: 65_537n },
  ])('finds the roots of edge values with primes of $sizes bits', async ({ sizes, e }) => {
    const data = rsaFromFactors(sizes.map(prime), e);
    const key = await importPrivateKey(wasm, data);
    const { length } = bigIntToBytes(data.n);
    for (const value of [0n, 1n, 2n, data.n - 1n, data.p, data.q, data.p - 1n, bytesToBigInt(pattern(length - 1))]) {
      const block = bigIntToBytes(value, length);
      expect(bytesToBigInt(await key.decrypt(RAW, block))).toBe(modPow(value, data.d, data.n));
      expect(bytesToBigInt(await key.publicKey.encrypt(RAW, block))).toBe(modPow(value, e, data.n));
    }
  });

  it('works with primes so small that they often divide the blind', async () => {
    const data = rsaFromFactors([11n, 3n, 5n], 7n);
    const key = await importPrivateKey(wasm, data);
    for (let value = 0; value < data.n; value++) {
      expect(await key.decrypt(RAW, Uint8Array.of(value))).toEqual(bigIntToBytes(BigInt(value) ** data.d % data.n));
    }
  });

  it('generates keys that node:crypto signs with in the same way', async () => {
    const ours = await generateKey(wasm, { type: 'rsa', bits: 1536, primes: 3 });
    const theirs = await importPrivateKey(node, ours.export());
    await theirs.check();
    expect(hex(await ours.sign(PKCS1, message))).toBe(hex(await theirs.sign(PKCS1, message)));
  });

  it.each(['dp', 'dq', 'qInv'])('withholds the result of a key whose %s is wrong', async (field) => {
    const data = rsaFromFactors([prime(384), prime(384)], 65_537n);
    const key = await importPrivateKey(wasm, { ...data, [field]: data[field] ^ 2n });
    await expect(key.sign(PKCS1, message)).rejects.toMatchObject({ code: 'ERR_KEY_OPERATION' });
  });
});

describe('dsa and dh', () => {
  const { publicKey } = generateKeyPairSync('dsa', { modulusLength: 1024, divisorLength: 160 });
  const { parameters } = decodeSpki(publicKey.export({ type: 'spki', format: 'der' }));

  it.each(['sha1', 'sha512'])('exchange %s signatures with node:crypto', async (digest) => {
    const params = { scheme: 'dsa', digest };
    const ours = await generateKey(wasm, { type: 'dsa', parameters });
    const theirs = await importPrivateKey(node, ours.export());
    expect(await theirs.publicKey.verify(params, message, await ours.sign(params, message))).toBe(true);
    const signature = await theirs.sign(params, message);
    expect(await ours.publicKey.verify(params, message, signature)).toBe(true);
    expect(await ours.publicKey.verify(params, message.subarray(1), signature)).toBe(false);
  });

  it('agree on a secret with BigInt, and keep its leading zeros', async () => {
    const spec = { type: 'dh', parameters: namedDhGroup('ffdhe2048') };
    const [ours, theirs] = [await generateKey(wasm, spec), await generateKey(noble, spec)];
    expect(await ours.derive(theirs.publicKey)).toEqual(await theirs.derive(ours.publicKey));
    const small = await importPrivateKey(wasm, { ...spec, x: 3n });
    expect(await small.derive(importPublicKey(wasm, { ...spec, y: 4n }))).toEqual(bigIntToBytes(64n, 256));
  });

  it('refuse a peer outside the subgroup', async () => {
    const key = await generateKey(wasm, { type: 'dhx', parameters });
    const peer = importPublicKey(wasm, { type: 'dhx', parameters, y: parameters.p - parameters.g });
    await expect(key.derive(peer)).rejects.toThrow('not in the group');
  });
});
