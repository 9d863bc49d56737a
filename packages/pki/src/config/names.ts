import { generateAsn1, Tag } from '@cipherbay/core/asn1';
import { type NameAttribute, nameAttribute } from '../names/attribute.ts';
import type { GeneralName } from '../names/general-name.ts';
import { parseIpAddress } from '../names/ip-address.ts';
import { Name } from '../names/name.ts';
import { integer, type Item, items, keyword, refuse, type Scope, sectionItems, stem, valueOf } from './values.ts';

type StringBits = readonly (readonly [tag: number, bit: bigint])[];

/** OpenSSL's bit for each choice of a DirectoryString, narrowest first. */
const STRING_BITS: StringBits = [
  [Tag.PRINTABLE_STRING, 0x2n],
  [Tag.T61_STRING, 0x4n],
  [Tag.BMP_STRING, 0x800n],
  [Tag.UTF8_STRING, 0x2000n],
];

const MASKS = { utf8only: 0x2000n, pkix: ~0x4n, nombstr: ~0x2800n, default: ~0n };

const PKCS9_STRING_BITS = STRING_BITS.toSpliced(1, 0, [Tag.IA5_STRING, 0x10n]);
/** unstructuredName and challengePassword, which may also be an IA5String in OpenSSL. */
const PKCS9_STRINGS = ['1.2.840.113549.1.9.2', '1.2.840.113549.1.9.7'];

/** The string types that a `string_mask` setting allows in names. */
export const stringTags = (mask?: string): number[] => maskedTags(STRING_BITS, mask);

/** The string types that it allows in this attribute of a request. */
export const attributeTags = (oid: string, mask?: string): number[] =>
  maskedTags(PKCS9_STRINGS.includes(oid) ? PKCS9_STRING_BITS : STRING_BITS, mask);

function maskedTags(choices: StringBits, mask = 'utf8only'): number[] {
  const names = Object.keys(MASKS) as (keyof typeof MASKS)[];
  const allowed = mask.startsWith('MASK:') ? integer(mask.slice(5)) : MASKS[keyword(mask, names)];
  const tags = choices.filter(([, bit]) => allowed & bit).map(([tag]) => tag);
  return tags.length > 0 ? tags : [Tag.UTF8_STRING];
}

/**
 * A name from the lines of a section. Whatever comes before a first `.`, `:` or `,` only keeps lines apart, and a `+`
 * joins an attribute to the RDN before it.
 */
export function nameFromLines(lines: Iterable<readonly [key: string, text: string]>, scope: Scope): Name {
  const rdns: NameAttribute[][] = [];
  for (const [key, text] of lines) {
    const type = key.replace(/^[^.:,]*[.:,](?=.)/, '');
    const attribute = nameAttribute(scope.oids.resolve(type.replace(/^\+/, '')), text, scope.stringTags);
    if (type.startsWith('+') && rdns.length > 0) rdns.at(-1)!.push(attribute);
    else rdns.push([attribute]);
  }
  return Name.from(rdns);
}

export function nameFromSection(section: string, scope: Scope): Name {
  return nameFromLines(
    sectionItems(section, scope).map((item) => [item.name, valueOf(item)]),
    scope,
  );
}

export function address(text: string): Uint8Array {
  return parseIpAddress(text) ?? refuse(`"${text}" is not an IP address`);
}

/** Splits `a;b`. */
export function splitAtSemicolon(text: string, form: string): [string, string] {
  const at = text.indexOf(';');
  return at < 0 ? refuse(`"${text}" is not of the form ${form}`) : [text.slice(0, at).trim(), text.slice(at + 1)];
}

function ascii(text: string): string {
  return /[^\0-\x7f]/.test(text) ? refuse(`"${text}" is not ASCII; write a host name in its xn-- form`) : text;
}

const KINDS = {
  DNS: (text) => ({ type: 'dns', value: ascii(text) }),
  email: (text) => ({ type: 'email', value: ascii(text) }),
  URI: (text) => ({ type: 'uri', value: ascii(text) }),
  IP: (text) => ({ type: 'ip', value: address(text) }),
  RID: (text, { oids }) => ({ type: 'registeredId', value: oids.resolve(text) }),
  dirName: (text, scope) => ({ type: 'directoryName', value: nameFromSection(text, scope) }),
  otherName(text, { config, oids }) {
    const [type, content] = splitAtSemicolon(text, 'OID;TYPE:value');
    return { type: 'otherName', value: { oid: oids.resolve(type), der: generateAsn1(content, { config, oids }) } };
  },
} satisfies Record<string, (text: string, scope: Scope) => GeneralName>;

export const kindOf = (name: string): keyof typeof KINDS =>
  keyword(stem(name), Object.keys(KINDS) as (keyof typeof KINDS)[]);

/** Such as `DNS:example.com`. */
export function generalName(item: Item, scope: Scope): GeneralName {
  return KINDS[kindOf(item.name)](valueOf(item), scope);
}

export function generalNames(text: string, scope: Scope): GeneralName[] {
  return items(text, scope).map((item) => generalName(item, scope));
}
