import type { Bytes, Registry } from '@cipherbay/core';
import { type Asn1Element, der, parseAsn1, schema, Tag } from '@cipherbay/core/asn1';
import { concatBytes, encodeUtf8, equalBytes, toHex } from '@cipherbay/core/bytes';
import { checkArgument, checkItems, checkOptions, checkRegistry, hasMethod } from '@cipherbay/core/internal';
import { attributeOids } from '@cipherbay/core/internal/encoding';
import { type NameAttribute, nameAttribute, rdn } from './attribute.ts';
import { foldAttribute } from './fold.ts';
import { parseName } from './parse-name.ts';

type Rdn = readonly NameAttribute[];

/**
 * A name as `/C=AU/O=Example/CN=a`, as RFC 4514's `CN=a,O=Example,C=AU`, as `{ C: 'AU', OU: ['a', 'b'] }`, or as
 * its RDNs.
 */
export type NameInput = Name | string | Readonly<Record<string, string | readonly string[]>> | readonly Rdn[];

/** Spelled out for the common types, so that printing a name does not index a table of OIDs. */
const KEYWORDS: Partial<Record<string, string>> = {
  '2.5.4.3': 'CN',
  '2.5.4.6': 'C',
  '2.5.4.7': 'L',
  '2.5.4.8': 'ST',
  '2.5.4.10': 'O',
  '2.5.4.11': 'OU',
};

const rdnSequence = schema.sequenceOf(rdn);

function canonicalAttribute({ oid, text, tag, der: value }: NameAttribute): Uint8Array {
  if (text === undefined || tag === Tag.NUMERIC_STRING) return der.sequence(der.oid(oid), value);
  return der.sequence(der.oid(oid), der.string(foldAttribute(text)));
}

/** RFC 4514 section 2.4. Controls and direction marks are escaped too, so that the text is safe to log. */
const NEEDS_ESCAPE = /^[ #]| $|["+,;<>\\\p{Cc}\u202a-\u202e\u2066-\u2069]/gu;

const escape = (character: string): string =>
  character >= ' ' && character <= '~' ? `\\${character}` : `\\${toHex(encodeUtf8(character), '\\').toUpperCase()}`;

function attributeToString({ oid, text, der: value }: NameAttribute): string {
  const written = text === undefined ? `#${toHex(value)}` : text.replace(NEEDS_ESCAPE, escape);
  return `${KEYWORDS[oid] ?? attributeOids.shortName(oid)}=${written}`;
}

function rdnsOf(input: Exclude<NameInput, Name>): readonly Rdn[] {
  if (typeof input === 'string') return parseName(input);
  if (Array.isArray(input)) {
    checkItems(input, 'the RDNs of a name', 'array');
    return input as readonly Rdn[];
  }
  return Object.entries(input as Record<string, string | string[]>).flatMap(([type, values]) =>
    [values].flat().map((text) => [nameAttribute(type, text)]),
  );
}

/** A distinguished name, RFC 5280 section 4.1.2.4. It keeps the bytes that it was read from, and writes those. */
export class Name {
  readonly #element: Asn1Element;
  #rdns: readonly Rdn[] | undefined;
  #canonical: Uint8Array | undefined;
  #key: string | undefined;

  /** Wraps an encoded name, which is decoded when it is first used. */
  constructor(encoded: Uint8Array | Asn1Element) {
    if (!hasMethod(encoded, 'expect')) checkArgument(encoded, 'encoded', 'bytes');
    this.#element = (ArrayBuffer.isView(encoded) ? parseAsn1(encoded, { name: 'name' }) : encoded).expect(Tag.SEQUENCE);
  }

  /**
   * @example
   * Name.from('/C=AU/CN=a').equals(Name.from({ C: 'AU', CN: 'A' })); // true
   */
  static from(input: NameInput): Name {
    checkArgument(input, 'input', 'string', 'object', 'array');
    return input instanceof Name ? input : new Name(rdnSequence.write(rdnsOf(input)));
  }

  get der(): Bytes {
    return this.#element.bytes;
  }

  /** The relative distinguished names, most general first. Each has one attribute, or rarely several. */
  get rdns(): readonly Rdn[] {
    return (this.#rdns ??= rdnSequence.read(this.#element));
  }

  /** The text of every attribute of a type, which is a short name, a long name or an OID. */
  getAll(type: string): string[] {
    checkArgument(type, 'type', 'string');
    const wanted = Object.keys(KEYWORDS).find((oid) => KEYWORDS[oid] === type) ?? attributeOids.resolve(type);
    const texts = [];
    for (const attributes of this.rdns) {
      for (const { oid, text } of attributes) if (oid === wanted && text !== undefined) texts.push(text);
    }
    return texts;
  }

  /** The last, and so most specific, of {@link getAll}. */
  get(type: string): string | undefined {
    checkArgument(type, 'type', 'string');
    return this.getAll(type).at(-1);
  }

  /** What names are compared by, as in OpenSSL: the RDNs in UTF-8, with ASCII case and runs of spaces folded. */
  get canonical(): Bytes {
    return (this.#canonical ??= concatBytes(
      this.rdns.filter(({ length }) => length > 0).map((attributes) => der.setOf(attributes.map(canonicalAttribute))),
    ));
  }

  /** A string that two names share exactly when they are equal, for use in a `Map`. */
  get key(): string {
    return (this.#key ??= toHex(this.canonical));
  }

  equals(other: Name): boolean {
    checkArgument(other, 'other', Name);
    return equalBytes(this.der, other.der) || equalBytes(this.canonical, other.canonical);
  }

  /** Whether this name is `base` or lies below it, as name constraints ask. */
  startsWith(base: Name): boolean {
    checkArgument(base, 'base', Name);
    return equalBytes(this.canonical.subarray(0, base.canonical.length), base.canonical);
  }

  /** The eight hex digits that name a file in OpenSSL's hashed directories. `old` is the form from before 1.0.0. */
  hash(registry: Registry, options: { readonly old?: boolean } = {}): string {
    checkRegistry('hash', registry);
    checkOptions(options, { old: 'boolean' });
    const { old = false } = options;
    const digest = old ? registry.digest('md5').hash(this.der) : registry.digest('sha1').hash(this.canonical);
    return toHex(digest.subarray(0, 4).toReversed());
  }

  /** RFC 4514, such as `CN=a,O=Example,C=AU`. */
  toString(): string {
    return this.rdns
      .map((attributes) => attributes.map(attributeToString).reverse().join('+'))
      .reverse()
      .join(',');
  }

  toJSON(): string {
    return this.toString();
  }
}

/** A Name as a field of another schema. */
export const distinguishedName = schema.define(
  Tag.SEQUENCE,
  (element) => new Name(element),
  (name) => name.der,
);
