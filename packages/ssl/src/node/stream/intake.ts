// The reading half of a transport.

import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';

/** `null` is the end. A string comes only from a stream that does not carry bytes. */
export type Arrival = Uint8Array | string | null;

/**
 * Takes over all that a transport brings from now on, and holds it until `start`.
 *
 * Node takes a socket's handle away from it, so programs leave the encoding, listeners and pipes of their plain text
 * in place, and may even pause it. A socket's bytes are therefore taken where they enter it, at `push`.
 */
export class Intake {
  readonly #transport: Duplex;
  #held: Arrival[] = [];
  #take = (arrival: Arrival): void => {
    this.#held.push(arrival);
    this.pause();
  };
  #paused = false;

  constructor(transport: Duplex) {
    this.#transport = transport;
    transport.allowHalfOpen = true;
    transport.on('end', () => this.#take(null));
    if (transport instanceof Socket) {
      if (transport.readableFlowing) transport.pause();
      this.#held = this.#buffered();
      transport.push = (arrival: Arrival) => {
        this.#take(arrival);
        return !this.#paused;
      };
    } else {
      this.pause();
      transport.on('data', (arrival: Arrival) => this.#take(arrival));
    }
    if (transport.readableEnded) this.#take(null);
  }

  start(take: (arrival: Arrival) => void): void {
    // A program that peeked may put the first bytes back after it has handed the socket over.
    const held = [...(this.#transport instanceof Socket ? this.#buffered() : []), ...this.#held.splice(0)];
    this.#take = take;
    this.#paused = true;
    this.resume();
    for (const arrival of held) take(arrival);
  }

  pause(): void {
    this.#paused = true;
    if (!(this.#transport instanceof Socket)) this.#transport.pause();
  }

  resume(): void {
    if (!this.#paused) return;
    this.#paused = false;
    if (this.#transport instanceof Socket) this.#transport._read(0);
    else this.#transport.resume();
  }

  #buffered(): Uint8Array[] {
    const transport = this.#transport;
    const chunks = [];
    for (let chunk; transport.readableLength > 0 && (chunk = transport.read() as Buffer | string | null) !== null;) {
      chunks.push(typeof chunk === 'string' ? Buffer.from(chunk, transport.readableEncoding!) : chunk);
    }
    return chunks;
  }
}
