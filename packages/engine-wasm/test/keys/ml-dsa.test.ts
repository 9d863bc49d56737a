import { importPrivateKey, importPublicKey } from '@cipherbay/core/keys';
import { ml_dsa44, ml_dsa65, ml_dsa87 } from '@noble/post-quantum/ml-dsa.js';
import { describe, expect, it } from 'vitest';
import { assemble } from '../../kernels/dsl/assemble.ts';
import { i32x4 } from '../../kernels/dsl/index.ts';
import { Kernel } from '../../kernels/dsl/kernel.ts';
import { decompose, Q, useHint } from '../../kernels/ml-dsa/coefficients.ts';
import { mlDsaKeys } from '../../src/keys/ml-dsa.ts';
import { decodeHints, HINTS_SIZE } from '../../src/keys/ml-dsa-hints.ts';
import { hex, pattern } from '../support.ts';
import { wasm } from './support.ts';

const ML_DSA = { scheme: 'ml-dsa' } as const;

// With known randomness, a signature shows that the same attempts were rejected, which verifying cannot.
const extraEntropy = new Uint8Array(32).fill(7);

describe.each([
  ['ml-dsa-44', ml_dsa44],
  ['ml-dsa-65', ml_dsa65],
  ['ml-dsa-87', ml_dsa87],
])('%s', (type, noble) => {
  const { secretKey, publicKey } = noble.keygen(pattern(32));

  it('makes the keys and the signatures that noble makes', async () => {
    const known = mlDsaKeys(type, (output) => output.set(extraEntropy));
    for (let i = 0; i < 20; i++) {
      const [seed, message, context] = [pattern(32, i), pattern(5 * i ** 3), pattern((255 * i) % 256)];
      const theirs = noble.keygen(seed);
      const key = await importPrivateKey(wasm, { type, seed });
      expect([key.export().expanded, key.publicKey.data.publicKey].map(hex)).toEqual(
        [theirs.secretKey, theirs.publicKey].map(hex),
      );
      const signature = known.importPrivate(key.export()).sign({ ...ML_DSA, context }, message, {});
      expect(hex(signature)).toBe(hex(noble.sign(message, theirs.secretKey, { context, extraEntropy })));
      expect(await key.publicKey.verify({ ...ML_DSA, context }, message, signature)).toBe(true);
    }
  });

  it('never signs twice alike', async () => {
    const key = await importPrivateKey(wasm, { type, expanded: secretKey });
    const signatures = [await key.sign(ML_DSA, pattern(9)), await key.sign(ML_DSA, pattern(9))];
    expect(signatures.map((signature) => noble.verify(signature, pattern(9), publicKey))).toEqual([true, true]);
    expect(signatures[0]).not.toEqual(signatures[1]);
  });

  it('refuses a signature with a changed bit or length, or under another message or context', async () => {
    const [key, message] = [importPublicKey(wasm, { type, publicKey }), pattern(9)];
    const valid = noble.sign(message, secretKey, { extraEntropy });
    const places = [0, 31, 70, 1500, ...Array.from({ length: 90 }, (_, i) => -1 - i)];
    const changed = [
      ...places.map((at) => valid.with(at, valid.at(at) ^ 1)),
      valid.subarray(1),
      Uint8Array.of(...valid, 0),
    ];
    expect(await key.verify(ML_DSA, message, valid)).toBe(true);
    for (const signature of changed) expect(await key.verify(ML_DSA, message, signature)).toBe(false);
    expect(await key.verify(ML_DSA, message.subarray(1), valid)).toBe(false);
    expect(await key.verify({ ...ML_DSA, context: pattern(1) }, message, valid)).toBe(false);
  });

  it('finds the public half of an expanded key, and refuses one whose ρ, tr, s1 or t0 was changed', async () => {
    expect((await importPrivateKey(wasm, { type, expanded: secretKey })).publicKey.data.publicKey).toEqual(publicKey);
    for (const at of [0, 64, 128, -1]) {
      const expanded = secretKey.with(at, secretKey.at(at) ^ 1);
      await expect(importPrivateKey(wasm, { type, expanded })).rejects.toMatchObject({ code: 'ERR_INVALID_KEY' });
    }
  });
});

it.each([
  ['in order', [3, 9, 3, 0, 2, 3], true],
  ['repeated', [3, 3, 3, 0, 2, 3], false],
  ['out of order', [9, 3, 3, 0, 2, 3], false],
  ['followed by more than zeros', [3, 9, 3, 1, 2, 3], false],
  ['counted backwards', [3, 9, 0, 0, 2, 1], false],
  ['counted past ω', [1, 2, 3, 4, 5, 5], false],
])('judges hints that are %s', (_how, encoded, isValid) => {
  expect(decodeHints(new Uint8Array(2 * HINTS_SIZE), Uint8Array.from(encoded), 4)).toBe(isValid);
});

it.each([88, 32])('rounds as FIPS 204 does on both sides of every step, for γ2 = (q - 1) / %i', (divisor) => {
  const [gamma2, steps, kernel] = [(Q - 1) / divisor, divisor / 2, new Kernel()];
  const define = (name, of) => kernel.export(name, { r: 'i32' }, ({ r }) => i32x4.extract(of(i32x4.splat(r)), 0));
  for (const part of ['high', 'low']) define(part, (r) => decompose(r, gamma2)[part]);
  define('hinted', (r) => useHint(i32x4.const(1), r, gamma2));
  const { high, low, hinted } = new WebAssembly.Instance(new WebAssembly.Module(assemble(kernel))).exports;
  const edges = Array.from({ length: divisor + 1 }, (_, i) =>
    [-1, 0, 1].map((near) => (i * gamma2 + near + Q) % Q),
  ).flat();
  for (const r of edges) {
    const centred = ((r + gamma2 - 1) % (2 * gamma2)) - (gamma2 - 1);
    const [r1, r0] = r - centred === Q - 1 ? [0, centred - 1] : [(r - centred) / (2 * gamma2), centred];
    for (const a of [r - Q, r, r + Q])
      expect([high(a), low(a), hinted(a)]).toEqual([r1, r0, (r1 + steps + (r0 > 0 ? 1 : -1)) % steps]);
  }
});
