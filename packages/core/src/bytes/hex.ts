import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import { checkBytes } from './checks.ts';
import type { Bytes } from './data.ts';

const PAIRS = /* @__PURE__ */ Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, '0'));

/** Lower-case hex, with `separator` between bytes. */
export function toHex(bytes: Uint8Array, separator = ''): string {
  checkArgument(separator, 'separator', 'string');
  checkBytes(bytes, 'data');
  let text = '';
  for (let i = 0; i < bytes.length; i++) text += i === 0 ? PAIRS[bytes[i]!] : separator + PAIRS[bytes[i]!];
  return text;
}

const nibble = (code: number): number => (code & 15) + 9 * (code >> 6);

/** Reads hex in either case, with or without colons between bytes. */
export function fromHex(text: string): Bytes {
  checkArgument(text, 'text', 'string');
  const digits = text.replaceAll(':', '');
  // The text may be a key, so the messages do not quote it.
  if (/[^\da-f]/i.test(digits)) throw new CipherbayError('ERR_MALFORMED', 'hex value has a non-hex character');
  if (digits.length % 2) throw new CipherbayError('ERR_MALFORMED', 'hex value has an odd number of digits');
  if (digits.length < text.length && text.split(':').some((group) => group.length % 2)) {
    throw new CipherbayError('ERR_MALFORMED', 'hex value has a colon inside a byte; write two digits for each');
  }
  const bytes = new Uint8Array(digits.length / 2);
  for (let i = 0; i < bytes.length; i++) {
    bytes[i] = (nibble(digits.charCodeAt(2 * i)) << 4) | nibble(digits.charCodeAt(2 * i + 1));
  }
  return bytes;
}
