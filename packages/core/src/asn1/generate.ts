// The language of OpenSSL's ASN1_generate_nconf(3): `[modifier,]...type[:value]`.

import { checkArgument, checkOptions } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { fromHex } from '../bytes/hex.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import type { Config } from '../config/config.ts';
import { CipherbayError } from '../errors.ts';
import { suggest } from '../suggest.ts';
import * as der from './der.ts';
import { oids } from './oids/built-in.ts';
import type { OidTable } from './oids/table.ts';
import { DEFAULT_MAX_DEPTH } from './reader.ts';
import { makeTag, MAX_TAG_NUMBER, Tag, type TagClass } from './tags.ts';
import { parseTime } from './time.ts';

export interface GenerateAsn1Options {
  /** Holds the sections that SEQUENCE and SET name. */
  readonly config?: Config;
  /** The names that OID knows; the built-in ones by default. */
  readonly oids?: OidTable;
}

const FORMATS = ['ASCII', 'UTF8', 'HEX', 'BITLIST'] as const;

interface Context extends GenerateAsn1Options {
  readonly format: (typeof FORMATS)[number];
  readonly depth: number;
  /** Sections may name each other many times over, so the text that is expanded has a limit. */
  readonly work: { left: number };
}

type Encode = (value: string, context: Context) => Uint8Array;
type Wrap = (element: Uint8Array) => Uint8Array;

const MAX_WORK = 2 ** 24;
const WORK_PER_ELEMENT = 64;
const MAX_BIT = 2 ** 20;
const CLASSES: Readonly<Record<string, TagClass>> = { U: 'universal', A: 'application', C: 'context', P: 'private' };

function refuse(problem: string): never {
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot generate ASN.1: ${problem}`);
}

function boolean(value: string): Uint8Array {
  if (!/^(?:true|y|yes|false|n|no)$/i.test(value)) refuse(`"${value}" is not TRUE or FALSE`);
  return der.boolean(/^[ty]/i.test(value));
}

function integer(tag: number): Encode {
  return (value) => {
    const [, sign, digits] = /^(-?)(0x[\da-f]+|\d+)$/i.exec(value) ?? refuse('an integer is decimal, or hex after 0x');
    return der.integer(sign ? -BigInt(digits!) : BigInt(digits!), tag);
  };
}

function time(tag: number): Encode {
  return (value) =>
    parseTime(tag, value) ? der.primitive(tag, encodeUtf8(value)) : refuse(`"${value}" is not a valid time`);
}

function text(tag: number): Encode {
  return (value, { format }) =>
    format === 'ASCII' || format === 'UTF8' ? der.string(value, tag) : refuse(`a character string cannot be ${format}`);
}

function bytes(value: string, { format }: Context): Uint8Array {
  if (format === 'BITLIST') refuse('BITLIST is only for a BITSTRING');
  return format === 'HEX' ? fromHex(value) : encodeUtf8(value);
}

function bits(value: string, context: Context): Uint8Array {
  if (context.format !== 'BITLIST' || value === '')
    return der.bitString(value === '' ? new Uint8Array(0) : bytes(value, context));
  const positions = value.split(',').map((item) => (/^\s*\d+\s*$/.test(item) ? Number(item) : Infinity));
  if (positions.some((bit) => bit > MAX_BIT)) refuse(`a BITLIST has numbers from 0 to ${MAX_BIT}`);
  return der.namedBits(positions);
}

function members(section: string, context: Context): Uint8Array[] {
  if (section === '') return [];
  const config = context.config ?? refuse(`the section [${section}] needs a config file`);
  return Array.from(config.section(section).values(), (member) =>
    generate(member, { ...context, depth: context.depth + 1 }),
  );
}

const TYPES: readonly (readonly [names: string, encode: Encode])[] = [
  ['BOOLEAN BOOL', boolean],
  ['NULL', (value) => (value === '' ? der.nullValue() : refuse('NULL takes no value'))],
  ['INTEGER INT', integer(Tag.INTEGER)],
  ['ENUMERATED ENUM', integer(Tag.ENUMERATED)],
  ['OBJECT OID', (value, context) => der.oid((context.oids ?? oids).resolve(value))],
  ['UTCTIME UTC', time(Tag.UTC_TIME)],
  ['GENERALIZEDTIME GENTIME', time(Tag.GENERALIZED_TIME)],
  ['OCTETSTRING OCT', (value, context) => der.octets(bytes(value, context))],
  ['BITSTRING BITSTR', bits],
  ['UNIVERSALSTRING UNIV', text(Tag.UNIVERSAL_STRING)],
  ['IA5STRING IA5', text(Tag.IA5_STRING)],
  ['UTF8STRING UTF8', text(Tag.UTF8_STRING)],
  ['BMPSTRING BMP', text(Tag.BMP_STRING)],
  ['VISIBLESTRING VISIBLE', text(Tag.VISIBLE_STRING)],
  ['PRINTABLESTRING PRINTABLE', text(Tag.PRINTABLE_STRING)],
  ['T61STRING T61 TELETEXSTRING', text(Tag.T61_STRING)],
  ['GENERALSTRING GENSTR', text(Tag.GENERAL_STRING)],
  ['NUMERICSTRING NUMERIC', text(Tag.NUMERIC_STRING)],
  ['SEQUENCE SEQ', (value, context) => der.sequenceOf(members(value, context))],
  ['SET', (value, context) => der.setOf(members(value, context))],
];

function tagOf(value: string): number {
  const [, number, letter] = /^(\d+)([UACP]?)$/.exec(value) ?? [];
  if (!(Number(number) <= MAX_TAG_NUMBER)) refuse(`the tag "${value}" is not a number with an optional U, A, C or P`);
  return makeTag(CLASSES[letter!] ?? 'context', Number(number));
}

/** Each modifier applies to all that follows it. */
const MODIFIERS: readonly (readonly [names: string, wrap: (value: string) => Wrap])[] = [
  ['EXPLICIT EXP', (value) => (element) => der.constructed(tagOf(value), [element])],
  ['IMPLICIT IMP', (value) => (element) => der.retag(tagOf(value), element)],
  ['OCTWRAP', () => der.octets],
  ['BITWRAP', () => (element) => der.bitString(element)],
  ['SEQWRAP', () => (element) => der.sequence(element)],
  ['SETWRAP', () => (element) => der.setOf([element])],
];

function lookUp<T>(table: readonly (readonly [string, T])[], name: string): T | undefined {
  return table.find(([names]) => names.split(' ').includes(name))?.[1];
}

function generate(description: string, outer: Omit<Context, 'format'>): Uint8Array {
  const wraps: Wrap[] = [];
  let format: Context['format'] = 'ASCII';
  outer.work.left -= description.length + WORK_PER_ELEMENT;
  for (let rest = description, step = 0; ; step++) {
    if (outer.depth + step > DEFAULT_MAX_DEPTH || outer.work.left < 0) {
      throw new CipherbayError('ERR_LIMIT', 'cannot generate ASN.1: it nests too deeply or expands to too much');
    }
    const [item, typed, colon, argument] = /^([^:,]*)(:?)([^,]*),?/.exec(rest)!;
    const name = typed!.trim().toUpperCase();
    const encode = lookUp(TYPES, name);
    if (encode) {
      if (!colon && item.endsWith(',')) refuse(`${name} must come last, with its value after a colon`);
      const element = encode(rest.slice(typed!.length + 1), { ...outer, format });
      outer.work.left -= element.length;
      return wraps.reduceRight((inner, wrap) => wrap(inner), element);
    }
    const value = argument!.trim();
    const wrap = lookUp(MODIFIERS, name);
    if (wrap) wraps.push(wrap(value));
    else if (name === 'FORMAT' || name === 'FORM') {
      format =
        FORMATS.find((known) => known === value.toUpperCase()) ?? refuse(`FORMAT is one of ${FORMATS.join(', ')}`);
    } else {
      const known = [...TYPES, ...MODIFIERS].flatMap(([names]) => names.split(' '));
      refuse(name === '' ? 'the type is missing' : `unknown type "${typed!.trim()}"${suggest(name, known)}`);
    }
    rest = rest.slice(item.length);
  }
}

/**
 * DER from a description in the language of `asn1parse -genstr` and of `ASN1:` values in config files.
 *
 * @example
 * generateAsn1('EXPLICIT:0,IA5STRING:hello');
 */
export function generateAsn1(description: string, options: GenerateAsn1Options = {}): Bytes {
  checkArgument(description, 'description', 'string');
  checkOptions(options, { config: 'object', oids: 'object' });
  return generate(description, { ...options, depth: 0, work: { left: MAX_WORK } });
}
