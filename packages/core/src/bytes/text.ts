import { checkArgument } from '../arguments.ts';
import { wrongType } from './checks.ts';
import type { Bytes } from './data.ts';

const encoder = /* @__PURE__ */ new TextEncoder();
const decoder = /* @__PURE__ */ new TextDecoder('utf-8', { ignoreBOM: true });

export function encodeUtf8(text: string): Bytes {
  // An unset variable would otherwise become the empty password.
  if (typeof text !== 'string') throw wrongType('text', 'a string', text);
  return encoder.encode(text);
}

/** Bytes that are not UTF-8 become U+FFFD. */
export function decodeUtf8(bytes: Uint8Array): string {
  checkArgument(bytes, 'bytes', 'bytes');
  return decoder.decode(bytes);
}
