import type { Bytes } from '@cipherbay/core';
import { checkArgument } from '@cipherbay/core/internal';

function parseIpv4(text: string): number[] | undefined {
  if (!/^\d{1,3}(?:\.\d{1,3}){3}$/.test(text)) return undefined;
  const bytes = text.split('.').map(Number);
  return bytes.every((byte) => byte <= 0xff) ? bytes : undefined;
}

/** The bytes of groups between colons. Only the address's last group may be in dotted form. */
function parseGroups(text: string, isLast: boolean): number[] | undefined {
  const groups = text === '' ? [] : text.split(':');
  const dotted = isLast && text.includes('.') ? parseIpv4(groups.pop()!) : [];
  if (!dotted || !groups.every((group) => /^[\da-f]{1,4}$/i.test(group))) return undefined;
  const words = groups.map((group) => Number.parseInt(group, 16));
  return [...words.flatMap((word) => [word >> 8, word & 0xff]), ...dotted];
}

/** RFC 4291 section 2.2. */
function parseIpv6(text: string): number[] | undefined {
  const halves = text.split('::');
  if (halves.length > 2) return undefined;
  const [head, tail] = halves.map((half, i) => parseGroups(half, i === halves.length - 1));
  if (halves.length === 1) return head?.length === 16 ? head : undefined;
  if (!head || !tail || head.length + tail.length >= 16) return undefined;
  return [...head, ...new Uint8Array(16 - head.length - tail.length), ...tail];
}

/** The 4 or 16 bytes of an IP address, or nothing if the text is not one. */
export function parseIpAddress(text: string): Bytes | undefined {
  checkArgument(text, 'text', 'string');
  const bytes = text.includes(':') ? parseIpv6(text) : parseIpv4(text);
  return bytes && Uint8Array.from(bytes);
}

/** The 16-bit groups of an IPv6 address, in hex. */
export function ipv6Groups(bytes: Uint8Array): string[] {
  return Array.from({ length: 8 }, (_, i) => ((bytes[2 * i]! << 8) | bytes[2 * i + 1]!).toString(16));
}

/** The usual text of an address (RFC 5952), or of a name constraint's `address/mask`. Other lengths give nothing. */
export function formatIpAddress(bytes: Uint8Array): string | undefined {
  checkArgument(bytes, 'bytes', 'bytes');
  const { length } = bytes;
  if (length === 8 || length === 32) {
    return `${formatIpAddress(bytes.subarray(0, length / 2))}/${formatIpAddress(bytes.subarray(length / 2))}`;
  }
  if (length !== 16) return length === 4 ? bytes.join('.') : undefined;
  const text = `:${ipv6Groups(bytes).join(':')}:`;
  const longest = text.match(/:0(?::0)+:/g)?.reduce((best, run) => (run.length > best.length ? run : best));
  return (longest ? text.replace(longest, '::') : text).replace(/^:(?!:)/, '').replace(/(?<!:):$/, '');
}
