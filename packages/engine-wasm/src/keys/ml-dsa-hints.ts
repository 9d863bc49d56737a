// An encoding lists the positions of up to ω hints, and then where each polynomial's list ends.
// In the kernel, a hint is a little-endian word of 0 or 1.

const WORD = 4;
/** The size in bytes of one polynomial of hints in the kernel. */
export const HINTS_SIZE = 256 * WORD;

/** FIPS 204 algorithm 20, into zeros. */
export function encodeHints(encoded: Uint8Array, hints: Uint8Array, omega: number): void {
  let index = 0;
  for (let i = 0; omega + i < encoded.length; i++) {
    for (let j = 0; j < 256; j++) if (hints[i * HINTS_SIZE + j * WORD]) encoded[index++] = j;
    encoded[omega + i] = index;
  }
}

/** Algorithm 21. Returns whether this is the one encoding of its hints. */
export function decodeHints(hints: Uint8Array, encoded: Uint8Array, omega: number): boolean {
  hints.fill(0);
  let index = 0;
  for (const [i, end] of encoded.subarray(omega).entries()) {
    if (end < index || end > omega) return false;
    for (const first = index; index < end; index++) {
      if (index > first && encoded[index - 1]! >= encoded[index]!) return false;
      hints[i * HINTS_SIZE + encoded[index]! * WORD] = 1;
    }
  }
  return encoded.subarray(index, omega).every((byte) => byte === 0);
}
