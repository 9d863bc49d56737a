import type { Allocate } from './record.ts';

/** A longer write takes several blocks, so that a transport can let go of the first before the last has left. */
export const MAX_BLOCK = 2 ** 18 + 2 ** 15;

const NOTHING: readonly Uint8Array[] = [];

/** Sealed records, laid end to end in as few pieces of memory as will hold them. No piece is written once it is taken. */
export class RecordOutput {
  readonly #allocate: Allocate;
  #parts: Uint8Array[] = [];
  #block: Uint8Array | undefined;
  #used = 0;
  #expected = 0;

  constructor(allocate: Allocate) {
    this.#allocate = allocate;
  }

  /** Says that about this many bytes of records are coming. */
  expect(length: number): void {
    this.#expected = length;
  }

  /** Room for a record. What is put there is not sent before `commit`, so a failure cannot send plaintext. */
  reserve(length: number): Uint8Array {
    if (!this.#block || this.#used + length > this.#block.length) {
      this.#closeBlock();
      this.#block = this.#allocate(Math.max(length, Math.min(this.#expected, MAX_BLOCK)));
    }
    return length === this.#block.length ? this.#block : this.#block.subarray(this.#used, this.#used + length);
  }

  commit(length: number): void {
    this.#used += length;
    this.#expected -= length;
  }

  /** Adds a record that is ready. */
  add(header: Uint8Array, body: Uint8Array): void {
    const record = this.reserve(header.length + body.length);
    record.set(header);
    record.set(body, header.length);
    this.commit(record.length);
  }

  take(): readonly Uint8Array[] {
    this.#closeBlock();
    this.#expected = 0;
    const parts = this.#parts;
    if (parts.length === 0) return NOTHING;
    this.#parts = [];
    return parts;
  }

  #closeBlock(): void {
    const block = this.#block;
    if (block && this.#used > 0) this.#parts.push(this.#used === block.length ? block : block.subarray(0, this.#used));
    this.#block = undefined;
    this.#used = 0;
  }
}
