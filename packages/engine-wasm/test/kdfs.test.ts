import { scryptSync } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { jsEngine } from '@cipherbay/engine-js';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { wasmEngine } from '../src/index.ts';
import { hex, pattern } from './support.ts';

const [wasm, noble] = [wasmEngine, jsEngine].map((engine) => createRegistry([engine()]));
const [password, salt] = [pattern(11, 1), pattern(16, 2)];

const { Memory } = WebAssembly;

afterEach(() => void vi.unstubAllGlobals());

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
  ['argon2id', { memory: 16_384, passes: 8, lanes: 2 }, { memory: 2 ** 22, passes: 1, lanes: 1 }],
  ['scrypt', { N: 16_384, r: 8, p: 4 }, { N: 2 ** 22, r: 8, p: 1 }],
])('the memory of %s', (name, cost, tooLarge) => {
  /** A KDF from a copy of the engine that has no spare memory yet, and the memories that it makes. */
  async function watched(Instance = WebAssembly.Instance) {
    vi.resetModules();
    const { argon2 } = await import('../src/kdfs/argon2.ts');
    const { scrypt } = await import('../src/kdfs/scrypt.ts');
    const memories = [];
    function Watched(module) {
      const instance = new Instance(module);
      if (instance.exports.fill) memories.push(instance.exports.memory);
      return instance;
    }
    vi.stubGlobal('WebAssembly', { Module: WebAssembly.Module, Instance: Watched });
    const kdfs = { argon2id: argon2('argon2id'), scrypt: scrypt() };
    const isWiped = () => memories.every(({ buffer }) => Buffer.from(buffer).equals(Buffer.alloc(buffer.byteLength)));
    return { kdf: createRegistry([{ id: 'watched', name: 'Watched', kdfs }]).kdf(name), memories, isWiped };
  }

  it('is not shared by calls that overlap', async () => {
    const inputs = [1, 2].map((seed) => ({ password: pattern(9, seed), salt, ...cost }));
    const overlapping = inputs.map((input) => wasm.kdf(name).deriveAsync(input, 32));
    const atOnce = inputs.map((input) => wasm.kdf(name).derive(input, 32));
    expect(await Promise.all(overlapping)).toEqual(atOnce);
  });

  it('is wiped when a call ends, and when one is cancelled', async () => {
    const { kdf, memories, isWiped } = await watched();
    kdf.derive({ password, salt, ...cost }, 32);
    expect([memories.length, isWiped()]).toEqual([1, true]);
    const controller = new AbortController();
    const pending = kdf.deriveAsync({ password, salt, ...cost }, 32, { signal: controller.signal });
    expect(isWiped()).toBe(false);
    controller.abort();
    await expect(pending).rejects.toThrow(/abort|cancel/i);
    await expect.poll(isWiped, { timeout: 20_000 }).toBe(true);
  });

  it('is reported as a limit when the runtime has too little', async () => {
    const { kdf } = await watched(
      class {
        exports = { memory: new Memory({ initial: 1, maximum: 1 }) };
      },
    );
    expect(() => kdf.derive({ password, salt, ...cost }, 32)).toThrow(/cannot spare 17 MiB/);
  });

  it('is left to the next engine past 4 GiB', () => {
    expect([cost, tooLarge].map((values) => wasmEngine().kdfs[name].accepts(values))).toEqual([true, false]);
  });
});
