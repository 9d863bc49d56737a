import { checkArgument } from '../arguments.ts';
import type { Bytes } from '../bytes/data.ts';
import { CipherbayError } from '../errors.ts';
import { checkBytes } from '../bytes/checks.ts';

/**
 * A growable queue of bytes that zeroes whatever it lets go of: bytes that were taken, and storage that it outgrew.
 *
 * @example
 * const buffer = new ByteBuffer().append(a).append(b);
 * const header = buffer.take(5);
 */
export class ByteBuffer {
  #storage = new Uint8Array(0);
  #start = 0;
  #end = 0;

  get length(): number {
    return this.#end - this.#start;
  }

  /** The contents without a copy. It is valid until the buffer next changes. */
  view(): Bytes {
    return this.#storage.subarray(this.#start, this.#end);
  }

  append(bytes: Uint8Array): this {
    if (this.#end + checkBytes(bytes, 'data').length > this.#storage.length) {
      const held = this.view();
      const grown = new Uint8Array(Math.max(256, held.length + Math.max(held.length, bytes.length)));
      grown.set(held);
      grown.set(bytes, held.length);
      this.#storage.fill(0);
      [this.#storage, this.#start, this.#end] = [grown, 0, held.length];
    } else {
      this.#storage.set(bytes, this.#end);
    }
    this.#end += bytes.length;
    return this;
  }

  /** Removes bytes from the front, all by default, and returns a copy of them. */
  take(length = this.length): Bytes {
    checkArgument(length, 'length', 'number');
    const taken = this.#storage.slice(this.#start, this.#start + length);
    this.discard(length);
    return taken;
  }

  /** Removes bytes from the front, all by default. */
  discard(length = this.length): void {
    checkArgument(length, 'length', 'number');
    if (!Number.isInteger(length) || length < 0 || length > this.length) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `cannot remove ${length} bytes from a buffer of ${this.length}`);
    }
    this.#storage.fill(0, this.#start, this.#start + length);
    this.#start += length;
    if (this.#start === this.#end) this.#start = this.#end = 0;
  }
}
