import type { Digest } from '../../symmetric/digest.ts';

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
