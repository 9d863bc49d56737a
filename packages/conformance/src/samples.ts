import { copyBytes } from '@cipherbay/core/bytes';

/** Bytes that look random, and are the same in every run: the top bytes of a linear congruential generator. */
export function sample(length: number, seed = 0): Uint8Array {
  const bytes = new Uint8Array(length);
  for (let i = 0, state = length + 0x9e3779b9 * seed; i < length; i++) {
    state = Math.imul(state, 1_664_525) + 1_013_904_223;
    bytes[i] = state >>> 24;
  }
  return bytes;
}

/** A copy with one bit changed in the byte at `index`. */
export function flipped(bytes: Uint8Array, index: number): Uint8Array {
  const copy = copyBytes(bytes);
  copy[index]! ^= 1 << (index & 7);
  return copy;
}

/** A copy that starts `offset` bytes into a larger buffer, with other bytes on both sides. */
export function unaligned(bytes: Uint8Array, offset: number): Uint8Array {
  const view = new Uint8Array(bytes.length + offset + 19).fill(0xa5).subarray(offset, offset + bytes.length);
  view.set(bytes);
  return view;
}

/** FNV-1a. It stands for a long answer, and owes nothing to the engine under test. */
export function fingerprint(outputs: readonly Uint8Array[]): string {
  let hash = 0x811c9dc5;
  for (const output of outputs) for (const byte of output) hash = Math.imul(hash ^ byte, 0x01000193);
  return (hash >>> 0).toString(16).padStart(8, '0');
}
