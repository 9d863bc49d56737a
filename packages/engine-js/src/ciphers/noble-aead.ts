/** noble throws a plain error for a wrong tag, where the contract returns nothing. */
export function openOrNothing(
  aead: { decrypt(sealed: Uint8Array): Uint8Array },
  sealed: Uint8Array,
): Uint8Array | undefined {
  try {
    return aead.decrypt(sealed);
  } catch (error) {
    // Running out of memory says nothing about the tag.
    if (error instanceof RangeError) throw error;
    return undefined;
  }
}
