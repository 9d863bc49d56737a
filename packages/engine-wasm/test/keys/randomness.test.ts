import { expect, it } from 'vitest';
import { fillNonce, randomBytes } from '../../src/random/randomness.ts';
import { hex } from '../support.ts';

const wordsOf = (bytes: Uint8Array) => hex(bytes).match(/.{16}/g);

it('hands out no random bytes twice, and none that it has wiped, as its pool is refilled', () => {
  const words = Array.from({ length: 300 }, (_, i) => wordsOf(randomBytes(8 * (1 + (i % 40))))).flat();
  expect(new Set([...words, '0'.repeat(16)]).size).toBe(words.length + 1);
});

it('fills all of a nonce that is longer than a hash, and differently each time', () => {
  const words = [1, 2].flatMap(() => {
    const nonce = new Uint8Array(136);
    fillNonce(nonce, new Uint8Array(66), new Uint8Array(64));
    return wordsOf(nonce);
  });
  expect(new Set([...words, '0'.repeat(16)]).size).toBe(words.length + 1);
});
