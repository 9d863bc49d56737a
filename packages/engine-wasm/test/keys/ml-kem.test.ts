import { importPrivateKey } from '@cipherbay/core/keys';
import { ml_kem512, ml_kem768, ml_kem1024 } from '@noble/post-quantum/ml-kem.js';
import { describe, expect, it } from 'vitest';
import { assemble } from '../../kernels/dsl/assemble.ts';
import { i16x8 } from '../../kernels/dsl/index.ts';
import { Kernel } from '../../kernels/dsl/kernel.ts';
import { canonical, compress, decompress, Q } from '../../kernels/ml-kem/coefficients.ts';
import { hex, pattern } from '../support.ts';
import { wasm } from './support.ts';

describe.each([
  ['ml-kem-512', ml_kem512],
  ['ml-kem-768', ml_kem768],
  ['ml-kem-1024', ml_kem1024],
])('%s', (type, noble) => {
  it('makes the keys that noble makes, and shares secrets with it both ways', async () => {
    for (let i = 0; i < 25; i++) {
      const seed = pattern(64, i);
      const { secretKey, publicKey } = noble.keygen(seed);
      const key = await importPrivateKey(wasm, { type, seed });
      expect([key.export().expanded, key.publicKey.data.publicKey].map(hex)).toEqual([secretKey, publicKey].map(hex));
      const ours = await key.publicKey.encapsulate();
      expect(noble.decapsulate(ours.ciphertext, secretKey)).toEqual(ours.sharedSecret);
      const theirs = noble.encapsulate(publicKey);
      expect(await key.decapsulate(theirs.cipherText)).toEqual(theirs.sharedSecret);
    }
  });

  it('rejects a changed ciphertext implicitly, with the secret that noble gives', async () => {
    const { secretKey, publicKey } = noble.keygen(pattern(64));
    const key = await importPrivateKey(wasm, { type, expanded: secretKey });
    const { cipherText: valid } = noble.encapsulate(publicKey);
    const flipped = [0, 500, -1].map((at) => valid.with(at, valid.at(at) ^ 1));
    for (const ciphertext of [...flipped, ...[0, 0x55, 255].map((byte) => valid.map(() => byte))]) {
      expect(await key.decapsulate(ciphertext)).toEqual(noble.decapsulate(ciphertext, secretKey));
    }
  });

  it('refuses a private key whose hash is not that of its public key', async () => {
    const { secretKey, publicKey } = noble.keygen(pattern(64));
    const expanded = secretKey.with(-40, secretKey.at(-40) ^ 1);
    await expect(importPrivateKey(wasm, { type, expanded })).rejects.toMatchObject({ code: 'ERR_INVALID_KEY' });
    const whole = await importPrivateKey(wasm, { type, expanded, publicKey });
    await expect(whole.decapsulate(noble.encapsulate(publicKey).cipherText)).rejects.toThrow('do not belong together');
  });
});

describe('coefficient arithmetic', () => {
  /** The results of one vector operation for `count` inputs in a row. */
  function tabulate(operation, first: number, count: number) {
    const kernel = new Kernel();
    kernel.export('run', { x: 'i32' }, ({ x }) => i16x8.extract(operation(i16x8.splat(x)), 0));
    const { run } = new WebAssembly.Instance(new WebAssembly.Module(assemble(kernel))).exports;
    return Array.from({ length: count }, (_, i) => run(first + i));
  }

  it('reduces every 16-bit value', () => {
    expect(tabulate(canonical, -32_768, 65_536).every((value, i) => value === (i - 32_768 + 10 * Q) % Q)).toBe(true);
  });

  it.each([1, 4, 5, 10, 11])('compresses every coefficient to %i bits, and back, as the standard rounds', (bits) => {
    const compressed = tabulate((a) => compress(a, bits), 0, Q);
    expect(compressed).toEqual(compressed.map((_, x) => Math.round((x * 2 ** bits) / Q) % 2 ** bits));
    const restored = tabulate((a) => decompress(a, bits), 0, 2 ** bits);
    expect(restored).toEqual(restored.map((_, y) => Math.round((y * Q) / 2 ** bits)));
  });
});
