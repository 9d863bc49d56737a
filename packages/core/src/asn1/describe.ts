// Nodes in the words and columns of `openssl asn1parse`.

import { checkArgument, checkOptions } from '../arguments.ts';
import { concatBytes } from '../bytes/bytes.ts';
import type { Bytes } from '../bytes/data.ts';
import { hexDump } from '../bytes/hex-dump.ts';
import { toHex } from '../bytes/hex.ts';
import { bigIntToBytes, bytesToBigInt } from '../bytes/integer.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { decodeOid } from './object-identifier.ts';
import { oids as builtInOids } from './oids/built-in.ts';
import type { OidTable } from './oids/table.ts';
import { decodeString, isStringTag } from './strings.ts';
import { splitTag, Tag } from './tags.ts';
import type { Asn1Node } from './walk.ts';

export interface Asn1NodeTextOptions {
  /** Indents each type by its depth. */
  readonly indent?: boolean;
  /** Dumps up to this many bytes of contents that have no other form. */
  readonly dump?: number;
  readonly oids?: OidTable;
  /** Applied to the text of strings, which is otherwise copied byte for byte. */
  readonly escape?: (text: string) => string;
}

const UNIVERSAL_NAMES = (
  'EOC,BOOLEAN,INTEGER,BIT STRING,OCTET STRING,NULL,OBJECT,OBJECT DESCRIPTOR,EXTERNAL,REAL,ENUMERATED,,UTF8STRING,,,,' +
  'SEQUENCE,SET,NUMERICSTRING,PRINTABLESTRING,T61STRING,VIDEOTEXSTRING,IA5STRING,UTCTIME,GENERALIZEDTIME,' +
  'GRAPHICSTRING,VISIBLESTRING,GENERALSTRING,UNIVERSALSTRING,,BMPSTRING'
).split(',');

/** The types whose contents OpenSSL prints as they are. */
export const SHOWN_AS_TEXT: readonly number[] = [
  Tag.UTF8_STRING,
  Tag.NUMERIC_STRING,
  Tag.PRINTABLE_STRING,
  Tag.T61_STRING,
  Tag.IA5_STRING,
  Tag.UTC_TIME,
  Tag.GENERALIZED_TIME,
  Tag.VISIBLE_STRING,
];

const upperHex = (bytes: Uint8Array): string => toHex(bytes).toUpperCase();
const isPlainText = (byte: number): boolean =>
  (byte >= 0x20 && byte < 0x7f) || byte === 9 || byte === 10 || byte === 13;

function typeName(tag: number): string {
  const { tagClass, number } = splitTag(tag);
  if (tagClass === 'universal') return UNIVERSAL_NAMES[number] || `<ASN1 ${number}>`;
  return `${tagClass.slice(0, 4)} [ ${number} ]${tagClass === 'private' ? ' ' : ''}`;
}

function integerText(content: Uint8Array): string | undefined {
  const topBits = content.length > 1 ? (content[0]! << 1) | (content[1]! >> 7) : 1;
  if (content.length === 0 || topBits === 0 || topBits === 0x1ff) return undefined;
  const value = BigInt.asIntN(8 * content.length, bytesToBigInt(content));
  return value < 0n ? `-${upperHex(bigIntToBytes(-value))}` : upperHex(bigIntToBytes(value));
}

/** The value of a BOOLEAN, an INTEGER, an ENUMERATED or an OID. */
function scalarText(tag: number, content: Uint8Array, oids: OidTable): string | undefined {
  const bad = (first = ''): string => `BAD ${typeName(tag)}${first}:[${upperHex(content)}]`;
  if (tag === Tag.BOOLEAN)
    return content.length === 1 ? String(content[0]) : bad(content.length > 0 ? `:${content[0]}` : '');
  if (tag === Tag.INTEGER || tag === Tag.ENUMERATED) return integerText(content) ?? bad();
  if (tag !== Tag.OID) return undefined;
  const oid = decodeOid(content);
  return oid === undefined ? bad() : oids.longName(oid);
}

function valueText({ tag, content }: Asn1Node, { dump = 0, oids = builtInOids }: Asn1NodeTextOptions): string {
  if (!content || tag >= Tag.BMP_STRING) return '\n';
  const scalar = scalarText(tag, content, oids);
  if (scalar !== undefined) return `:${scalar}\n`;
  if (dump > 0) return `\n${hexDump(content.subarray(0, dump), 6)}`;
  return tag === Tag.OCTET_STRING && content.length > 0 ? `[HEX DUMP]:${upperHex(content)}\n` : '\n';
}

/** A node's line, or lines. They are bytes because a string's contents may be in any encoding. */
export function asn1NodeText(node: Asn1Node, options: Asn1NodeTextOptions = {}): Bytes {
  checkArgument(node, 'node', 'object');
  checkOptions(options, { indent: 'boolean', dump: 'number', oids: 'object', escape: 'function' });
  const { offset, depth, headerLength, length, tag, content } = node;
  const lengths = `hl=${headerLength} l=${length === undefined ? 'inf ' : String(length).padStart(4)}`;
  const type = `${content ? 'prim' : 'cons'}: ${options.indent ? ' '.repeat(depth) : ''}${typeName(tag).padEnd(18)}`;
  const start = `${String(offset).padStart(5)}:d=${String(depth).padEnd(2)} ${lengths} ${type}`;
  const isText = tag === Tag.OCTET_STRING ? content?.length && content.every(isPlainText) : SHOWN_AS_TEXT.includes(tag);
  if (!content || !isText) return encodeUtf8(start + valueText(node, options));
  if (!options.escape) return concatBytes([encodeUtf8(`${start}:`), content, Uint8Array.of(0x0a)]);
  const text = decodeString(Tag.UTF8_STRING, content) ?? decodeString(Tag.T61_STRING, content)!;
  return encodeUtf8(`${start}:${options.escape(text)}\n`);
}

/** A node as plain JSON values: `hex` has its contents, and `value` their meaning where the type gives one. */
export function asn1NodeJson(node: Asn1Node, options: Pick<Asn1NodeTextOptions, 'oids'> = {}): object {
  checkArgument(node, 'node', 'object');
  checkOptions(options, { oids: 'object' });
  const { oids = builtInOids } = options;
  const { tag, content, ...place } = node;
  const isText = isStringTag(tag) || SHOWN_AS_TEXT.includes(tag);
  const value = content && (isText ? decodeString(tag, content) : scalarText(tag, content, oids));
  const oid = content && tag === Tag.OID ? decodeOid(content) : undefined;
  return { ...place, type: typeName(tag).trim(), constructed: !content, value, oid, hex: content && toHex(content) };
}
