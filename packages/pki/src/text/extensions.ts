import { type Asn1Element, asn1NodeText, openAsn1, Tag, walkAsn1 } from '@cipherbay/core/asn1';
import { concatBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkItems, checkOptions, hexDump } from '@cipherbay/core/internal';
import { type Extension, oneExtension } from '../extensions/extensions.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { bytesAsText, dotted, encodeText, fieldText, spaces, upperHex } from './characters.ts';
import { DAMAGED, orDamaged } from './damaged.ts';
import { NOTHING } from './extensions/printer.ts';
import { printers } from './extensions/table.ts';
import { type Style, styleOf, type TextOptions } from './style.ts';

/** Its value is printed as it is, since old clients put no ASN.1 around it. */
const OCSP_NONCE = '1.3.6.1.5.5.7.48.1.2';

function structure(value: Uint8Array, oids: Style['oids']): string {
  const escape = (text: string): string => fieldText(encodeText(text));
  const lines = Array.from(walkAsn1(value), (node) =>
    asn1NodeText(node, { indent: true, dump: Infinity, oids, escape }),
  );
  return bytesAsText(concatBytes(lines));
}

function unknownValue({ oid, value }: Extension, pad: string, { fields, oids }: Style): string {
  if (fields.has('ext_error')) return pad + (printers.has(oid) ? DAMAGED : '<Not Supported>');
  if (fields.has('ext_dump')) return hexDump(value, pad.length);
  return (fields.has('ext_parse') ? unlessMalformed(() => structure(value, oids)) : undefined) ?? pad + dotted(value);
}

function valueText(extension: Extension, pad: string, style: Style): string {
  if (extension.oid === OCSP_NONCE) return pad + upperHex(extension.value);
  const print = printers.get(extension.oid);
  // As in OpenSSL, bytes after the value are passed over.
  const text = print && unlessMalformed(() => print(openAsn1(extension.value).next(), pad, style));
  if (text === NOTHING) return pad + dotted(extension.value);
  return text ?? unknownValue(extension, pad, style);
}

/** Each extension's name at `indent`, and its value four further in. */
export function extensionLines(extensions: Iterable<Extension>, indent: number, style: Style): string {
  return Array.from(extensions, (extension) => {
    const heading = `${spaces(indent)}${style.oids.longName(extension.oid)}: ${extension.critical ? 'critical' : ''}`;
    return `${heading}\n${valueText(extension, spaces(indent + 4), style)}\n`;
  }).join('');
}

/** Extensions under a title, or nothing where there are none. */
export function extensionSection(title: string, extensions: Iterable<Extension>, indent: number, style: Style): string {
  const lines = extensionLines(extensions, indent + 4, style);
  return lines && `${spaces(indent)}${title}:\n${lines}`;
}

/** {@link extensionSection} for a field that is still encoded, perhaps under a tag, so that damage stays where it is. */
export function extensionFieldText(title: string, field: Asn1Element | undefined, style: Style): string {
  if (!field) return '';
  const damaged = `${spaces(12)}${DAMAGED}\n`;
  const print = (item: Asn1Element): string =>
    orDamaged(() => extensionLines([oneExtension.read(item)], 12, style), damaged);
  const lines = orDamaged(() => (field.tag === Tag.SEQUENCE ? field : field.explicit()).map(print).join(''), damaged);
  return lines && `${spaces(8)}${title}:\n${lines}`;
}

/** Extensions as `x509 -ext` prints them or, with a `title`, as a section of `-text`. */
export function extensionsText(
  extensions: Iterable<Extension>,
  given: TextOptions & { readonly title?: string; readonly indent?: number } = {},
): string {
  checkArgument(extensions, 'extensions', 'iterable');
  checkOptions(given, {
    names: ['string', 'array'],
    fields: ['string', 'array'],
    oids: 'object',
    registry: 'object',
    title: 'string',
    indent: 'number',
  });
  const { title, indent = 0, ...options } = given;
  const [style, list] = [styleOf(options), [...extensions]];
  checkItems(list, 'extensions', 'object');
  return title ? extensionSection(title, list, indent, style) : extensionLines(list, indent, style);
}
