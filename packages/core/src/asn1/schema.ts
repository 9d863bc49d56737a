// Schemas describe a type once, and both read and write it.

import { checkArgument } from '../arguments.ts';
import { equalBytes } from '../bytes/bytes.ts';
import { CipherbayError } from '../errors.ts';
import * as der from './der.ts';
import type { Asn1Element, BitString } from './element.ts';
import { isStringTag } from './strings.ts';
import { contextTag, describeTag, Tag } from './tags.ts';

export interface Schema<T> {
  /** The type's own tag, where it has just one. Only such a type can be tagged implicitly. */
  readonly tag?: number;
  matches(tag: number): boolean;
  read(element: Asn1Element): T;
  write(value: T): Uint8Array;
}

/** A field of a SEQUENCE that may be left out. */
export interface OptionalField<T> {
  readonly optional: Schema<T>;
}

/** A field of a SEQUENCE with a DEFAULT. */
export interface DefaultField<T> extends OptionalField<T> {
  readonly fallback: T;
}

type Fields = Readonly<Record<string, Schema<unknown> | OptionalField<unknown>>>;

/** The type of the values of a schema. */
export type Infer<S> = S extends Schema<infer T> ? T : S extends OptionalField<infer T> ? T : never;

type AlwaysRead = Schema<unknown> | DefaultField<unknown>;
type Values<F extends Fields> = { [K in keyof F as F[K] extends AlwaysRead ? K : never]: Infer<F[K]> } & {
  [K in keyof F as F[K] extends AlwaysRead ? never : K]?: Infer<F[K]>;
};
type Alternatives<A> = { [K in keyof A]: { type: K; value: Infer<A[K]> } }[keyof A];

/** A schema for a type with one tag, from a pair of functions. */
export function define<T>(tag: number, read: Schema<T>['read'], write: Schema<T>['write']): Schema<T> {
  checkArgument(tag, 'tag', 'number');
  return { tag, matches: (found) => found === tag, read, write };
}

export const boolean = /* @__PURE__ */ define(Tag.BOOLEAN, (element) => element.boolean(), der.boolean);
export const nullValue = /* @__PURE__ */ define<null>(Tag.NULL, (element) => element.null(), der.nullValue);
export const integer = /* @__PURE__ */ define<bigint>(Tag.INTEGER, (element) => element.integer(), der.integer);
export const unsigned = /* @__PURE__ */ define<bigint>(Tag.INTEGER, (element) => element.unsigned(), der.integer);
export const number = /* @__PURE__ */ define<number>(Tag.INTEGER, (element) => element.number(), der.integer);
export const enumerated = /* @__PURE__ */ define(
  Tag.ENUMERATED,
  (element) => element.number(Tag.ENUMERATED),
  (value) => der.integer(value, Tag.ENUMERATED),
);
export const oid = /* @__PURE__ */ define(Tag.OID, (element) => element.oid(), der.oid);
export const octets = /* @__PURE__ */ define(Tag.OCTET_STRING, (element) => element.octets(), der.octets);
export const bitStringBytes = /* @__PURE__ */ define<Uint8Array>(
  Tag.BIT_STRING,
  (element) => element.bitStringBytes(),
  der.bitString,
);
export const bitString = /* @__PURE__ */ define<BitString>(
  Tag.BIT_STRING,
  (element) => element.bitString(),
  (value) => der.bitString(value.bytes, value.unusedBits),
);
export const generalizedTime = /* @__PURE__ */ define(
  Tag.GENERALIZED_TIME,
  (element) => element.time(),
  (date) => der.time(date, Tag.GENERALIZED_TIME),
);

/** The Time of RFC 5280: either type. */
export const time: Schema<Date> = {
  matches: (tag) => tag === Tag.UTC_TIME || tag === Tag.GENERALIZED_TIME,
  read: (element) => element.time(),
  write: (date) => der.time(date),
};

/** Any element, left unread. It is written as it was received. */
export const element: Schema<Asn1Element> = {
  matches: () => true,
  read: (found) => found,
  write: (found) => found.bytes,
};

/** Any element, as its encoding. */
export const any: Schema<Uint8Array> = { matches: () => true, read: (found) => found.bytes, write: (bytes) => bytes };

/** Reads every character string type, and writes this one. */
export function string(tag: number = Tag.UTF8_STRING): Schema<string> {
  checkArgument(tag, 'tag', 'number');
  return { tag, matches: isStringTag, read: (found) => found.string(), write: (text) => der.string(text, tag) };
}

/** A BIT STRING as the names of the bits that are set. */
export function namedBits<const Name>(names: readonly Name[]): Schema<readonly Name[]> {
  checkArgument(names, 'names', 'array');
  const position = (name: Name): number => {
    if (names.includes(name)) return names.indexOf(name);
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `"${String(name)}" is not one of ${names.join(', ')}`);
  };
  return define<readonly Name[]>(
    Tag.BIT_STRING,
    (found) => found.namedBits(names),
    (set) => der.namedBits(set.map(position)),
  );
}

export function optional<T>(schema: Schema<T>): OptionalField<T> {
  checkArgument(schema, 'schema', 'object');
  return { optional: schema };
}

/** Reads `fallback` where the field is absent, and leaves the field out where it equals `fallback`. */
export function withDefault<T>(schema: Schema<T>, fallback: NoInfer<T>): DefaultField<T> {
  checkArgument(schema, 'schema', 'object');
  return { optional: schema, fallback };
}

/**
 * @example
 * const constraints = schema.sequence({
 *   ca: schema.withDefault(schema.boolean, false),
 *   pathLength: schema.optional(schema.number),
 * });
 * constraints.read(parseAsn1(constraints.write({ ca: true })));
 */
export function sequence<F extends Fields>(fields: F): Schema<Values<F>> {
  checkArgument(fields, 'fields', 'object');
  const entries = Object.entries(fields);
  const read = (found: Asn1Element): Values<F> =>
    found.sequence((reader) => {
      const values: Record<string, unknown> = {};
      for (const [name, field] of entries) {
        if (!('optional' in field)) values[name] = field.read(reader.next(name));
        else if (!reader.done && field.optional.matches(reader.peek()!))
          values[name] = field.optional.read(reader.next(name));
        else if ('fallback' in field) values[name] = field.fallback;
      }
      return values as Values<F>;
    });
  const write = (values: Record<string, unknown>): Uint8Array =>
    der.sequenceOf(entries.map(([name, field]) => writeField(field, values[name])));
  return define<Values<F>>(Tag.SEQUENCE, read, write);
}

function writeField(field: Fields[string], value: unknown): Uint8Array | undefined {
  if (!('optional' in field)) return field.write(value);
  if (value === undefined || ('fallback' in field && value === field.fallback)) return undefined;
  const bytes = field.optional.write(value);
  return 'fallback' in field && equalBytes(bytes, field.optional.write(field.fallback)) ? undefined : bytes;
}

export function sequenceOf<T>(item: Schema<T>): Schema<readonly T[]> {
  checkArgument(item, 'item', 'object');
  return define<readonly T[]>(
    Tag.SEQUENCE,
    (found) => found.map((child) => item.read(child)),
    (values) => der.sequenceOf(values.map((value) => item.write(value))),
  );
}

export function setOf<T>(item: Schema<T>): Schema<readonly T[]> {
  checkArgument(item, 'item', 'object');
  return define<readonly T[]>(
    Tag.SET,
    (found) => found.map((child) => item.read(child), Tag.SET),
    (values) => der.setOf(values.map((value) => item.write(value))),
  );
}

export function explicit<T>(tagNumber: number, inner: Schema<T>): Schema<T> {
  checkArgument(tagNumber, 'tagNumber', 'number');
  checkArgument(inner, 'inner', 'object');
  const tag = contextTag(tagNumber);
  return define(
    tag,
    (found) => inner.read(found.expect(tag).explicit()),
    (value) => der.explicit(tagNumber, inner.write(value)),
  );
}

export function implicit<T>(tagNumber: number, inner: Schema<T>): Schema<T> {
  checkArgument(tagNumber, 'tagNumber', 'number');
  checkArgument(inner, 'inner', 'object');
  const tag = contextTag(tagNumber);
  const innerTag = inner.tag;
  if (innerTag === undefined) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'a CHOICE or ANY needs an explicit tag');
  return define(
    tag,
    (found) => inner.read(found.expect(tag).implicit(innerTag)),
    (value) => der.implicit(tagNumber, inner.write(value)),
  );
}

/** A CHOICE, whose values are `{ type, value }`. */
export function choice<A extends Readonly<Record<string, Schema<unknown>>>>(alternatives: A): Schema<Alternatives<A>> {
  checkArgument(alternatives, 'alternatives', 'object');
  const entries = Object.entries(alternatives);
  return {
    matches: (tag) => entries.some(([, schema]) => schema.matches(tag)),
    read(found) {
      const entry = entries.find(([, schema]) => schema.matches(found.tag));
      if (!entry) throw found.error(`${describeTag(found.tag)} is none of ${Object.keys(alternatives).join(', ')}`);
      return { type: entry[0], value: entry[1].read(found) } as Alternatives<A>;
    },
    write({ type, value }) {
      if (Object.hasOwn(alternatives, type)) return alternatives[type]!.write(value);
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        `a choice is { type, value }, with a type of ${Object.keys(alternatives).join(' or ')}`,
      );
    },
  };
}

/** An OCTET STRING that holds the encoding of another type. */
export function containing<T>(inner: Schema<T>): Schema<T> {
  checkArgument(inner, 'inner', 'object');
  return define(
    Tag.OCTET_STRING,
    (found) => inner.read(found.expect(Tag.OCTET_STRING).encapsulated()),
    (value) => der.octets(inner.write(value)),
  );
}

/** The same encoding with values of another type. `decode` gets the element too, so that it can throw its `error`. */
export function transform<From, To>(
  inner: Schema<From>,
  decode: (value: From, element: Asn1Element) => To,
  encode: (value: To) => From,
): Schema<To> {
  checkArgument(inner, 'inner', 'object');
  checkArgument(decode, 'decode', 'function');
  checkArgument(encode, 'encode', 'function');
  return { ...inner, read: (found) => decode(inner.read(found), found), write: (value) => inner.write(encode(value)) };
}
