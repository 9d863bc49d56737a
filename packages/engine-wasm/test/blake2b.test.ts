import { createHash, createHmac } from 'node:crypto';
import { createRegistry } from '@cipherbay/core';
import { blake2b as noble } from '@noble/hashes/blake2.js';
import { expect, it } from 'vitest';
import { blake2b } from '../src/generated/blake2b.ts';
import { wasmEngine } from '../src/index.ts';
import { load } from '../src/kernel.ts';
import { hex, pattern } from './support.ts';

const registry = createRegistry([wasmEngine()]);
const LENGTHS = [0, 1, 127, 128, 129, 256, 32_767, 32_768, 32_769, 65_536, 70_001];
const isWiped = () => load(blake2b).bytes.every((byte) => byte === 0);

it.each(LENGTHS)('hashes %i bytes as node:crypto does, wherever they are cut, and keeps none', (length) => {
  const [digest, data] = [registry.digest('blake2b512'), pattern(length)];
  const expected = createHash('blake2b512').update(data).digest('hex');
  expect([hex(digest.hash(data)), isWiped()]).toEqual([expected, true]);
  for (const cut of LENGTHS.filter((at) => at <= length)) {
    const first = digest.create().update(data.subarray(0, cut));
    expect(isWiped()).toBe(true);
    for (const state of [first.clone(), first]) expect(hex(state.update(data.subarray(cut)).final())).toBe(expected);
  }
  expect(hex(registry.hmac('blake2b512').withKey(data).compute(data))).toBe(
    createHmac('blake2b512', data).update(data).digest('hex'),
  );
  expect(isWiped()).toBe(true);
});

it.each([0, 1, 128, 300])(
  'authenticates %i bytes as noble does, with any key, size, salt and customisation',
  (length) => {
    const [data, salt, custom] = [pattern(length), pattern(16, 1), pattern(16, 2)];
    for (const [key, size] of [
      [pattern(1), 64],
      [pattern(64), 1],
      [pattern(33), 20],
    ]) {
      const keyed = registry.mac('blake2bmac').withKey(key, { size, salt, custom });
      const expected = noble(data, { key, dkLen: size, salt, personalization: custom });
      expect([keyed.compute(data), keyed.compute(data), isWiped()]).toEqual([expected, expected, true]);
    }
  },
);

it('is not misled by what an interrupted call left in the kernel', () => {
  const [key, data] = [pattern(5), pattern(9)];
  load(blake2b).bytes.fill(0xa5, 0, 1000);
  expect(registry.digest('blake2b512').hash(data)).toEqual(noble(data));
  load(blake2b).bytes.fill(0xa5, 0, 1000);
  expect(registry.mac('blake2bmac').withKey(key).compute(data)).toEqual(noble(data, { key }));
});
