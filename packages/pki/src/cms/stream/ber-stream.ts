import { CipherbayError } from '@cipherbay/core';
import { openAsn1, Tag } from '@cipherbay/core/asn1';
import { type Asn1Header, blankHeader, readHeader } from '@cipherbay/core/internal/encoding';
import type { Source } from '@cipherbay/core/bio';
import { concatBytes, copyBytes } from '@cipherbay/core/bytes';
import { Cursor } from './cursor.ts';

/** More than the longest header, X.690 section 8.1.3.5. */
const HEADER_ROOM = 140;
const MAX_DEPTH = 32;

interface Scope {
  /** The offset that nothing inside may pass. */
  readonly end: number;
  readonly indefinite: boolean;
}

/** Reads BER from a source, holding only the elements that are asked for whole. */
export class BerStream {
  readonly #cursor: Cursor;
  readonly #scopes: Scope[] = [{ end: Number.MAX_SAFE_INTEGER, indefinite: false }];
  readonly #header = blankHeader();
  readonly #limit: number;
  #held = 0;

  /** `limit` bounds the elements that are read whole, all together. */
  constructor(source: Source, limit: number) {
    this.#cursor = new Cursor(source);
    this.#limit = limit;
  }

  /** The tag of the next element, or nothing at the end of the one that was last entered. */
  async peek(): Promise<number | undefined> {
    await this.#cursor.fill(HEADER_ROOM);
    return this.#atEnd() ? undefined : this.#readHeader().tag;
  }

  /** Goes into the next element. `name` is for messages. */
  async enter(tag: number, name: string): Promise<void> {
    if ((await this.peek()) !== tag || !this.#header.constructed) throw this.error(`expected ${name}`);
    this.#open();
  }

  async leave(): Promise<void> {
    if ((await this.peek()) !== undefined) throw this.error('unexpected data after the end of a field');
    this.#close();
  }

  /** The next element, whole. */
  async element(name: string): Promise<Uint8Array> {
    if ((await this.peek()) === undefined) throw this.error(`${name} is missing`);
    const cursor = this.#cursor;
    const room = this.#scopes.at(-1)!.end - cursor.offset;
    const { contentStart, length } = this.#header;
    // An indefinite length shows only at its end, so the look ahead doubles until that is in sight.
    for (let wanted = length < 0 ? 4096 : contentStart + length; ; wanted *= 2) {
      this.#checkLimit(length < 0 ? wanted / 2 : wanted);
      await cursor.fill(wanted);
      let found;
      try {
        found = openAsn1(cursor.buffer.subarray(0, Math.min(room, wanted)), { name }).next();
      } catch (error) {
        if (length >= 0 || wanted >= Math.min(room, cursor.buffer.length + 1)) throw error;
        continue;
      }
      this.#checkLimit(found.end);
      this.#held += found.end;
      return copyBytes(cursor.take(found.end));
    }
  }

  /** The value of the next element, an OCTET STRING under any tag, however it is cut into chunks. */
  async *octets(): Source {
    const cursor = this.#cursor;
    const depth = this.#scopes.length;
    await this.peek();
    let left = this.#startChunk();
    const isOpen = (): boolean => left > 0 || this.#scopes.length > depth;
    while (isOpen()) {
      await cursor.fill(left > 0 ? 1 : HEADER_ROOM);
      if (cursor.buffer.length === 0 && left > 0) throw this.error('the data is truncated');
      // Chunks can be tiny, so all that are in sight go out together.
      const parts = [];
      do {
        if (left > 0) left -= parts[parts.push(cursor.take(left)) - 1]!.length;
        else if (this.#atEnd()) this.#close();
        else if (this.#readHeader().tag === Tag.OCTET_STRING) left = this.#startChunk();
        else throw this.error('a chunk of the content is not an OCTET STRING');
      } while (isOpen() && cursor.buffer.length >= HEADER_ROOM && parts.length < 1024);
      yield parts.length === 1 ? parts[0]! : concatBytes(parts);
    }
  }

  error(problem: string): CipherbayError {
    return new CipherbayError('ERR_MALFORMED', `cannot read the message at offset ${this.#cursor.offset}: ${problem}`);
  }

  #checkLimit(length: number): void {
    if (this.#held + length <= this.#limit) return;
    const message = `the message has more than ${this.#limit} bytes beside its content; if you trust it, raise maxSize`;
    throw new CipherbayError('ERR_LIMIT', message);
  }

  #readHeader(): Asn1Header {
    const { buffer, offset } = this.#cursor;
    const room = this.#scopes.at(-1)!.end - offset;
    const fault = readHeader(buffer, 0, Math.min(buffer.length, room), this.#header);
    if (fault) throw this.error(fault);
    if (this.#header.contentStart + this.#header.length > room) throw this.error('a field is longer than its parent');
    return this.#header;
  }

  /** Passes the header just read, and returns how many bytes of value follow it directly. */
  #startChunk(): number {
    const { constructed, contentStart, length } = this.#header;
    if (constructed) this.#open();
    else this.#cursor.take(contentStart);
    return constructed ? 0 : length;
  }

  #open(): void {
    if (this.#scopes.length > MAX_DEPTH)
      throw new CipherbayError('ERR_LIMIT', `the content's nesting passes the depth limit of ${MAX_DEPTH}`);
    const { contentStart, length } = this.#header;
    this.#cursor.take(contentStart);
    const indefinite = length < 0;
    this.#scopes.push({ indefinite, end: indefinite ? this.#scopes.at(-1)!.end : this.#cursor.offset + length });
  }

  #atEnd(): boolean {
    const { buffer, offset } = this.#cursor;
    const { end, indefinite } = this.#scopes.at(-1)!;
    return indefinite ? offset + 2 <= end && buffer[0] === 0 && buffer[1] === 0 : offset === end;
  }

  #close(): void {
    if (this.#scopes.pop()!.indefinite) this.#cursor.take(2);
  }
}
