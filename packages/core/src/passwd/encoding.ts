/** crypt(3)'s own base-64 digits. */
export const DIGITS = './0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz';

/** Takes the bytes of `hash` three at a time in the given order, and writes each group from its lowest bits up. */
export function encodeShuffled(hash: Uint8Array, order: readonly number[]): string {
  let text = '';
  for (let at = 0; at < order.length; at += 3) {
    const group = order.slice(at, at + 3);
    const value = group.reduce((sum, index) => (sum << 8) | hash[index]!, 0);
    for (let digit = 0; digit <= group.length; digit++) text += DIGITS[(value >> (6 * digit)) & 63];
  }
  return text;
}
