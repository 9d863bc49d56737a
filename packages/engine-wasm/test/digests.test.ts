import { createHash, createHmac, pbkdf2Sync } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { wasmEngine } from '../src/index.ts';
import { hex, pattern } from './support.ts';

const digests = Object.entries(wasmEngine().digests);

describe.each(digests)('%s', (name, digest) => {
  const reference = (data, outputLength?) => createHash(name, { outputLength }).update(data).digest('hex');
  const size = reference('').length / 2;

  it('agrees with node:crypto at every length around the padding and the call size', () => {
    const lengths = [...Array(350).keys(), 32_591, 32_640, 32_767, 32_768, 32_769, 100_000];
    for (const data of lengths.map((length) => pattern(length)))
      expect(hex(digest.hash(data, size))).toBe(reference(data));
  });

  it('keeps interleaved contexts and their clones apart', () => {
    const chunks = fc.array(fc.oneof(fc.nat(300), fc.nat(70_000)), { maxLength: 6 });
    fc.assert(
      fc.property(chunks, (lengths) => {
        const parts = lengths.map((length, i) => pattern(length, i));
        const context = digest.create();
        const clones = parts.map((part) => {
          context.update(part);
          digest.create().update(pattern(200));
          return context.clone();
        });
        expect(hex(context.final(size))).toBe(reference(Buffer.concat(parts)));
        clones.forEach((clone, i) =>
          expect(hex(clone.final(size))).toBe(reference(Buffer.concat(parts.slice(0, i + 1)))),
        );
      }),
      { numRuns: 15 },
    );
  });

  if (name.startsWith('shake')) {
    it('squeezes any length', () => {
      for (const length of [1, 135, 136, 137, 168, 169, 1000]) {
        expect(hex(digest.hash(pattern(9), length))).toBe(reference(pattern(9), length));
      }
    });
    return;
  }

  // BLAKE2b leaves HMAC and PBKDF2 to core.
  if (name === 'blake2b512') return;

  it('computes HMAC with short, block-sized and long keys', () => {
    for (const length of [0, 20, 64, 65, 72, 104, 128, 129, 136, 144, 145, 40_000]) {
      const [key, data] = [pattern(length, 1), pattern(length + 3, 2)];
      const mac = digest.hmac(key);
      const stream = mac.create();
      stream.update(data);
      const expected = createHmac(name, key).update(data).digest('hex');
      expect([mac.compute(data), stream.final(), mac.compute(data)].map(hex)).toEqual([expected, expected, expected]);
    }
  });

  it('derives PBKDF2 keys', () => {
    for (const [saltLength, iterations, length] of [
      [0, 1, 1],
      [8, 2, 150],
      [32_766, 257, 64],
      [16, 600, 20],
    ]) {
      const [password, salt] = [pattern(length, 1), pattern(saltLength, 2)];
      expect(hex(digest.pbkdf2(password, salt, iterations, length))).toBe(
        hex(pbkdf2Sync(password, salt, iterations, length, name)),
      );
    }
  });
});
