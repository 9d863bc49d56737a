import { bigIntToBytes, bytesToBigInt } from '@cipherbay/core/bytes';
import { modPow } from '@cipherbay/core/engine';
import { describe, expect, it } from 'vitest';
import { arithmetic } from '../../src/bignum/arithmetic.ts';
import { Modulus } from '../../src/bignum/modulus.ts';
import { Ring } from '../../src/bignum/ring.ts';
import { Workspace } from '../../src/bignum/workspace.ts';
import { pattern } from '../support.ts';

const ones = (bits: number) => (1n << BigInt(bits)) - 1n;
const noise = (bits: number, seed = 0) => bytesToBigInt(pattern((bits >> 3) + 1, seed)) & ones(bits);
const moduli = (bits: number) => [ones(bits), ones(bits - 1) + 2n, noise(bits) | (ones(bits - 1) + 2n)];

/** The largest size for each limb width, and for the fewest limbs, with its neighbours. */
const SIZES = [3, 8, 64, 116, 117, 356, 357, 1024, 1040, 1041, 1736, 1737, 2048, 7052, 7053, 27_536, 27_537, 65_536];

describe.each(SIZES)('arithmetic modulo %i bits', (bits) => {
  it('agrees with BigInt on values that carry as much as they can', () => {
    for (const m of moduli(bits).slice(0, bits > 8192 ? 1 : 3)) {
      const modulus = new Modulus(m);
      // The last two become the residues m - 1 and 1, and the one before is longer than two moduli.
      const r = (1n << BigInt(modulus.bitsOfR)) % m;
      const inverseOfR = modPow((m + 1n) / 2n, BigInt(modulus.bitsOfR), m);
      const values = [0n, m - 1n, m, ones(2 * bits + 200), m - inverseOfR, inverseOfR];
      expect((r * inverseOfR) % m).toBe(1n);
      for (const [i, a] of values.entries()) {
        for (const b of bits > 8192 ? [a] : [...values.slice(i), noise(bits, i + 1)]) {
          const results = Workspace.run((space) => {
            const ring = new Ring(space, modulus);
            const [x, y] = [a, b].map((value) => ring.fromBytes(bigIntToBytes(value)));
            const all = [
              ring.add(x, y),
              ring.subtract(x, y),
              ring.multiply(x, y),
              ring.publicPower(x, Uint8Array.of(2)),
            ];
            return all.map((residue) => bytesToBigInt(ring.toBytes(residue)));
          });
          expect(results).toEqual([a + b, a + (m - 1n) * b, a * b, a * a].map((value) => value % m));
        }
      }
    }
  });

  it('raises to secret and public powers', () => {
    const m = moduli(bits)[2];
    const modulus = arithmetic.modulus(m);
    const base = noise(bits - 1, 7);
    for (const exponent of bits > 8192 ? [33n] : [0n, 1n, 31n, 32n, 65_537n, ones(32), ones(33), noise(160)]) {
      const expected = modPow(base, exponent, m);
      expect(modulus.pow(base, exponent, bits > 8192 ? 8 : 160)).toBe(expected);
      expect(modulus.powPublic(base, exponent)).toBe(expected);
    }
  });
});

it('declines a modulus that is even, too small or too large', () => {
  for (const value of [-3n, 0n, 1n, 1n << 64n, ones(65_537)]) expect(arithmetic.modulus(value)).toBeUndefined();
});
