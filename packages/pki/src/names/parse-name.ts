// The two ways in which people write a distinguished name on one line.

import { CipherbayError } from '@cipherbay/core';
import { der, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { attributeOids, decodeString } from '@cipherbay/core/internal/encoding';
import { concatBytes, encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { type NameAttribute, nameAttribute, rdn } from './attribute.ts';

/** A type and its value as written, with the separator that follows. */
interface Field {
  readonly type: string;
  readonly value: string;
  readonly separator: string;
}

const invalid = (problem: string): CipherbayError =>
  new CipherbayError('ERR_INVALID_ARGUMENT', `${problem}; write a name as /C=AU/O=Example/CN=a`);

/** Splits text into RDNs at any of `separators` but `+`, which joins the attributes of one RDN. */
function split(text: string, separators: string): Field[][] {
  const rdns: Field[][] = [];
  for (let at = 0, joined = false; at < text.length;) {
    const equals = text.indexOf('=', at);
    if (equals < 0) throw invalid(`"${text.slice(at, at + 64)}" has no = sign`);
    let end = equals + 1;
    while (end < text.length && !separators.includes(text[end]!)) end += text[end] === '\\' ? 2 : 1;
    if (end > text.length) throw invalid('the name ends with a backslash');
    const field = { type: text.slice(at, equals).trim(), value: text.slice(equals + 1, end), separator: text[end]! };
    if (joined) rdns.at(-1)!.push(field);
    else rdns.push([field]);
    joined = field.separator === '+';
    at = end + 1;
  }
  return rdns;
}

/** The types and values of OpenSSL's `/type=value+type=value/...`, by RDN. */
export function splitSlashName(text: string): [type: string, value: string][][] {
  if (!text.startsWith('/')) throw invalid('the name does not start with /');
  return split(text.slice(1), '/+').map((fields) =>
    fields.map(({ type, value }) => [type, value.replaceAll(/\\(.)/gs, '$1')]),
  );
}

/** RFC 4514 section 3: a backslash comes before a character, or before a byte of UTF-8 in hex. */
function unescape(written: string): string {
  const pieces = written.trimStart().match(/\\[\da-f]{2}|\\.|[^\\ ]+| +/gisu) ?? [];
  if (pieces.at(-1)?.startsWith(' ')) pieces.pop();
  const bytes = pieces.map((piece) =>
    /^\\[\da-f]{2}$/i.test(piece) ? fromHex(piece.slice(1)) : encodeUtf8(piece.replace(/^\\/, '')),
  );
  const text = decodeString(Tag.UTF8_STRING, concatBytes(bytes));
  if (text === undefined) throw invalid('the escaped bytes are not UTF-8');
  return text;
}

function rfc4514Attribute({ type, value }: Field): NameAttribute {
  // RFC 4514 compares keywords without regard to case, and its UID is OpenSSL's UID, not its uid.
  const known = /^(?:cn|l|st|o|ou|c|dc|uid)$/i.test(type) ? type.toUpperCase() : type.replace(/^STREET$/, 'street');
  if (!value.startsWith('#')) return nameAttribute(known, unescape(value));
  const pair = der.sequence(der.oid(attributeOids.resolve(known)), fromHex(value.slice(1).trim()));
  return rdn.read(parseAsn1(der.setOf([pair]), { name: 'name' }))[0]!;
}

/** Reads either form. The RDNs come back in the order of their encoding, which RFC 4514 writes backwards. */
export function parseName(text: string): NameAttribute[][] {
  if (text.startsWith('/')) return splitSlashName(text).map((pairs) => pairs.map((pair) => nameAttribute(...pair)));
  return split(text, ',+')
    .map((fields) => fields.map(rfc4514Attribute))
    .reverse();
}
