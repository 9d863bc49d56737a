import { CipherbayError } from '@cipherbay/core';
import { toHex } from '@cipherbay/core/bytes';
import { type Certificate, formatIpAddress, type GeneralName, parseIpAddress } from '@cipherbay/pki';
import { toGeneralName } from '@cipherbay/pki/internal';
import { isALabel } from './a-label.ts';

/** RFC 8555 section 9.7.7 and RFC 8738. A host name is in lower case, and an address in its shortest form. */
export interface Identifier {
  readonly type: 'dns' | 'ip';
  readonly value: string;
}

const LABEL = /^(?!-)[a-z\d-]{1,63}(?<!-)$/;

/** It leaves out what a URL parser would take for an address. */
export function isHostName(name: string): boolean {
  const labels = name.split('.');
  if (name.length > 253 || !labels.every((label) => LABEL.test(label))) return false;
  return (
    !/^(?:\d+|0x[\da-f]*)$/.test(labels.at(-1)!) &&
    labels.every((label) => !label.startsWith('xn--') || isALabel(label))
  );
}

export const withoutWildcard = (name: string): string => name.replace(/^\*\./, '');

/** RFC 5952. */
export const addressText = (bytes: Uint8Array): string =>
  bytes.length === 4 ? bytes.join('.') : new URL(`http://[${formatIpAddress(bytes)}]`).hostname.slice(1, -1);

/** Nothing, if the value is not of its type. */
export function identifier(type: Identifier['type'], text: string): Identifier | undefined {
  const address = type === 'ip' ? parseIpAddress(text) : undefined;
  if (address) return { type, value: addressText(address) };
  // Only ASCII is folded: the Kelvin sign is not a k.
  const value = text.replaceAll(/[A-Z]/g, (letter) => letter.toLowerCase());
  return type === 'dns' && isHostName(withoutWildcard(value)) ? { type, value } : undefined;
}

export function identifierOf({ type, value }: GeneralName): Identifier | undefined {
  if (type === 'dns') return identifier(type, value);
  return type === 'ip' && [4, 16].includes(value.length) ? { type, value: addressText(value) } : undefined;
}

/** A name that a person typed, which may be in Unicode. */
export function typedIdentifier(name: string): Identifier {
  const found = identifierOf(toGeneralName(name));
  if (found) return found;
  throw new CipherbayError(
    'ERR_INVALID_ARGUMENT',
    `ACME certifies host names and IP addresses, and "${name}" is neither`,
  );
}

/** The certificate's names. One that ACME cannot validate is `undefined`. */
export const identifiersIn = ({ extensions }: Certificate): (Identifier | undefined)[] =>
  extensions.get('subjectAltName')?.map(identifierOf) ?? [];

/** The two types share no value. */
export function sameIdentifiers(a: readonly (Identifier | undefined)[], b: readonly Identifier[]): boolean {
  const [ours, theirs] = [a, b].map((list) => new Set(list.map((one) => one?.value))) as [Set<unknown>, Set<unknown>];
  return ours.size === theirs.size && [...ours].every((value) => theirs.has(value));
}

/** The name to send in SNI: for an address, that of its PTR record (RFC 8738 section 6). */
export function serverNameOf({ type, value }: Identifier): string {
  if (type === 'dns') return value;
  const address = parseIpAddress(value)!;
  return address.length === 4
    ? `${address.toReversed().join('.')}.in-addr.arpa`
    : `${toHex(address).split('').reverse().join('.')}.ip6.arpa`;
}
