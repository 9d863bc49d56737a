// Masks for handling padding without branches. A mask is 0 or -1; operands are below 2^31 and not negative.

import type { Digest } from '../../symmetric/digest.ts';

export const isZero = (value: number): number => (value - 1) >> 31;
export const isEqual = (a: number, b: number): number => isZero(a ^ b);
export const isBelow = (a: number, b: number): number => (a - b) >> 31;
export const choose = (mask: number, ifSet: number, ifClear: number): number => (mask & ifSet) | (~mask & ifClear);

/** XORs `target` with MGF1 of `seed`, RFC 8017 appendix B.2.1. */
export function applyMgf1(digest: Digest, seed: Uint8Array, target: Uint8Array): void {
  const input = new Uint8Array(seed.length + 4);
  const view = new DataView(input.buffer);
  input.set(seed);
  for (let at = 0, counter = 0; at < target.length; counter++) {
    view.setUint32(seed.length, counter);
    const mask = digest.hash(input);
    for (let i = 0; i < mask.length && at < target.length; i++) target[at++]! ^= mask[i]!;
  }
  input.fill(0);
}
