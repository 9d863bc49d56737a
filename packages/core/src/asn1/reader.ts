import { checkArgument, checkOptions } from '../arguments.ts';
import type { ErrorCode } from '../error-codes.ts';
import { CipherbayError } from '../errors.ts';
import { Asn1Element, joinPath, located } from './element.ts';
import { blankHeader, INDEFINITE, readHeader, TRUNCATED } from './header.ts';
import { describeTag } from './tags.ts';

export interface Asn1Limits {
  /** The largest input in bytes: 1 GiB by default. */
  readonly maxSize?: number;
  /** The deepest nesting: 64 by default. */
  readonly maxDepth?: number;
}

export interface Asn1Options extends Asn1Limits {
  /** What the input is, for messages. */
  readonly name?: string;
  /** Refuses the lengths, integers, booleans, strings and times that BER allows and DER does not. */
  readonly der?: boolean;
}

/** What the elements of one input share. */
export interface Source {
  readonly bytes: Uint8Array;
  readonly name: string;
  readonly der: boolean;
  readonly maxDepth: number;
}

export const DEFAULT_MAX_DEPTH = 64;
const DEFAULT_MAX_SIZE = 2 ** 30;

type Name = string | number | undefined;

// Scratch space: reading is synchronous and calls nothing foreign, so one of each serves every reader.
const header = /* @__PURE__ */ blankHeader();
const extent = { tag: 0, constructed: false, offset: 0, contentStart: 0, contentEnd: 0, end: 0 };

/** A cursor over a run of elements: the fields of a SEQUENCE, say. It cannot pass the end of its parent. */
export class Asn1Reader {
  readonly #source: Source;
  readonly #parent: Asn1Element | undefined;
  readonly #end: number;
  #at: number;

  constructor(source: Source, parent: Asn1Element | undefined, start: number, end: number) {
    this.#source = source;
    this.#parent = parent;
    this.#at = start;
    this.#end = end;
  }

  get done(): boolean {
    return this.#at >= this.#end;
  }

  /** Where the next element starts in the input. */
  get offset(): number {
    return this.#at;
  }

  /** The tag of the next element, if there is one. */
  peek(): number | undefined {
    if (this.done) return undefined;
    this.#readHeader(this.#at, undefined);
    return header.tag;
  }

  /** The next element, which must be there, and must have `tag` if that is given. `name` is for messages. */
  next(name?: string | number, tag?: number): Asn1Element {
    this.#advance(name);
    const element = new Asn1Element(this.#source, this.#parent, name, extent);
    return tag === undefined ? element : element.expect(tag);
  }

  /** The next element, if there is one and it has `tag` (or any tag, when none is given). */
  optional(name?: string, tag?: number): Asn1Element | undefined {
    return this.done || (tag !== undefined && this.peek() !== tag) ? undefined : this.next(name);
  }

  /** {@link next} followed by {@link end}. */
  last(name?: string, tag?: number): Asn1Element {
    const element = this.next(name, tag);
    this.end();
    return element;
  }

  /** Passes over the next element without allocating. */
  skip(name?: string): void {
    this.#advance(name);
  }

  /** Rejects whatever has not been read. */
  end(): void {
    if (this.done) return;
    const found = readHeader(this.#source.bytes, this.#at, this.#end, header) ? 'data' : describeTag(header.tag);
    throw this.#error(undefined, `unexpected ${this.#parent ? found : 'data'} after the end`);
  }

  #advance(name: Name): void {
    if (this.done) throw this.#error(name, this.#parent ? 'it is missing' : 'the input is empty');
    const depth = this.#parent ? this.#parent.depth + 1 : 0;
    this.#checkDepth(depth, name);
    this.#readHeader(this.#at, name);
    extent.tag = header.tag;
    extent.constructed = header.constructed;
    extent.offset = this.#at;
    extent.contentStart = header.contentStart;
    const definite = header.length !== INDEFINITE;
    extent.contentEnd = definite ? header.contentStart + header.length : this.#findEnd(depth, name);
    this.#at = extent.end = definite ? extent.contentEnd : extent.contentEnd + 2;
  }

  #readHeader(at: number, name: Name): void {
    const fault = readHeader(this.#source.bytes, at, this.#end, header);
    if (fault) throw this.#error(name, fault);
    if (header.length > this.#end - header.contentStart) throw this.#error(name, TRUNCATED);
    if (this.#source.der && !header.minimal) throw this.#error(name, 'the tag or length is not in DER form');
  }

  /** Finds the end-of-contents octets that close the header just read, X.690 section 8.1.5. */
  #findEnd(depth: number, name: Name): number {
    const { bytes } = this.#source;
    for (let at = header.contentStart, open = 1; ;) {
      if (at + 2 <= this.#end && bytes[at] === 0 && bytes[at + 1] === 0) {
        if (--open === 0) return at;
        at += 2;
        continue;
      }
      this.#checkDepth(depth + open, name);
      this.#readHeader(at, name);
      if (header.length === INDEFINITE) open++;
      at = header.contentStart + Math.max(header.length, 0);
    }
  }

  #checkDepth(depth: number, name: Name): void {
    const { maxDepth } = this.#source;
    if (depth > maxDepth) throw this.#error(name, `the nesting passes the depth limit of ${maxDepth}`, 'ERR_LIMIT');
  }

  #error(name: Name, problem: string, code: ErrorCode = 'ERR_MALFORMED'): CipherbayError {
    return located(code, joinPath(this.#parent?.path ?? this.#source.name, name), this.#at, problem);
  }
}

export function checkSize(length: number, { maxSize = DEFAULT_MAX_SIZE, name = 'input' }: Asn1Options): void {
  if (length > maxSize)
    throw new CipherbayError('ERR_LIMIT', `the ${name} is larger than the limit of ${maxSize} bytes`);
}

/** A reader of the elements that follow one another in `bytes`. */
export function openAsn1(bytes: Uint8Array, options: Asn1Options = {}): Asn1Reader {
  checkArgument(bytes, 'bytes', 'bytes');
  checkOptions(options, { name: 'string', der: 'boolean', maxSize: 'number', maxDepth: 'number' });
  checkSize(bytes.length, options);
  const { name = 'ASN.1 data', der = false, maxDepth = DEFAULT_MAX_DEPTH } = options;
  // Views of a Node Buffer would be Buffers, which are slower to make and whose `slice` does not copy.
  const plain = bytes.constructor === Uint8Array ? bytes : new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  return new Asn1Reader({ bytes: plain, name, der, maxDepth }, undefined, 0, bytes.length);
}

/**
 * Reads the one BER element that `bytes` holds. Nothing inside it is read until it is asked for.
 *
 * @example
 * const { r, s } = parseAsn1(bytes, { name: 'signature', der: true }).sequence((fields) => ({
 *   r: fields.next('r').unsigned(),
 *   s: fields.next('s').unsigned(),
 * }));
 */
export function parseAsn1(bytes: Uint8Array, options?: Asn1Options): Asn1Element {
  checkArgument(bytes, 'bytes', 'bytes');
  checkOptions(options, { name: 'string', maxSize: 'number', maxDepth: 'number' });
  return openAsn1(bytes, options).last();
}
