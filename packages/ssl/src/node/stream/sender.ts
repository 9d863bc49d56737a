// The writing half of a socket: plaintext into a connection, and its records into a transport.

import type { Duplex } from 'node:stream';
import type { TlsConnection } from '../../connection/connection.ts';
import { MAX_PLAINTEXT } from '../../record/record.ts';
import { letsGo, recycle } from './socket-memory.ts';
import { type Done, writeParts } from './write-parts.ts';

/** How much is sealed at a time. A long write then needs little memory, and its progress shows. */
const SLICE = 2 ** 18;
/** A socket takes megabytes without waiting, and meanwhile no other connection would be served. */
const MAX_BURST = 2 ** 20;

export interface SenderEvents {
  /** The connection, if it may carry data now. */
  usable(): TlsConnection | undefined;
  /** The transport has taken some bytes, or has failed. */
  sent(error: Error | null | undefined): void;
}

interface Job {
  /** What is left to seal, the last first. With none at all, the job is to close. */
  readonly pieces: Uint8Array[] | undefined;
  readonly done: Done;
  state: 'waiting' | 'sending' | 'sealed';
}

export class Sender {
  readonly #transport: Duplex;
  readonly #events: SenderEvents;
  #parts: Uint8Array[] = [];
  #job: Job | undefined;
  #sealing = false;
  #failed = false;
  #unsent = 0;
  #unsealed = 0;
  #burst = 0;
  /** A whole burst, while the socket takes all that it is given at once. */
  #slice = SLICE;
  /** How much plaintext has been submitted. */
  taken = 0;

  constructor(transport: Duplex, events: SenderEvents) {
    this.#transport = transport;
    this.#events = events;
  }

  /** Whether a write or a close is yet to be called back. */
  get busy(): boolean {
    return this.#job !== undefined;
  }

  /** Sends some plaintext, or else close_notify. The stream gives one job at a time. */
  submit(pieces: Uint8Array[] | undefined, done: Done): void {
    this.#unsealed = 0;
    for (const piece of pieces ?? []) this.#unsealed += piece.length;
    this.taken += this.#unsealed;
    this.#job = { pieces: pieces?.reverse(), done, state: 'waiting' };
    this.proceed();
  }

  /** Goes on with a job that had to wait. */
  proceed(): void {
    const job = this.#job;
    const connection = job?.state === 'waiting' && this.#events.usable();
    if (!connection) return;
    this.#sealing = true;
    if (job.pieces) this.#sealSlice(connection, job.pieces);
    else connection.close();
    this.#sealing = false;
    if (!connection.error) job.state = job.pieces?.length ? 'sending' : 'sealed';
    this.flush();
    if (this.#transport.writableLength > 0) this.#slice = SLICE;
    else if (job.state === 'sending' && letsGo(this.#transport)) this.#slice = MAX_BURST;
    if (this.#unsent === 0) this.#advance();
  }

  /** Takes records. Those that are held go out with the next that are not. */
  send(parts: readonly Uint8Array[], hold: boolean): void {
    for (const part of parts) this.#parts.push(part);
    if (!hold && !this.#sealing) this.flush();
  }

  flush(): void {
    if (this.#parts.length === 0) return;
    const parts = this.#parts;
    this.#parts = [];
    this.#unsent++;
    const done: Done = (error) => {
      if (!error) recycle(parts);
      this.#onSent(error);
    };
    if (this.#transport.writable) writeParts(this.#transport, parts, letsGo(this.#transport) ? done : this.#onSent);
    else process.nextTick(this.#onSent, Object.assign(new Error('write EPIPE'), { code: 'EPIPE', syscall: 'write' }));
  }

  end(): void {
    this.flush();
    if (!this.#transport.writable) return;
    this.#unsent++;
    this.#transport.end(this.#onSent);
  }

  /** Drops what is held, and calls the job back: with an error, unless all of it has left. */
  abandon(makeError: () => Error): void {
    const job = this.#job;
    const hasLeft =
      job?.state === 'sealed' && !this.#failed && !this.#transport.errored && this.#transport.writableLength === 0;
    [this.#job, this.#parts] = [undefined, []];
    if (job) process.nextTick(job.done, hasLeft ? undefined : makeError());
  }

  #sealSlice(connection: TlsConnection, pieces: Uint8Array[]): void {
    // The record that is left over after whole slices, as by a response's head, is not worth a write of its own.
    for (
      let room = this.#unsealed <= this.#slice + MAX_PLAINTEXT ? Infinity : this.#slice;
      room > 0 && pieces.length > 0 && connection.state === 'open';
    ) {
      let piece = pieces.pop()!;
      if (piece.length > room) {
        pieces.push(piece.subarray(room));
        piece = piece.subarray(0, room);
      }
      connection.write(piece);
      room -= piece.length;
      this.#unsealed -= piece.length;
      this.#burst += piece.length;
    }
  }

  readonly #onSent: Done = (error) => {
    if (error) this.#failed = true;
    else if (--this.#unsent === 0) this.#advance();
    this.#events.sent(error);
  };

  #advance(): void {
    const job = this.#job;
    if (!job || job.state === 'waiting') return;
    if (this.#burst >= MAX_BURST) {
      this.#burst = 0;
      this.#unsent++;
      setImmediate(this.#onSent);
    } else if (job.state === 'sending') {
      job.state = 'waiting';
      this.proceed();
    } else {
      this.#job = undefined;
      job.done();
    }
  }
}
