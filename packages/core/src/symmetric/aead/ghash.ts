import type { MacState } from '../../engine/symmetric.ts';

/** GHASH under one key. Its states are given whole blocks only. */
export interface GhashKey {
  create(): MacState;
  wipe(): void;
}

const wordAt = (bytes: Uint8Array, at: number): number =>
  (bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!;

/** SP 800-38D section 6.4. Every multiple of the key is read for every block, so no address depends on a secret. */
export function portableGhash(subkey: Uint8Array): GhashKey {
  const multiples = new Int32Array(4 * 128);
  for (let i = 0; i < 4; i++) multiples[i] = wordAt(subkey, 4 * i);
  for (let i = 4; i < multiples.length; i++) {
    const carry = i % 4 ? multiples[i - 5]! << 31 : -(multiples[i - 1]! & 1) & 0xe1000000;
    multiples[i] = (multiples[i - 4]! >>> 1) ^ carry;
  }
  return {
    create() {
      const sum = new Int32Array(4);
      return {
        update(blocks) {
          for (let at = 0; at < blocks.length; at += 16) {
            let [a, b, c, d] = [0, 0, 0, 0];
            for (let i = 0, row = 0; i < 4; i++) {
              for (let bit = 0, word = sum[i]! ^ wordAt(blocks, at + 4 * i); bit < 32; bit++, word <<= 1, row += 4) {
                const mask = word >> 31;
                a ^= multiples[row]! & mask;
                b ^= multiples[row + 1]! & mask;
                c ^= multiples[row + 2]! & mask;
                d ^= multiples[row + 3]! & mask;
              }
            }
            [sum[0], sum[1], sum[2], sum[3]] = [a, b, c, d];
          }
        },
        final() {
          const hash = new Uint8Array(16).map((_, i) => sum[i >> 2]! >> (24 - 8 * (i & 3)));
          sum.fill(0);
          return hash;
        },
      };
    },
    wipe: () => void multiples.fill(0),
  };
}
