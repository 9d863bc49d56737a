import { checkArgument } from '../arguments.ts';
import { decodeString } from '../asn1/strings.ts';
import { Tag } from '../asn1/tags.ts';
import type { Bytes } from '../bytes/data.ts';
import { decodeUtf8, encodeUtf8 } from '../bytes/text.ts';

const SAMPLE = 512;

function utf16Order(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | undefined {
  if (bytes[0] === 0xff && bytes[1] === 0xfe) return 'utf-16le';
  if (bytes[0] === 0xfe && bytes[1] === 0xff) return 'utf-16be';
  // With no mark, the sign is that mostly-ASCII text has a zero in every other byte, and other text has none at all.
  const pairs = Math.min(bytes.length, SAMPLE) >> 1;
  const zeros = [0, 0];
  for (let i = 0; i < 2 * pairs; i++) if (bytes[i] === 0) zeros[i & 1]!++;
  const [even, odd] = zeros as [number, number];
  if (Math.max(even, odd) <= pairs / 2 || Math.min(even, odd) > pairs / 8) return undefined;
  return odd > even ? 'utf-16le' : 'utf-16be';
}

/**
 * Drops a byte-order mark, and turns UTF-16 (marked or not) into UTF-8. Any other bytes are returned as they are.
 *
 * @example
 * const pin = toUtf8(readFileBytes(path));
 */
export function toUtf8(bytes: Uint8Array): Bytes {
  checkArgument(bytes, 'bytes', 'bytes');
  if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) return bytes.subarray(3);
  const order = utf16Order(bytes);
  return order ? encodeUtf8(new TextDecoder(order).decode(bytes)) : bytes;
}

/**
 * The text of a file in UTF-8 or UTF-16, with or without a byte-order mark. A line that is neither is read as
 * Latin-1, as OpenSSL reads it, and does not change how the others are read. Line endings are left alone.
 */
export function decodeText(bytes: Uint8Array): string {
  checkArgument(bytes, 'bytes', 'bytes');
  const utf8 = toUtf8(bytes);
  const whole = decodeString(Tag.UTF8_STRING, utf8);
  if (whole !== undefined) return whole;
  // Latin-1 has a character for each byte, so a line's place in the text is its place in the bytes.
  return decodeString(Tag.T61_STRING, utf8)!.replaceAll(/[^\r\n]+/g, (line, at: number) => {
    const text = /[\xc2-\xf4][\x80-\xbf]/.test(line) ? decodeUtf8(utf8.subarray(at, at + line.length)) : line;
    return text.includes('\ufffd') ? line : text;
  });
}
