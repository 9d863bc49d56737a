// Public CRLs list millions of certificates, so they are indexed in flat arrays, at eight bytes an entry.

import { type Asn1Element, Tag } from '@cipherbay/core/asn1';
import { type Asn1Header, blankHeader, readHeader } from '@cipherbay/core/internal/encoding';

/** FNV-1a of an INTEGER's content, less any padding. A match is only a candidate, so collisions do no harm. */
export function hashSerial(bytes: Uint8Array, start = 0, end = bytes.length): number {
  while (end - start > 1 && bytes[start] === (bytes[start + 1]! & 0x80 ? 0xff : 0)) start++;
  let hash = 0x811c9dc5 | 0;
  for (let i = start; i < end; i++) hash = Math.imul(hash ^ bytes[i]!, 0x01000193);
  return hash;
}

/** Steps through one entry without allocating. It only recognises: what it does not know goes to the full reader. */
class EntryScanner {
  readonly #bytes: Uint8Array;
  readonly #header: Asn1Header = blankHeader();
  /** The content of the element last accepted. */
  #start = 0;
  #end = 0;
  serialHash = 0;

  constructor(bytes: Uint8Array) {
    this.#bytes = bytes;
  }

  /** Whether the entry is well formed, with definite lengths and no extension that is critical or names an issuer. */
  isPlain(at: number, end: number): boolean {
    if (!this.#accept(at, end, Tag.SEQUENCE) || !this.#accept(this.#start, end, Tag.INTEGER)) return false;
    this.serialHash = hashSerial(this.#bytes, this.#start, this.#end);
    const date = this.#end;
    if (!this.#accept(date, end, Tag.UTC_TIME) && !this.#accept(date, end, Tag.GENERALIZED_TIME)) return false;
    if (this.#end === end) return true;
    if (!this.#accept(this.#end, end, Tag.SEQUENCE) || this.#end !== end) return false;
    for (let next = this.#start; next < end; next = this.#end) if (!this.#isPlainExtension(next, end)) return false;
    return true;
  }

  #isPlainExtension(at: number, limit: number): boolean {
    if (!this.#accept(at, limit, Tag.SEQUENCE)) return false;
    const end = this.#end;
    if (!this.#accept(this.#start, end, Tag.OID)) return false;
    // certificateIssuer is 2.5.29.29.
    if (this.#bytes[this.#end - 1] === 29) return false;
    return this.#accept(this.#end, end, Tag.OCTET_STRING) && this.#end === end;
  }

  #accept(at: number, end: number, tag: number): boolean {
    const header = this.#header;
    if (readHeader(this.#bytes, at, end, header) || header.tag !== tag) return false;
    if (header.constructed !== (tag === Tag.SEQUENCE) || header.length <= 0) return false;
    this.#start = header.contentStart;
    this.#end = header.contentStart + header.length;
    return this.#end <= end;
  }
}

export interface CrlIndex {
  /** Where each entry starts, and then where the last one ends. */
  readonly offsets: Uint32Array;
  readonly serialHashes: Int32Array;
}

function countChildren(list: Asn1Element): number {
  let count = 0;
  for (const entries = list.open(); !entries.done; count++) entries.skip('entry');
  return count;
}

/**
 * Indexes the revokedCertificates of the CRL in `bytes`. An entry that is out of the ordinary goes to `inspect`, which
 * returns the content of its serial number.
 */
export function indexEntries(
  bytes: Uint8Array,
  list: Asn1Element | undefined,
  inspect: (entry: Uint8Array, position: number) => Uint8Array,
): CrlIndex {
  const count = list ? countChildren(list) : 0;
  const offsets = new Uint32Array(count + 1);
  const serialHashes = new Int32Array(count);
  if (!list) return { offsets, serialHashes };
  const scanner = new EntryScanner(bytes);
  const entries = list.open();
  offsets[0] = entries.offset;
  for (let i = 0; i < count; i++) {
    const start = entries.offset;
    entries.skip();
    const end = (offsets[i + 1] = entries.offset);
    serialHashes[i] = scanner.isPlain(start, end)
      ? scanner.serialHash
      : hashSerial(inspect(bytes.subarray(start, end), i));
  }
  return { offsets, serialHashes };
}
