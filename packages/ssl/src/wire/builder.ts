import { CipherbayError } from '@cipherbay/core';
import type { Width } from './reader.ts';

/** Writes the presentation language of RFC 8446 section 3, and works out its own length prefixes. */
export class Builder {
  #bytes = new Uint8Array(64);
  #length = 0;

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

  finish(): Uint8Array {
    return this.#bytes.slice(0, this.#length);
  }

  #put(offset: number, width: Width, value: number): void {
    if (value >= 2 ** (8 * width)) {
      throw new CipherbayError('ERR_LIMIT', `${value} is too large for a TLS field of ${width} bytes`);
    }
    for (let i = 0; i < width; i++) this.#bytes[offset + i] = value >>> (8 * (width - 1 - i));
  }

  #reserve(count: number): number {
    const offset = this.#length;
    this.#length += count;
    if (this.#length > this.#bytes.length) {
      const grown = new Uint8Array(Math.max(2 * this.#length, 512));
      grown.set(this.#bytes);
      this.#bytes = grown;
    }
    return offset;
  }
}
