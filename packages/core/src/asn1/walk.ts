// Every element of BER in turn, with no schema: what `asn1parse` shows.

import { checkArgument, checkOptions } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';
import { type Asn1Element, located } from './element.ts';
import { blankHeader, INDEFINITE, readHeader, TRUNCATED } from './header.ts';
import { type Asn1Limits, checkSize, DEFAULT_MAX_DEPTH, openAsn1 } from './reader.ts';
import { describeTag, Tag } from './tags.ts';

/** An element's place and header. The end-of-contents octets are a node too, with the tag 0. */
export interface Asn1Node {
  readonly offset: number;
  readonly depth: number;
  readonly headerLength: number;
  /** Absent where it is indefinite. */
  readonly length: number | undefined;
  readonly tag: number;
  /** Absent for a constructed element, whose children follow it. */
  readonly content: Uint8Array | undefined;
}

/**
 * Yields nodes up to the first fault, and then throws, so that damaged input can still be looked at.
 *
 * @example
 * for (const { depth, tag } of walkAsn1(der)) console.log(depth, tag);
 */
export function* walkAsn1(bytes: Uint8Array, limits: Asn1Limits = {}): Generator<Asn1Node, void> {
  checkArgument(bytes, 'bytes', 'bytes');
  checkOptions(limits, { maxSize: 'number', maxDepth: 'number' });
  const { maxDepth = DEFAULT_MAX_DEPTH } = limits;
  checkSize(bytes.length, limits);
  const header = blankHeader();
  const open: { end: number; indefinite: boolean }[] = [];
  for (let at = 0; ;) {
    while (open.at(-1)?.end === at && !open.at(-1)!.indefinite) open.pop();
    const { end = bytes.length, indefinite = false } = open.at(-1) ?? {};
    if (at === end && open.length === 0) return;
    if (open.length > maxDepth)
      throw located('ERR_LIMIT', 'the data', at, `the nesting passes the depth limit of ${maxDepth}`);
    const fault =
      readHeader(bytes, at, end, header) ?? (header.length > end - header.contentStart ? TRUNCATED : undefined);
    if (fault) throw located('ERR_MALFORMED', 'the data', at, fault);
    const { tag, constructed, contentStart } = header;
    const length = header.length === INDEFINITE ? undefined : header.length;
    const contentEnd = length === undefined ? end : contentStart + length;
    const content = constructed ? undefined : bytes.subarray(contentStart, contentEnd);
    yield { offset: at, depth: open.length, headerLength: contentStart - at, length, tag, content };
    at = constructed ? contentStart : contentEnd;
    if (constructed) open.push({ end: contentEnd, indefinite: length === undefined });
    else if (tag === 0 && indefinite) open.pop();
    // Zeros after the last element are padding.
    else if (tag === 0 && open.length === 0) return;
  }
}

/** The bytes that OpenSSL keeps for a value of any type. */
export function storedBytes(element: Asn1Element): Uint8Array {
  const { tag } = element;
  if (tag === Tag.BIT_STRING) return element.bitString().bytes;
  return tag === Tag.SEQUENCE || tag === Tag.SET || tag > Tag.BMP_STRING ? element.bytes : element.octets(tag);
}

/** What `asn1parse -strparse` looks into: the contents of the string at `offset`, or else the whole element there. */
export function contentsAt(bytes: Uint8Array, offset: number): Bytes {
  checkArgument(bytes, 'bytes', 'bytes');
  if (offset >= bytes.length)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `offset ${offset} is past the end of the data`);
  const element = openAsn1(bytes.subarray(offset), { name: `the element that starts at ${offset}` }).next();
  const { tag } = element;
  if (tag === Tag.OID || tag === Tag.BOOLEAN || tag === Tag.NULL) {
    throw new CipherbayError(
      'ERR_INVALID_ARGUMENT',
      `the ${describeTag(tag)} at offset ${offset} holds nothing to parse`,
    );
  }
  return storedBytes(element);
}
