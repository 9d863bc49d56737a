import { CipherbayError } from '@cipherbay/core';
import { der, type Schema, schema, Tag } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { parseIpAddress } from './ip-address.ts';
import { distinguishedName, type Name } from './name.ts';

/** RFC 5280 section 4.2.1.6. */
export type GeneralName =
  | { readonly type: 'dns' | 'email' | 'uri'; readonly value: string }
  /** 4 or 16 bytes; in a name constraint, twice that, with the mask. */
  | { readonly type: 'ip'; readonly value: Uint8Array }
  | { readonly type: 'directoryName'; readonly value: Name }
  | { readonly type: 'registeredId'; readonly value: string }
  /** `der` is one encoded element, of the type that `oid` names. */
  | { readonly type: 'otherName'; readonly value: { readonly oid: string; readonly der: Uint8Array } }
  /** The content octets. */
  | { readonly type: 'x400Address' | 'ediPartyName'; readonly value: Uint8Array };

const { explicit, implicit } = schema;
const ia5String = schema.string(Tag.IA5_STRING);
const opaqueSequence = schema.define(
  Tag.SEQUENCE,
  (element) => element.content,
  (content) => der.sequence(content),
);

export const generalName: Schema<GeneralName> = schema.choice({
  otherName: implicit(0, schema.sequence({ oid: schema.oid, der: explicit(0, schema.any) })),
  email: implicit(1, ia5String),
  dns: implicit(2, ia5String),
  x400Address: implicit(3, opaqueSequence),
  directoryName: explicit(4, distinguishedName),
  ediPartyName: implicit(5, opaqueSequence),
  uri: implicit(6, ia5String),
  ip: implicit(7, schema.octets),
  registeredId: implicit(8, schema.oid),
});

export const generalNames = schema.sequenceOf(generalName);

export function sameName(a: GeneralName, b: GeneralName): boolean {
  if (a.type === 'directoryName' && b.type === 'directoryName') return a.value.equals(b.value);
  return equalBytes(generalName.write(a), generalName.write(b));
}

/** The A-labels of a host name, which may start with a wildcard. Nothing, if it is not one. */
export function toAsciiHost(host: string): string | undefined {
  const [, wildcard = '', rest = ''] = /^(\*\.)?(.*)$/s.exec(host)!;
  // The URL parser is the platform's IDNA. It would also read digits as an address, so ASCII does not go through it.
  const isUnicode = /[^\0-\x7f]/.test(rest) && !/[\0-,/:-@\\]/.test(rest) && URL.canParse(`http://${rest}`);
  const ascii = isUnicode ? new URL(`http://${rest}`).hostname : rest;
  return /^[\w-]{1,63}(?:\.[\w-]{1,63})*$/.test(ascii) && !/^[\d.]+$/.test(ascii) ? wildcard + ascii : undefined;
}

function asciiHost(host: string): string {
  const ascii = toAsciiHost(host);
  if (ascii !== undefined) return ascii;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${host}" is not a host name, IP address, e-mail address or URI`);
}

/** Tells an IP address, a URI, an e-mail address and a host name apart by their form. */
export function toGeneralName(name: string | GeneralName): GeneralName {
  if (typeof name !== 'string') return name;
  const address = parseIpAddress(name);
  if (address) return { type: 'ip', value: address };
  if (/^[a-z][a-z\d+.-]*:(?!\d*$)/i.test(name)) return { type: 'uri', value: name };
  const at = name.lastIndexOf('@');
  if (at > 0) return { type: 'email', value: `${name.slice(0, at)}@${asciiHost(name.slice(at + 1))}` };
  return { type: 'dns', value: asciiHost(name) };
}
