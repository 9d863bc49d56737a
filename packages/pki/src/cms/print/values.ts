// What follows a field's name, as OpenSSL's ASN1_item_print writes it.

import { type Asn1Element, asn1NodeText, oids, Tag, walkAsn1 } from '@cipherbay/core/asn1';
import { isStringTag } from '@cipherbay/core/internal/encoding';
import { bitLength } from '@cipherbay/core/bytes';
import { hexDump } from '@cipherbay/core/internal';
import { Name } from '../../names/name.ts';
import { bytesAsText, magnitudeOf, upperHex } from '../../text/characters.ts';
import { timeText } from '../../text/damaged.ts';
import { embeddedName } from '../../text/name.ts';
import type { Style } from '../../text/style.ts';
import type { Leaf } from './shapes.ts';

export interface Place {
  readonly indent: number;
  readonly style: Style;
  readonly escape?: (text: string) => string;
}

type ValuePrinter = (element: Asn1Element, place: Place) => string;

const dump = (bytes: Uint8Array, { indent }: Place): string => `\n${hexDump(bytes, indent + 2)}`;

function oidText(element: Asn1Element): string {
  const oid = element.oid();
  return `${oids.find(oid) ? oids.longName(oid) : 'undefined'} (${oid})\n`;
}

function integerText(element: Asn1Element): string {
  const value = element.integer();
  const isShort = bitLength(value < 0n ? -value : value) < 128;
  return isShort ? `${value}\n` : `${value < 0n ? '-' : ''}0x${upperHex(magnitudeOf(value))}\n`;
}

const nodeLines = (element: Asn1Element, { escape }: Place): string =>
  Array.from(walkAsn1(element.bytes), (node) => bytesAsText(asn1NodeText(node, { indent: true, escape }))).join('');

/** Each with the name of its type, which an ANY shows. */
const TYPED: Partial<Record<number, readonly [type: string, leaf: keyof typeof valuePrinters]>> = {
  [Tag.BOOLEAN]: ['BOOLEAN', 'boolean'],
  [Tag.INTEGER]: ['INTEGER', 'integer'],
  [Tag.BIT_STRING]: ['BIT STRING', 'bits'],
  [Tag.OCTET_STRING]: ['OCTET STRING', 'octets'],
  [Tag.OID]: ['OBJECT', 'oid'],
  [Tag.UTC_TIME]: ['UTCTIME', 'time'],
  [Tag.GENERALIZED_TIME]: ['GENERALIZEDTIME', 'time'],
};

function anyText(element: Asn1Element, place: Place): string {
  if (element.tag === Tag.NULL) return 'NULL\n';
  const [type, leaf] = TYPED[element.tag] ?? [];
  if (leaf) return `${type}:${valuePrinters[leaf](element, place)}`;
  const lines = nodeLines(element, place);
  if (isStringTag(element.tag))
    return `${/(?:prim|cons): (\w+)/.exec(lines)![1]}:${(place.escape ?? String)(element.string())}\n`;
  return `${element.tag === Tag.SET ? 'SET' : element.tag === Tag.SEQUENCE ? 'SEQUENCE' : '(unknown)'}:\n${lines}`;
}

export const valuePrinters: Readonly<Record<Exclude<Leaf, 'key'>, ValuePrinter>> = {
  integer: integerText,
  oid: oidText,
  any: anyText,
  boolean: (element) => (element.boolean() ? 'TRUE\n' : 'FALSE\n'),
  time: (element) => `${timeText(() => element.time())}\n`,
  name: (element, { style, indent }) =>
    `${embeddedName(new Name(element), style, style.names.size > 0 ? indent : 0)}\n`,
  octets: (element, place) => dump(element.tag === Tag.OCTET_STRING ? element.octets() : joined(element), place),
  bits(element, place) {
    const { bytes, unusedBits } = element.implicit(Tag.BIT_STRING).bitString();
    return ` (${unusedBits} unused bits)${dump(bytes, place)}`;
  },
};

/** Under an IMPLICIT tag it is an OCTET STRING. Otherwise it is PKCS#7 content of another type. */
function joined(element: Asn1Element): Uint8Array {
  return element.tag >= 0x80 ? element.implicit(Tag.OCTET_STRING).octets() : element.content;
}
