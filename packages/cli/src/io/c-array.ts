import { toHex } from '@cipherbay/core/bytes';

/** The rows of a C array's initialiser, ten bytes to each, for the `-C` flags. */
export function cRows(bytes: Uint8Array): string[] {
  const items = Array.from(bytes, (byte) => `0x${toHex(Uint8Array.of(byte)).toUpperCase()}`);
  return Array.from({ length: Math.ceil(items.length / 10) }, (_, i) => items.slice(10 * i, 10 * i + 10).join(', '));
}
