import { toHex } from './hex.ts';

const WIDTH = 16;

/** Offsets, hex and characters, as OpenSSL's `BIO_dump_indent` lays them out. */
export function hexDump(bytes: Uint8Array, indent = 0): string {
  let text = '';
  for (let at = 0; at < bytes.length; at += WIDTH) {
    const row = bytes.subarray(at, at + WIDTH);
    const halves = toHex(row.subarray(0, 8), ' ') + (row.length < 8 ? '' : `-${toHex(row.subarray(8), ' ')}`);
    const characters = String.fromCharCode(...row.map((byte) => (byte >= 0x20 && byte < 0x7f ? byte : 0x2e)));
    text += `${' '.repeat(indent)}${at.toString(16).padStart(4, '0')} - ${halves.padEnd(3 * WIDTH)}  ${characters}\n`;
  }
  return text;
}
