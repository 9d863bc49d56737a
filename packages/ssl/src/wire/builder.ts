import { CipherbayError } from '@cipherbay/core';
import type { Width } from './reader.ts';

const SPARE_SIZE = 4096;
const LIMITS = { 1: 2 ** 8, 2: 2 ** 16, 3: 2 ** 24, 4: 2 ** 32 };

/** The room of the last builder that finished. Allocating costs more than writing a message. */
let spare: Uint8Array | undefined;

/** Writes the presentation language of RFC 8446 section 3, and works out its own length prefixes. */
export class Builder {
  #bytes: Uint8Array;
  #length = 0;

  constructor() {
    this.#bytes = spare ?? new Uint8Array(SPARE_SIZE);
    spare = undefined;
  }

  integer(width: Width, value: number): this {
    this.#put(this.#reserve(width), width, value);
    return this;
  }

  bytes(bytes: Uint8Array): this {
    const offset = this.#reserve(bytes.length);
    this.#bytes.set(bytes, offset);
    return this;
  }

  vector(width: Width, fill: (builder: this) => void): this {
    const offset = this.#reserve(width);
    fill(this);
    this.#put(offset, width, this.#length - offset - width);
    return this;
  }

  /** The builder's last use. */
  finish(): Uint8Array {
    if (this.#bytes.length === SPARE_SIZE) spare = this.#bytes;
    return this.#bytes.slice(0, this.#length);
  }

  #put(offset: number, width: Width, value: number): void {
    if (value >= LIMITS[width]) {
      throw new CipherbayError('ERR_LIMIT', `${value} is too large for a TLS field of ${width} bytes`);
    }
    for (let i = 0; i < width; i++) this.#bytes[offset + i] = value >>> (8 * (width - 1 - i));
  }

  #reserve(count: number): number {
    const offset = this.#length;
    this.#length += count;
    if (this.#length > this.#bytes.length) {
      const grown = new Uint8Array(2 * this.#length);
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    return offset;
  }
}
