import { toHex } from './hex.ts';

/** Offsets, hex and characters, as OpenSSL's `BIO_dump_indent` lays them out. A deep indent shortens the rows. */
export function hexDump(bytes: Uint8Array, indent = 0): string {
  const width = Math.max(16 - Math.ceil(Math.max(indent - 6, 0) / 4), 1);
  let text = '';
  for (let at = 0; at < bytes.length; at += width) {
    const row = bytes.subarray(at, at + width);
    const halves = toHex(row.subarray(0, 8), ' ') + (row.length < 8 ? '' : `-${toHex(row.subarray(8), ' ')}`);
    const characters = String.fromCharCode(...row.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x2e)));
    text += `${' '.repeat(indent)}${at.toString(16).padStart(4, '0')} - ${halves.padEnd(3 * width)}  ${characters}\n`;
  }
  return text;
}
