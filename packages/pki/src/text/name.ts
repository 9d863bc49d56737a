import { oids as builtInOids, type OidTable } from '@cipherbay/core/asn1';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import type { NameAttribute } from '../names/attribute.ts';
import { Name } from '../names/name.ts';
import { spaces, upperHex } from './characters.ts';
import { orDamaged } from './damaged.ts';
import { attributeValue, contentOf } from './name-value.ts';
import { type NameWord, type Style, styleOf, type TextOptions } from './style.ts';

type Rdns = Name['rdns'];

/** What goes between RDNs, and between the attributes of one. */
const SEPARATORS: readonly (readonly [NameWord, string, string])[] = [
  ['sep_comma_plus', ',', '+'],
  ['sep_comma_plus_space', ', ', ' + '],
  ['sep_semi_plus_space', '; ', ' + '],
  ['sep_multiline', '\n', ' + '],
];

function slashValue(byte: number): string {
  if (byte < 0x20 || byte > 0x7e) return `\\x${upperHex(Uint8Array.of(byte))}`;
  return String.fromCharCode(byte).replace(/[/+]/, '\\$&');
}

/** `/C=AU/CN=a`, with bytes outside ASCII as `\xNN`: the form in a CA's index. */
export function slashName({ rdns }: Name, oids: OidTable = builtInOids): string {
  const pair = (attribute: NameAttribute): string =>
    `${oids.shortName(attribute.oid)}=${Array.from(contentOf(attribute), slashValue).join('')}`;
  return rdns.map((attributes) => (attributes.length > 0 ? `/${attributes.map(pair).join('+')}` : '')).join('');
}

function attributeText(attribute: NameAttribute, { names: words, oids }: Style): string {
  const entry = oids.find(attribute.oid);
  const value = attributeValue(attribute, words, entry !== undefined);
  if (words.has('nofname')) return value;
  const [type, width] =
    !entry || words.has('oid') ? [attribute.oid, 0] : words.has('lname') ? [entry.longName, 25] : [entry.shortName, 10];
  return (words.has('align') ? type.padEnd(width) : type) + (words.has('space_eq') ? ' = ' : '=') + value;
}

/** RDNs in any style but `compat`. `indent` goes before each line. */
export function rdnsText(rdns: Rdns, style: Style, indent = 0): string {
  const [, outer, inner] = SEPARATORS.find(([word]) => style.names.has(word))!;
  const inOrder = <T>(items: readonly T[]): readonly T[] => (style.names.has('dn_rev') ? items.toReversed() : items);
  const parts = inOrder(rdns.filter(({ length }) => length > 0)).map((attributes) =>
    inOrder(attributes)
      .map((attribute) => attributeText(attribute, style))
      .join(inner),
  );
  return spaces(indent) + parts.join(outer === '\n' ? outer + spaces(indent) : outer);
}

/** A name inside `-text`, where `compat` has commas in place of some slashes. */
export function embeddedName(name: Name, style: Style, indent = 0): string {
  if (style.names.size > 0) return rdnsText(name.rdns, style, indent);
  return slashName(name, style.oids)
    .slice(1)
    .replaceAll(/\/(?=[A-Z]{1,2}=)/g, ', ');
}

/** A name after a label on the same line, as in a chain. Unlike {@link nameText}, it never starts a new line. */
export const inlineName = (name: Name, options?: TextOptions): string => embeddedName(name, styleOf(options));

/** The line `Subject: ...` of a certificate or request. */
export function nameField(label: string, name: Name, style: Style): string {
  const isMultiline = style.names.has('sep_multiline');
  return `        ${label}:${isMultiline ? '\n' : ' '}${orDamaged(() => embeddedName(name, style, isMultiline ? 12 : 0))}\n`;
}

/**
 * A name as `-subject` prints it after `subject=`. The multi-line styles start with a newline.
 *
 * @example
 * nameText(certificate.subject, { names: 'oneline,-esc_msb' }); // 'C = DE, O = "Müller, Söhne"'
 */
export function nameText(name: Name, options?: TextOptions): string {
  checkArgument(name, 'name', Name);
  checkOptions(options, {
    names: ['string', 'array'],
    fields: ['string', 'array'],
    oids: 'object',
    registry: 'object',
  });
  const style = styleOf(options);
  if (style.names.size === 0) return slashName(name, style.oids);
  return style.names.has('sep_multiline') ? `\n${rdnsText(name.rdns, style, 4)}` : rdnsText(name.rdns, style);
}
