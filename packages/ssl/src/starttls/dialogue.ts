import { CipherbayError } from '@cipherbay/core';
import { Tag } from '@cipherbay/core/asn1';
import type { Channel, Sink } from '@cipherbay/core/bio';
import { decodeString, encodeString } from '@cipherbay/core/internal/encoding';

/** The most that is held while looking for the end of a line or of a message. */
const MAX_PENDING = 2 ** 16;
const LATIN1 = Tag.T61_STRING;

/** Requests and replies over a channel. Text is Latin-1, so that each character is one byte. */
export class Dialogue {
  readonly #chunks: AsyncIterator<Uint8Array>;
  readonly #sink: Sink;
  #pending = '';

  constructor({ source, sink }: Channel) {
    this.#chunks = source[Symbol.asyncIterator]();
    this.#sink = sink;
  }

  say(message: string | Uint8Array): Promise<void> {
    return this.#sink.write(typeof message === 'string' ? encodeString(LATIN1, message) : message);
  }

  /** The next line without its end, or nothing once the peer has closed. */
  async line(): Promise<string | undefined> {
    const line = (await this.#through((text) => text.indexOf('\n') + 1)) ?? this.#take(this.#pending.length);
    return line === '' ? undefined : line.replace(/\r?\n$/, '');
  }

  /** Everything up to the end of the pattern's first match. */
  until(pattern: RegExp): Promise<string> {
    return this.#require((text) => {
      const match = pattern.exec(text);
      return match ? match.index + match[0].length : 0;
    });
  }

  async bytes(count: number): Promise<Uint8Array> {
    return encodeString(LATIN1, count > 0 ? await this.#require((text) => (text.length < count ? 0 : count)) : '');
  }

  /** Reads and drops whatever else comes. */
  async drain(): Promise<void> {
    while (!(await this.#chunks.next()).done);
  }

  /** The rest of the channel, for a protocol that takes over. What arrived before must not pass for part of it. */
  handOver(): Channel {
    if (this.#pending !== '') {
      const message = 'the server sent more plaintext after it agreed to start TLS; someone may have injected it';
      throw new CipherbayError('ERR_TLS_PROTOCOL', message);
    }
    return { source: { [Symbol.asyncIterator]: () => this.#chunks }, sink: this.#sink };
  }

  #take(length: number): string {
    const taken = this.#pending.slice(0, length);
    this.#pending = this.#pending.slice(length);
    return taken;
  }

  async #require(lengthOf: (text: string) => number): Promise<string> {
    const text = await this.#through(lengthOf);
    if (text === undefined) throw new CipherbayError('ERR_IO', 'the server closed the connection before TLS began');
    return text;
  }

  /** `lengthOf` gives the length of the first message in the text, or 0 if it has not all arrived. */
  async #through(lengthOf: (text: string) => number): Promise<string | undefined> {
    for (;;) {
      const length = lengthOf(this.#pending);
      if (length > 0) return this.#take(length);
      if (this.#pending.length > MAX_PENDING) {
        throw new CipherbayError('ERR_LIMIT', `the peer sent a line or reply of more than ${MAX_PENDING} bytes`);
      }
      const next = await this.#chunks.next();
      if (next.done) return undefined;
      this.#pending += decodeString(LATIN1, next.value)!;
    }
  }
}
