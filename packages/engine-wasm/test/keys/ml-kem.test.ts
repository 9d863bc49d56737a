import { importPrivateKey } from '@cipherbay/core/keys';
import { ml_kem512, ml_kem768, ml_kem1024 } from '@noble/post-quantum/ml-kem.js';
import { describe, expect, it } from 'vitest';
import { assemble } from '../../kernels/dsl/assemble.ts';
import { i16x8 } from '../../kernels/dsl/index.ts';
import { Kernel } from '../../kernels/dsl/kernel.ts';
import { canonical, compress, decompress, Q } from '../../kernels/ml-kem/coefficients.ts';
import { defineNtt } from '../../kernels/ml-kem/ntt.ts';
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

  it('works with a key whose matrix it has kept, whatever other keys do in between', async () => {
    const keys = await Promise.all([1, 2].map((i) => importPrivateKey(wasm, { type, seed: pattern(64, i) })));
    for (const key of [...keys, ...keys, ...keys]) {
      const { ciphertext, sharedSecret } = await key.publicKey.encapsulate();
      expect(noble.decapsulate(ciphertext, key.export().expanded)).toEqual(sharedSecret);
      expect(await key.decapsulate(ciphertext)).toEqual(sharedSecret);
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

describe('the transform', () => {
  const kernel = new Kernel();
  const ntt = defineNtt(kernel, 4);
  const [a, b, zero, out, operands] = [512, 512, 512, 512, 4096].map((size) => kernel.reserve(size));
  kernel.export('forward', { at: 'i32' }, ({ at }) => ntt.forward(at));
  kernel.export('inverse', { at: 'i32' }, ({ at }) => ntt.inverse(at, zero));
  kernel.export('fourProducts', {}, () => {
    for (let i = 0; i < 4; i++) ntt.prepare(operands + 1024 * i, b);
    ntt.dot(out, a, 0, operands);
  });
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(assemble(kernel)));
  const view = (at: number) => new Int16Array(exports.memory.buffer, at, 256);
  const mod = (value: number) => ((value % Q) + Q) % Q;
  const reduced = (values) => Array.from(values, mod);

  /** Signs that make the butterflies of each layer in turn add up. */
  const extremes = (size: number) =>
    [0, 2, 4, 8, 16, 32, 64, 128, 254].flatMap((bits) =>
      [size, -size].map((value) => Array.from({ length: 256 }, (_, i) => (i & bits ? -value : value))),
    );

  it('goes back from coefficients at their bounds without overflow', () => {
    for (const coefficients of extremes(Q + 1)) {
      view(a).set(coefficients);
      exports.inverse(a);
      exports.forward(a);
      expect(reduced(view(a))).toEqual(reduced(coefficients));
    }
  });

  it('multiplies as the schoolbook method does modulo X^256 + 1', () => {
    for (const right of extremes(Q - 1)) {
      // The largest 12-bit coefficients are set in the transform's domain, so their polynomial is found from there.
      view(a).fill(4095 - Q);
      exports.inverse(a);
      const left = reduced(view(a));
      view(a).fill(4095);
      view(b).set(right);
      exports.forward(b);
      exports.fourProducts();
      exports.inverse(out);
      const column = (k: number) =>
        left.reduce((sum, x, i) => sum + x * (i <= k ? right[k - i] : -right[256 + k - i]), 0);
      expect(reduced(view(out))).toEqual(left.map((_, k) => mod(4 * column(k))));
    }
  });
});
