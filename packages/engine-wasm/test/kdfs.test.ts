import { scryptSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { describe, expect, it } from 'vitest';
import { argon2 } from '../src/generated/argon2.ts';
import { wasmEngine } from '../src/index.ts';
import { withBlocks } from '../src/kdfs/large-memory.ts';
import { hex, pattern } from './support.ts';

const [wasm, noble] = [wasmEngine, jsEngine].map((engine) => createRegistry([engine()]));
const [password, salt] = [pattern(11, 1), pattern(16, 2)];

describe.each(['argon2id', 'argon2i', 'argon2d'])('%s', (name) => {
  it.each([
    [{ memory: 8, passes: 1, lanes: 1 }, 4],
    [{ memory: 37, passes: 3, lanes: 3, secret: pattern(200), associatedData: pattern(5) }, 64],
    [{ memory: 130, passes: 2, lanes: 7, version: 0x10 }, 65],
    [{ memory: 64, passes: 2, lanes: 2, password: new Uint8Array() }, 40_001],
    [{ memory: 2600, passes: 2, lanes: 1 }, 96],
  ])('agrees with noble on case %#', (cost, length) => {
    const [ours, theirs] = [wasm, noble].map((on) => hex(on.kdf(name).derive({ password, salt, ...cost }, length)));
    expect(ours).toBe(theirs);
  });
});

it.each([
  [2, 1, 1],
  [16, 3, 5],
  [4096, 1, 1],
  [1024, 7, 2],
  [4, 3000, 1],
])('scrypt agrees with node:crypto for N = %i, r = %i and p = %i', (N, r, p) => {
  expect(hex(wasm.scrypt().derive(password, salt, { N, r, p }, 70))).toBe(
    hex(scryptSync(password, salt, 70, { N, r, p })),
  );
});

describe.each([
  ['argon2id', { memory: 16_384, passes: 3, lanes: 2 }, { memory: 2 ** 22, passes: 1, lanes: 1 }],
  ['scrypt', { N: 16_384, r: 8, p: 1 }, { N: 2 ** 22, r: 8, p: 1 }],
])('the memory of %s', (name, cost, tooLarge) => {
  it('is not shared by calls that overlap', async () => {
    const inputs = [1, 2].map((seed) => ({ password: pattern(9, seed), salt, ...cost }));
    const overlapping = inputs.map((input) => wasm.kdf(name).deriveAsync(input, 32));
    const atOnce = inputs.map((input) => wasm.kdf(name).derive(input, 32));
    expect(await Promise.all(overlapping)).toEqual(atOnce);
  });

  it('serves the next call after one is cancelled part-way', async () => {
    const [kdf, input, controller] = [wasm.kdf(name), { password, salt, ...cost }, new AbortController()];
    const expected = kdf.derive(input, 32);
    const pending = kdf.deriveAsync(input, 32, { signal: controller.signal });
    controller.abort();
    await expect(pending).rejects.toThrow(/abort|cancel/i);
    expect(await kdf.deriveAsync(input, 32)).toEqual(expected);
  });

  it('is left to the next engine past 4 GiB', () => {
    expect([cost, tooLarge].map((values) => wasmEngine().kdfs[name].accepts(values))).toEqual([true, false]);
  });
});

describe('borrowed blocks', () => {
  it.each([
    ['ends', (steps) => [...steps]],
    ['is cancelled', (steps) => steps.return()],
    ['is cancelled while they are being wiped', (steps) => [steps.next(), steps.return()]],
  ])("are wiped, along with the kernel's own, when the work %s", (_how, end) => {
    let memory;
    const steps = withBlocks(argon2, 10_000_000, function* (_kernel, { buffer, byteOffset, length }) {
      memory = Buffer.from(buffer, 0, byteOffset + length).fill(1);
      yield;
    });
    steps.next();
    end(steps);
    expect(memory.includes(1)).toBe(false);
  });

  it('are reported as a limit when the runtime has too little', () => {
    expect(() => withBlocks(argon2, 2 ** 32, function* () {}).next()).toThrow(
      expect.objectContaining({ code: 'ERR_LIMIT' }),
    );
  });
});
