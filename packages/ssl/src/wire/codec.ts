// Structures are declared once, as the RFCs declare them, and get their reader and writer from that.

import { Builder } from './builder.ts';
import { Reader, type Width } from './reader.ts';

export interface Codec<T> {
  read(reader: Reader): T;
  write(builder: Builder, value: T): void;
}

export type ValueOf<C> = C extends Codec<infer T> ? T : never;

function integer(width: Width): Codec<number> {
  return { read: (reader) => reader.integer(width), write: (builder, value) => builder.integer(width, value) };
}

export const uint8 = integer(1);
export const uint16 = integer(2);
export const uint32 = integer(4);

/** A structure with no fields, whose presence is the message. */
export const empty: Codec<true> = { read: () => true, write: () => {} };

/** All that is left of the enclosing vector. */
export const rest: Codec<Uint8Array> = {
  read: (reader) => reader.bytes(reader.remaining),
  write: (builder, value) => builder.bytes(value),
};

export function fixed(length: number): Codec<Uint8Array> {
  return { read: (reader) => reader.bytes(length), write: (builder, value) => builder.bytes(value) };
}

/** `opaque name<min..max>` */
export function opaque(width: Width, min = 0, max = Infinity): Codec<Uint8Array> {
  return {
    read(reader) {
      const length = reader.integer(width);
      if (length < min || length > max) throw reader.malformed(`a field may not be ${length} bytes long`);
      return reader.bytes(length);
    },
    write: (builder, value) => builder.integer(width, value.length).bytes(value),
  };
}

/** A vector of at least `minItems` items. */
export function list<T>(width: Width, item: Codec<T>, minItems = 1): Codec<readonly T[]> {
  const readItems = (reader: Reader): T[] => {
    const items: T[] = [];
    while (reader.remaining > 0) items.push(item.read(reader));
    if (items.length < minItems) throw reader.malformed('a list is empty');
    return items;
  };
  return {
    read: (reader) => reader.vector(width, readItems),
    write: (builder, items) =>
      builder.vector(width, () => {
        for (const value of items) item.write(builder, value);
      }),
  };
}

/** Fields in the order in which they are listed. */
export function struct<T extends object>(fields: { readonly [Name in keyof T]: Codec<T[Name]> }): Codec<Readonly<T>> {
  const names = Object.keys(fields) as (keyof T)[];
  return {
    read(reader) {
      const value = {} as T;
      for (const name of names) value[name] = fields[name].read(reader);
      return value;
    },
    write(builder, value) {
      for (const name of names) fields[name].write(builder, value[name]);
    },
  };
}

/** The same bytes, seen as another type. `fromWire` may refuse a value. */
export function mapped<Wire, T>(
  codec: Codec<Wire>,
  fromWire: (wire: Wire, reader: Reader) => T,
  toWire: (value: T) => Wire,
): Codec<T> {
  return {
    read: (reader) => fromWire(codec.read(reader), reader),
    write: (builder, value) => codec.write(builder, toWire(value)),
  };
}

export function encode<T>(codec: Codec<T>, value: T): Uint8Array {
  const builder = new Builder();
  codec.write(builder, value);
  return builder.finish();
}

export function decode<T>(codec: Codec<T>, bytes: Uint8Array, what: string): T {
  return Reader.parse(bytes, what, (reader) => codec.read(reader));
}
