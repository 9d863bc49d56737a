import { fromBase64, toBase64 } from './base64.ts';

/** RFC 4648 section 5, with no padding. */
export function toBase64Url(bytes: Uint8Array): string {
  return toBase64(bytes).replaceAll('+', '-').replaceAll('/', '_').replaceAll('=', '');
}

/** Returns nothing unless the text is the one encoding that {@link toBase64Url} gives. */
export function fromBase64Url(text: string): Uint8Array | undefined {
  if (text.length % 4 === 1 || /[^\w-]/.test(text)) return undefined;
  const bytes = fromBase64(text);
  // The last character may have bits to spare, which must be zero.
  const tail = bytes.subarray(bytes.length - (bytes.length % 3));
  return text.endsWith(toBase64Url(tail)) ? bytes : undefined;
}
