import { CipherbayError } from '@cipherbay/core';
import type { Source } from '@cipherbay/core/bio';
import { concatBytes, copyBytes } from '@cipherbay/core/bytes';

const CR = 0x0d;
const PIECE = 1 << 18;

function indexOfBytes(bytes: Uint8Array, wanted: Uint8Array): number {
  for (let at = bytes.indexOf(wanted[0]!); at >= 0; at = bytes.indexOf(wanted[0]!, at + 1)) {
    let matched = 1;
    while (matched < wanted.length && bytes[at + matched] === wanted[matched]) matched++;
    if (matched === wanted.length) return at;
  }
  return -1;
}

/** A source of bytes in memory, in pieces, so that no step after it works on much at once. */
export async function* inPieces(bytes: Uint8Array): Source {
  for (let at = 0; at < bytes.length; at += PIECE) yield bytes.subarray(at, at + PIECE);
}

/** A place in a source, with a look ahead. The source may reuse its chunks. */
export class Cursor {
  /** What has been read and not yet taken. It is valid until the next {@link fill}. */
  buffer: Uint8Array = new Uint8Array(0);
  /** Whether `buffer` is all that is left. */
  ended = false;
  /** How many bytes have been taken. */
  offset = 0;
  readonly #chunks: AsyncIterator<Uint8Array>;

  constructor(source: Source) {
    this.#chunks = source[Symbol.asyncIterator]();
  }

  /** Reads until `buffer` has `length` bytes or the source ends. */
  async fill(length: number): Promise<void> {
    if (this.buffer.length >= length || this.ended) return;
    const parts = this.buffer.length > 0 ? [copyBytes(this.buffer)] : [];
    for (let total = this.buffer.length; total < length && !this.ended;) {
      const next = await this.#chunks.next();
      if (next.done) this.ended = true;
      else parts.push((total += next.value.length) < length ? copyBytes(next.value) : next.value);
    }
    this.buffer = parts.length === 1 ? parts[0]! : concatBytes(parts);
  }

  take(length = this.buffer.length): Uint8Array {
    const taken = this.buffer.subarray(0, length);
    this.buffer = this.buffer.subarray(length);
    this.offset += taken.length;
    return taken;
  }

  /** Yields what comes before `delimiter`, and passes over it. `missing` is the message for when it never comes. */
  async *until(delimiter: Uint8Array, missing: string, { dropCr = false } = {}): Source {
    const margin = delimiter.length + 1;
    for (;;) {
      await this.fill(margin + 1);
      const window = this.buffer.subarray(0, PIECE + margin);
      const at = indexOfBytes(window, delimiter);
      if (at >= 0) {
        yield this.take(at + delimiter.length).subarray(0, dropCr && window[at - 1] === CR ? at - 1 : at);
        return;
      }
      if (window.length <= margin) throw new CipherbayError('ERR_MALFORMED', missing);
      yield this.take(window.length - margin);
    }
  }

  async *rest(): Source {
    try {
      for (await this.fill(1); this.buffer.length > 0; await this.fill(1)) yield this.take(PIECE);
    } finally {
      await this.close();
    }
  }

  /** Lets go of the source. */
  async close(): Promise<void> {
    await this.#chunks.return?.();
  }
}
