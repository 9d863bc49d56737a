import { TlsError } from '../protocol/alerts.ts';

/** The size in bytes of an integer or of a vector's length prefix. */
export type Width = 1 | 2 | 3 | 4;

/** Reads the presentation language of RFC 8446 section 3. It cannot pass its end, and a scope must use all it has. */
export class Reader {
  readonly #bytes: Uint8Array;
  readonly #what: string;
  #offset = 0;
  #end: number;

  private constructor(bytes: Uint8Array, what: string) {
    this.#bytes = bytes;
    this.#what = what;
    this.#end = bytes.length;
  }

  /** Reads all of `bytes`. `what` names them in errors. */
  static parse<T>(bytes: Uint8Array, what: string, read: (reader: Reader) => T): T {
    const reader = new Reader(bytes, what);
    return reader.#scope(bytes.length, read);
  }

  /** What is left of the innermost scope. */
  get remaining(): number {
    return this.#end - this.#offset;
  }

  integer(width: Width): number {
    this.#need(width);
    let value = 0;
    for (let i = 0; i < width; i++) value = value * 256 + this.#bytes[this.#offset++]!;
    return value;
  }

  /** A view, not a copy. */
  bytes(length: number): Uint8Array {
    this.#need(length);
    return this.#bytes.subarray(this.#offset, (this.#offset += length));
  }

  vector<T>(width: Width, read: (reader: Reader) => T): T {
    return this.#scope(this.integer(width), read);
  }

  malformed(why: string): TlsError {
    return new TlsError('decode_error', `the peer's ${this.#what} is malformed: ${why}`);
  }

  #scope<T>(length: number, read: (reader: Reader) => T): T {
    this.#need(length);
    const outer = this.#end;
    this.#end = this.#offset + length;
    const value = read(this);
    if (this.remaining > 0) throw this.malformed(`${this.remaining} bytes are left over at offset ${this.#offset}`);
    this.#end = outer;
    return value;
  }

  #need(length: number): void {
    if (length > this.remaining) throw this.malformed(`the field at offset ${this.#offset} runs past its end`);
  }
}
