import { type Asn1Element, type Asn1Reader, parseAsn1 } from '@cipherbay/core/asn1';
import { readAll } from '@cipherbay/core/bio';
import { checkArgument, checkOptions, hexDump } from '@cipherbay/core/internal';
import type { GeneralName } from '../../names/general-name.ts';
import { spaces } from '../../text/characters.ts';
import { nameOnItsLine } from '../../text/general-name.ts';
import { styleOf, type TextOptions } from '../../text/style.ts';
import { writeContentInfo } from '../content-info.ts';
import { type MessageInput, readMessage, type ReadMessageOptions } from '../read.ts';
import type { ReceiptRequest } from '../signed/receipt-request.ts';
import { ANY_TAG, cmsShape, type Field, otherBody, pkcs7Shape, publicKey, type Shape } from './shapes.ts';
import { type Place, valuePrinters } from './values.ts';

export interface MessageTextOptions extends ReadMessageOptions, Pick<TextOptions, 'names'> {
  /** Uses the field names of `pkcs7 -print`, which know no more than PKCS#7. */
  readonly pkcs7?: boolean;
  /** Applied to the text of strings inside attributes, which is otherwise copied as it is. */
  readonly escape?: (text: string) => string;
}

/** A dump takes five characters a byte, and is one string. */
const MAX_PRINTED = 64 << 20;

const deeper = (place: Place): Place => ({ ...place, indent: place.indent + 2 });

function absent(name: string, shape: Shape, { indent }: Place): string {
  const inner = typeof shape === 'object' && 'explicit' in shape ? shape.explicit : shape;
  const isList = typeof inner === 'object' && 'each' in inner;
  const value = isList ? `\n${spaces(indent + 2)}<ABSENT>` : inner === 'boolean' ? ' BOOL ABSENT' : ' <ABSENT>';
  return `${spaces(indent)}${name}:${value}\n`;
}

function fieldText(reader: Asn1Reader, [name, shape, ...tags]: Field, place: Place): string {
  const tag = reader.peek();
  const isAbsent = tags.length > 0 && (tag === undefined || !(tags.includes(tag) || tags.includes(ANY_TAG)));
  return isAbsent ? absent(name, shape, place) : shapeText(reader.next(name), name, shape, place);
}

/** The items of a list have no `name`. */
export function shapeText(element: Asn1Element, name: string | undefined, shape: Shape, place: Place): string {
  const pad = spaces(place.indent);
  const label = name === undefined ? pad : `${pad}${name}: `;
  if (shape === 'key') return label + shapeText(element, 'X509_PUBKEY', publicKey, place);
  if (typeof shape === 'string') return label + valuePrinters[shape](element, place);
  if ('explicit' in shape) return shapeText(element.explicit(), name, shape.explicit, place);
  if ('each' in shape) {
    const items = Array.from(element, (item) => shapeText(item, undefined, shape.each, deeper(place)));
    return `${pad}${name}:\n${items.join('\n') || `${pad}  <EMPTY>\n`}`;
  }
  if ('choice' in shape) {
    const chosen = shape.choice.find(([, , tag]) => tag === element.tag);
    if (!chosen) throw element.error('the tag is not one of the choices');
    return shapeText(element, chosen[0], chosen[1], place);
  }
  const list: readonly Field[] =
    'fields' in shape ? shape.fields : [[shape.typed, 'oid'], shape.bodies()[element.open().next().oid()] ?? otherBody];
  const reader = element.open();
  const lines = list.map((field) => fieldText(reader, field, deeper(place)));
  reader.end();
  return (name === undefined ? '' : `${label}\n`) + lines.join('');
}

/** Every field of a message of up to 64 MiB, as `cms -cmsout -print` shows them. `encodeText` gives the exact bytes. */
export async function messageText(input: MessageInput, options: MessageTextOptions = {}): Promise<string> {
  checkOptions(options, {
    pkcs7: 'boolean',
    escape: 'function',
    source: 'string',
    maxSize: 'number',
    names: ['string', 'array'],
  });
  const message = await readMessage(input, options);
  const der = await readAll(writeContentInfo(message, { stream: !message.isSettled }), { maxSize: MAX_PRINTED });
  const names = options.names?.length ? options.names : 'compat';
  const place = { indent: 0, style: styleOf({ names }), escape: options.escape };
  const element = parseAsn1(der, { name: 'the message' });
  return options.pkcs7
    ? shapeText(element, 'PKCS7', pkcs7Shape, place)
    : shapeText(element, 'CMS_ContentInfo', cmsShape, place);
}

/** A request as `-receipt_request_print` shows it. */
export function receiptRequestText(request: ReceiptRequest): string {
  checkArgument(request, 'request', 'object');
  const { id, from, to } = request;
  const list = (names: readonly GeneralName[]): string =>
    names.map((name) => `    ${nameOnItsLine(name, styleOf())}\n`).join('');
  const asked = from === 'all' ? ': All\n' : from === 'first-tier' ? ': First Tier\n' : ` List:\n${list(from)}`;
  return `  Signed Content ID:\n${hexDump(id, 4)}  Receipts From${asked}  Receipts To:\n${list(to)}`;
}
