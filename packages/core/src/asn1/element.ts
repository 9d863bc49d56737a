import type { Bytes } from '../bytes/data.ts';
import { bytesToBigInt } from '../bytes/integer.ts';
import type { ErrorCode } from '../error-codes.ts';
import { CipherbayError } from '../errors.ts';
import { decodeOid } from './object-identifier.ts';
import { Asn1Reader, type Source } from './reader.ts';
import { decodeString, isStringTag } from './strings.ts';
import { describeTag, Tag } from './tags.ts';
import { parseTime } from './time.ts';

export interface BitString {
  readonly bytes: Uint8Array;
  /** How many low bits of the last byte are not part of the value. */
  readonly unusedBits: number;
}

/** Where a reader found an element. */
export interface Extent {
  readonly tag: number;
  readonly constructed: boolean;
  readonly offset: number;
  readonly contentStart: number;
  readonly contentEnd: number;
  readonly end: number;
}

/**
 * One element of the input. Only its header has been read: each accessor checks the tag and decodes on demand.
 * Bytes are views of the input, not copies, except where chunks had to be joined.
 */
export class Asn1Element implements Extent {
  readonly tag: number;
  readonly constructed: boolean;
  /** Where the element starts in the input. */
  readonly offset: number;
  readonly contentStart: number;
  readonly contentEnd: number;
  readonly end: number;
  readonly depth: number;
  readonly #source: Source;
  readonly #parent: Asn1Element | undefined;
  readonly #name: string | number | undefined;

  constructor(source: Source, parent: Asn1Element | undefined, name: string | number | undefined, extent: Extent) {
    this.tag = extent.tag;
    this.constructed = extent.constructed;
    this.offset = extent.offset;
    this.contentStart = extent.contentStart;
    this.contentEnd = extent.contentEnd;
    this.end = extent.end;
    this.depth = parent ? parent.depth + 1 : 0;
    this.#source = source;
    this.#parent = parent;
    this.#name = name;
  }

  /** The element as it was received, header included: what a signature covers. */
  get bytes(): Bytes {
    return this.#source.bytes.subarray(this.offset, this.end);
  }

  /** The content octets as they were received. */
  get content(): Bytes {
    return this.#source.bytes.subarray(this.contentStart, this.contentEnd);
  }

  /** The names that lead here, such as `certificate.extensions[2].critical`. */
  get path(): string {
    return joinPath(this.#parent?.path ?? this.#source.name, this.#name);
  }

  /** An error that locates this element, for faults that the caller finds in it. */
  error(problem: string, code: ErrorCode = 'ERR_MALFORMED'): CipherbayError {
    return located(code, this.path, this.offset, problem);
  }

  expect(tag: number): this {
    if (this.tag !== tag) throw this.error(`expected ${describeTag(tag)}, found ${describeTag(this.tag)}`);
    return this;
  }

  /** This element as the type that its IMPLICIT tag stands for. `bytes` still has the tag that was received. */
  implicit(tag: number): Asn1Element {
    const { constructed, offset, contentStart, contentEnd, end } = this;
    return new Asn1Element(this.#source, this.#parent, this.#name, {
      tag,
      constructed,
      offset,
      contentStart,
      contentEnd,
      end,
    });
  }

  /** The one element inside an EXPLICIT tag. */
  explicit(): Asn1Element {
    return this.open().last();
  }

  /** A reader of the children, whatever the tag. Call its `end` when done, or use {@link sequence}. */
  open(): Asn1Reader {
    if (!this.constructed) throw this.error(`${describeTag(this.tag)} is not constructed`);
    return new Asn1Reader(this.#source, this, this.contentStart, this.contentEnd);
  }

  /** Reads the fields of a SEQUENCE, and rejects any that `read` leaves. */
  sequence<T>(read: (fields: Asn1Reader) => T): T {
    const fields = this.expect(Tag.SEQUENCE).open();
    const value = read(fields);
    fields.end();
    return value;
  }

  /** Reads each child of a SEQUENCE OF or SET OF. Pass `tag` for any but SEQUENCE. */
  map<T>(read: (item: Asn1Element) => T, tag: number = Tag.SEQUENCE): T[] {
    const values = [];
    for (const items = this.expect(tag).open(); !items.done;) values.push(read(items.next(values.length)));
    return values;
  }

  /** The children, one at a time, whatever the tag. */
  *[Symbol.iterator](): Iterator<Asn1Element> {
    for (let items = this.open(), index = 0; !items.done; index++) yield items.next(index);
  }

  /** The one element that an OCTET STRING or BIT STRING holds, as in extensions and keys. */
  encapsulated(): Asn1Element {
    const bytes = this.tag === Tag.BIT_STRING ? this.bitStringBytes() : this.octets();
    return new Asn1Reader({ ...this.#source, bytes }, this, 0, bytes.length).last();
  }

  boolean(): boolean {
    if (this.#primitive(Tag.BOOLEAN) !== 1) throw this.error('a BOOLEAN must be one byte long');
    const byte = this.#source.bytes[this.contentStart];
    if (this.#source.der && byte !== 0 && byte !== 0xff) throw this.error('DER writes TRUE as 0xff');
    return byte !== 0;
  }

  null(): null {
    if (this.#primitive(Tag.NULL) !== 0) throw this.error('a NULL must be empty');
    return null;
  }

  /** An INTEGER or, with that `tag`, an ENUMERATED. Padding, which old serial numbers have, fails only in strict DER. */
  integer(tag: number = Tag.INTEGER): bigint {
    const length = this.#checkInteger(tag);
    return BigInt.asIntN(8 * length, bytesToBigInt(this.content));
  }

  /** An INTEGER that must not be negative. */
  unsigned(): bigint {
    const value = this.integer();
    if (value < 0n) throw this.error('the integer is negative');
    return value;
  }

  /** {@link integer} for versions, counts and the like, which must fit in a `number`. */
  number(tag: number = Tag.INTEGER): number {
    this.#checkInteger(tag);
    const { bytes } = this.#source;
    let value = (bytes[this.contentStart]! << 24) >> 24;
    for (let i = this.contentStart + 1; i < this.contentEnd; i++) value = value * 256 + bytes[i]!;
    if (!Number.isSafeInteger(value)) throw this.error('the integer is too large');
    return value;
  }

  /** In dotted form. */
  oid(): string {
    this.#primitive(Tag.OID);
    const oid = decodeOid(this.#source.bytes, this.contentStart, this.contentEnd);
    if (oid === undefined) throw this.error('the object identifier is not valid');
    return oid;
  }

  /** The value of an OCTET STRING or, with its `tag`, of a character string, with any chunks joined. */
  octets(tag: number = Tag.OCTET_STRING): Bytes {
    if (!this.expect(tag).constructed) return this.content;
    const joined = new Uint8Array(this.contentEnd - this.contentStart);
    let length = 0;
    this.#eachChunk(tag, (chunk) => {
      joined.set(chunk.content, length);
      length += chunk.contentEnd - chunk.contentStart;
    });
    return joined.subarray(0, length);
  }

  bitString(): BitString {
    if (this.expect(Tag.BIT_STRING).constructed) return this.#joinBits();
    const { bytes, der } = this.#source;
    const length = this.contentEnd - this.contentStart;
    const unusedBits = bytes[this.contentStart]!;
    if (length === 0 || unusedBits > (length === 1 ? 0 : 7)) throw this.error('the count of unused bits is not valid');
    if (der && bytes[this.contentEnd - 1]! & ((1 << unusedBits) - 1)) throw this.error('DER sets unused bits to zero');
    return { bytes: bytes.subarray(this.contentStart + 1, this.contentEnd), unusedBits };
  }

  /** A BIT STRING of whole bytes, such as a key or a signature. */
  bitStringBytes(): Bytes {
    const { bytes, unusedBits } = this.bitString();
    if (unusedBits > 0) throw this.error('the BIT STRING is not a whole number of bytes');
    return bytes;
  }

  /** The names of the bits that are set, where `names[0]` is the first bit. Bits without a name are left out. */
  namedBits<Name>(names: readonly Name[]): Name[] {
    const { bytes, unusedBits } = this.bitString();
    return names.filter((_, bit) => bit < 8 * bytes.length - unusedBits && bytes[bit >> 3]! & (0x80 >> (bit & 7)));
  }

  /** Any of the character string types. */
  string(): string {
    if (!isStringTag(this.tag)) throw this.error(`expected a character string, found ${describeTag(this.tag)}`);
    const text = this.#text();
    if (text === undefined) throw this.error(`the ${describeTag(this.tag)} is not valid`);
    return text;
  }

  /** A UTCTime or a GeneralizedTime. */
  time(): Date {
    if (this.tag !== Tag.UTC_TIME) this.expect(Tag.GENERALIZED_TIME);
    const text = this.#text()!;
    const date = parseTime(this.tag, text);
    const form = this.tag === Tag.UTC_TIME ? /^\d{12}Z$/ : /^\d{14}(?:\.\d*[1-9])?Z$/;
    if (!date || (this.#source.der && !form.test(text))) throw this.error('the time is not valid');
    return date;
  }

  #text(): string | undefined {
    if (this.constructed) return decodeString(this.tag, this.octets(this.tag));
    return decodeString(this.tag, this.#source.bytes, this.contentStart, this.contentEnd);
  }

  /** Checks the tag and the form, and returns the content's length. */
  #primitive(tag: number): number {
    if (this.expect(tag).constructed) throw this.error(`${describeTag(tag)} cannot be constructed`);
    return this.contentEnd - this.contentStart;
  }

  #checkInteger(tag: number): number {
    const length = this.#primitive(tag);
    if (length === 0) throw this.error('the integer is empty');
    if (length > MAX_INTEGER_LENGTH)
      throw this.error(`the integer is longer than ${MAX_INTEGER_LENGTH} bytes`, 'ERR_LIMIT');
    const { bytes, der } = this.#source;
    if (der && length > 1) {
      const topBits = (bytes[this.contentStart]! << 1) | (bytes[this.contentStart + 1]! >> 7);
      if (topBits === 0 || topBits === 0x1ff) throw this.error('the integer is padded, which DER forbids');
    }
    return length;
  }

  #eachChunk(tag: number, visit: (chunk: Asn1Element) => void): void {
    if (this.#source.der) throw this.error('DER forbids strings in chunks');
    for (const chunks = this.open(); !chunks.done;) {
      const chunk = chunks.next();
      // X.690 section 8.23.6 makes the chunks of a character string OCTET STRINGs, but writers use its own tag too.
      if (chunk.tag !== Tag.OCTET_STRING || tag === Tag.BIT_STRING) chunk.expect(tag);
      if (chunk.constructed) chunk.#eachChunk(tag, visit);
      else visit(chunk);
    }
  }

  #joinBits(): BitString {
    const joined = new Uint8Array(this.contentEnd - this.contentStart);
    let length = 0;
    let unusedBits = 0;
    this.#eachChunk(Tag.BIT_STRING, (chunk) => {
      if (unusedBits > 0) throw chunk.error('only the last chunk may have unused bits');
      const part = chunk.bitString();
      joined.set(part.bytes, length);
      length += part.bytes.length;
      unusedBits = part.unusedBits;
    });
    return { bytes: joined.subarray(0, length), unusedBits };
  }
}

/** Thirty times the largest RSA modulus in use. */
const MAX_INTEGER_LENGTH = 65_536;

export function joinPath(path: string, name: string | number | undefined): string {
  return name === undefined ? path : typeof name === 'number' ? `${path}[${name}]` : `${path}.${name}`;
}

export function located(code: ErrorCode, path: string, offset: number, problem: string): CipherbayError {
  return new CipherbayError(code, `cannot read ${path} at offset ${offset}: ${problem}`);
}
