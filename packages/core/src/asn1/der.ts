// The DER writer. Every function returns one whole element, so calls nest as the ASN.1 does.

import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { bigIntToBytes, bitLength } from '../bytes/integer.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { blankHeader, readHeader, writeHeader } from './header.ts';
import { encodeOid } from './object-identifier.ts';
import { encodeString } from './strings.ts';
import { contextTag, Tag } from './tags.ts';
import { formatTime, timeTagFor } from './time.ts';

/** An encoded element; `undefined` is an absent optional field. */
type Part = Uint8Array | undefined;

function assemble(tag: number, isConstructed: boolean, parts: readonly Part[]): Uint8Array {
  let length = 0;
  for (const part of parts) length += part?.length ?? 0;
  const start = writeHeader(tag, isConstructed, length);
  const bytes = new Uint8Array(start.length + length);
  bytes.set(start);
  let at = start.length;
  for (const part of parts) {
    if (!part) continue;
    bytes.set(part, at);
    at += part.length;
  }
  return bytes;
}

function compare(a: Uint8Array, b: Uint8Array): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i]! - b[i]!;
  return a.length - b.length;
}

/** The identifier and length octets alone, for streaming. Without a `length`, it is BER's indefinite one. */
export function header(tag: number, isConstructed: boolean, length = -1): Bytes {
  checkArgument(tag, 'tag', 'number');
  checkArgument(isConstructed, 'isConstructed', 'boolean');
  checkArgument(length, 'length', 'number');
  return Uint8Array.from(writeHeader(tag, isConstructed, length));
}

export function primitive(tag: number, content: Uint8Array): Bytes {
  checkArgument(tag, 'tag', 'number');
  checkArgument(content, 'content', 'bytes');
  return assemble(tag, false, [content]);
}

/** Keeps the order of `parts`. */
export function constructed(tag: number, parts: readonly Part[]): Bytes {
  checkArgument(tag, 'tag', 'number');
  checkArgument(parts, 'parts', 'array');
  return assemble(tag, true, parts);
}

export function sequence(...fields: Part[]): Bytes {
  return constructed(Tag.SEQUENCE, fields);
}

export function sequenceOf(items: readonly Part[]): Bytes {
  checkArgument(items, 'items', 'array');
  return constructed(Tag.SEQUENCE, items);
}

/** Sorts the items, X.690 section 11.6. */
export function setOf(items: readonly Part[]): Bytes {
  checkArgument(items, 'items', 'array');
  return constructed(Tag.SET, items.filter((item) => item !== undefined).sort(compare));
}

/** `[number] EXPLICIT`. An absent element stays absent. */
export function explicit<T extends Part>(number: number, element: T): Bytes | Extract<T, undefined>;
export function explicit(number: number, element: Part): Part {
  checkArgument(number, 'number', 'number');
  checkArgument(element, 'element', 'bytes', 'undefined');
  return element && constructed(contextTag(number), [element]);
}

/** `[number] IMPLICIT`. An absent element stays absent. */
export function implicit<T extends Part>(number: number, element: T): Bytes | Extract<T, undefined>;
export function implicit(number: number, element: Part): Part {
  checkArgument(number, 'number', 'number');
  checkArgument(element, 'element', 'bytes', 'undefined');
  return element && retag(contextTag(number), element);
}

/** An element of definite length under another tag. */
export function retag(tag: number, element: Uint8Array): Bytes {
  checkArgument(tag, 'tag', 'number');
  checkArgument(element, 'element', 'bytes');
  const found = blankHeader();
  readHeader(element, 0, element.length, found);
  return assemble(tag, found.constructed, [element.subarray(found.contentStart)]);
}

export function boolean(value: boolean): Bytes {
  checkArgument(value, 'value', 'boolean');
  return Uint8Array.of(Tag.BOOLEAN, 1, value ? 0xff : 0);
}

export function nullValue(): Bytes {
  return Uint8Array.of(Tag.NULL, 0);
}

/** An INTEGER or, with that `tag`, an ENUMERATED. */
export function integer(value: bigint | number, tag: number = Tag.INTEGER): Bytes {
  checkArgument(value, 'value', 'bigint', 'number');
  checkArgument(tag, 'tag', 'number');
  if (typeof value === 'number' && value === value >>> 0) {
    const length = 1 + ((32 - Math.clz32(value)) >> 3);
    const content = new Uint8Array(length);
    for (let i = length - 1, left = value; left > 0; i--, left >>>= 8) content[i] = left;
    return primitive(tag, content);
  }
  const big = BigInt(value);
  const length = (bitLength(big < 0n ? ~big : big) >> 3) + 1;
  return primitive(tag, bigIntToBytes(BigInt.asUintN(8 * length, big), length));
}

export function oid(dotted: string): Bytes {
  checkArgument(dotted, 'dotted', 'string');
  return primitive(Tag.OID, encodeOid(dotted));
}

export function octets(bytes: Uint8Array): Bytes {
  checkArgument(bytes, 'bytes', 'bytes');
  return primitive(Tag.OCTET_STRING, bytes);
}

export function bitString(bytes: Uint8Array, unusedBits = 0): Bytes {
  checkArgument(bytes, 'bytes', 'bytes');
  checkArgument(unusedBits, 'unusedBits', 'number');
  const element = assemble(Tag.BIT_STRING, false, [Uint8Array.of(unusedBits), bytes]);
  element[element.length - 1]! &= 0xff << unusedBits;
  return element;
}

/** A BIT STRING in which the bits at these positions are set, without trailing zeros (X.690 section 11.2.2). */
export function namedBits(positions: readonly number[]): Bytes {
  checkArgument(positions, 'positions', 'array');
  const count = positions.reduce((most, bit) => Math.max(most, bit + 1), 0);
  const bytes = new Uint8Array(Math.ceil(count / 8));
  for (const bit of positions) bytes[bit >> 3]! |= 0x80 >> (bit & 7);
  return bitString(bytes, 8 * bytes.length - count);
}

/** A character string, UTF8String by default. Throws if the type cannot hold the text. */
export function string(text: string, tag: number = Tag.UTF8_STRING): Bytes {
  checkArgument(tag, 'tag', 'number');
  return primitive(tag, encodeString(tag, text));
}

/** By default UTCTime from 1950 to 2049 and GeneralizedTime otherwise, as in RFC 5280. */
export function time(date: Date, tag?: number): Bytes {
  checkArgument(date, 'date', 'date');
  tag ??= timeTagFor(date);
  checkArgument(tag, 'tag', 'number');
  return primitive(tag, encodeUtf8(formatTime(tag, date)));
}
