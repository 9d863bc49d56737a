import { asn1NodeText, parseAsn1, walkAsn1 } from '@cipherbay/core/asn1';
import { concatBytes } from '@cipherbay/core/bytes';
import { hexDump } from '@cipherbay/core/internal';
import type { Extension } from '../extensions/extensions.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { bytesAsText, encodeText, fieldText, spaces, upperHex } from './characters.ts';
import { printers } from './extensions/table.ts';
import { type Style, styleOf, type TextOptions } from './style.ts';

/** Its value is printed as it is, since old clients put no ASN.1 around it. */
const OCSP_NONCE = '1.3.6.1.5.5.7.48.1.2';

function dotted(bytes: Uint8Array): string {
  const isShown = (byte: number): boolean => (byte >= 0x20 && byte <= 0x7e) || byte === 0x0a || byte === 0x0d;
  return Array.from(bytes, (byte) => (isShown(byte) ? String.fromCharCode(byte) : '.')).join('');
}

function structure(value: Uint8Array, oids: Style['oids']): string {
  const escape = (text: string): string => fieldText(encodeText(text));
  const lines = Array.from(walkAsn1(value), (node) =>
    asn1NodeText(node, { indent: true, dump: Infinity, oids, escape }),
  );
  return bytesAsText(concatBytes(lines));
}

function unknownValue({ oid, value }: Extension, pad: string, { fields, oids }: Style): string {
  if (fields.has('ext_error')) return pad + (printers.has(oid) ? '<Parse Error>' : '<Not Supported>');
  if (fields.has('ext_dump')) return hexDump(value, pad.length);
  return (fields.has('ext_parse') ? unlessMalformed(() => structure(value, oids)) : undefined) ?? pad + dotted(value);
}

function valueText(extension: Extension, pad: string, style: Style): string {
  if (extension.oid === OCSP_NONCE) return pad + upperHex(extension.value);
  const print = printers.get(extension.oid);
  const text = print && unlessMalformed(() => print(parseAsn1(extension.value), pad, style));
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

/** Extensions as `x509 -ext` prints them or, with a `title`, as a section of `-text`. */
export function extensionsText(
  extensions: Iterable<Extension>,
  { title, indent = 0, ...options }: TextOptions & { readonly title?: string; readonly indent?: number } = {},
): string {
  const style = styleOf(options);
  return title ? extensionSection(title, extensions, indent, style) : extensionLines(extensions, indent, style);
}
