// Joins a connection to Node's streams on both sides.

import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import type { TlsConnection } from '../connection/connection.ts';
import { transportFailure } from '../connection/failures.ts';
import type { ConnectionEvents } from '../connection/info.ts';
import { LINGER } from '../transports/channel.ts';
import { NetFacade } from './net-facade.ts';
import { free, isPrivateSocket } from './spent-buffers.ts';
import { type Done, writeParts } from './write-parts.ts';

export type Begin = (events: ConnectionEvents) => TlsConnection;

export interface StreamSetup {
  readonly allowHalfOpen: boolean | undefined;
  /** Nothing is read from the transport until this is ready. */
  readonly begin: Promise<Begin>;
  /** Called when the first handshake is done, before any data passes. It may destroy the stream. */
  readonly onSecure: () => void;
  /** Asked once all data has been read: whether the protocol above can tell that nothing was cut off. */
  readonly isComplete?: () => boolean;
}

/** How many bytes a writer may encrypt before the event loop gets a turn. */
const MAX_BURST = 2 ** 20;

export abstract class TlsStream extends NetFacade {
  readonly #setup: StreamSetup;
  #connection: TlsConnection | undefined;
  #secure = false;
  /** Listeners run from here, and not inside the connection, where what they throw would pass for a TLS failure. */
  #tasks: (() => void)[] = [];
  #inTask = false;
  /** A write or an end that waits for a handshake. */
  #blocked: (() => void) | undefined;
  #unsent = 0;
  #burst = 0;
  /** The chunk that came last, in which a record may have begun. */
  #lastChunk: Uint8Array | undefined;
  #writeDone: Done | undefined;
  #readerFull = false;
  #connectionFull = false;
  /** Reported once the data before it has been read. */
  #failure: Error | undefined;
  #lingering = false;

  constructor(transport: Duplex, setup: StreamSetup) {
    super(transport, setup.allowHalfOpen ?? false);
    this.#setup = setup;
    transport.allowHalfOpen = true;
    transport.on('error', (error) => this.#loseTransport(error));
    transport.on('close', () => {
      if (!transport.readableEnded && !this.destroyed)
        this.#loseTransport(new CipherbayError('ERR_IO', 'the socket under TLS was closed'));
    });
    setup.begin.then((begin) => this.#start(begin)).catch((error: Error) => this.destroy(error));
  }

  /** The state machine, for KeyUpdate, renegotiation and all that a handshake settled. Absent for the first ticks. */
  get connection(): TlsConnection | undefined {
    return this.#connection;
  }

  override read(size?: number): unknown {
    // After a failure no more will come, so a reader that wants more than is left gets what there is.
    const chunk: unknown = super.read(this.#failure && size ? Math.min(size, this.readableLength) : size);
    if (this.#failure && this.readableLength === 0) process.nextTick(() => this.#report());
    return chunk;
  }

  override _read(): void {
    this.#readerFull = false;
    this.#regulate();
  }

  override _write(chunk: Uint8Array, _encoding: string, done: Done): void {
    this.#whenOpen((connection) => connection.write(chunk), this.#paced(chunk.length, done));
  }

  /** Small writes, such as HTTP's headers and chunks, share a record. */
  override _writev(chunks: { chunk: Uint8Array }[], done: Done): void {
    this._write(Buffer.concat(chunks.map(({ chunk }) => chunk)), 'buffer', done);
  }

  override _final(done: Done): void {
    this.#whenOpen((connection) => connection.close(), done);
  }

  override _destroy(error: Error | null, done: Done): void {
    this.#connection?.destroy();
    if (!this.#lingering) this.transport.destroy();
    if (this.#writeDone)
      this.#finishWrite(
        error ?? new CipherbayError('ERR_ABORTED', 'the TLS socket was destroyed before a write was done'),
      );
    done(error);
  }

  /** Runs a task after those before it, outside the connection's own code. */
  protected later(task: () => void): void {
    if (this.#tasks.push(task) === 1 && !this.#inTask) queueMicrotask(() => this.#runTasks());
  }

  #runTasks(first?: () => void): void {
    if (this.#inTask) return first?.();
    this.#inTask = true;
    try {
      first?.();
      while (this.#tasks.length > 0 && !this.destroyed) this.#tasks.shift()!();
    } finally {
      this.#inTask = false;
    }
  }

  #start(begin: Begin): void {
    if (this.destroyed) return;
    const connection = (this.#connection = begin({
      send: (parts) => this.#send(parts),
      sendEnd: () => this.transport.end(this.#countUnsent()),
      open: () => this.later(() => this.#open()),
      data: (chunk) => this.later(() => (this.#readerFull = !this.push(chunk)) && this.#regulate()),
      end: () => this.later(() => this.#endReading()),
      closed: (error) => this.#closed(error),
    }));
    this.transport.on('data', (chunk: Uint8Array) => this.#runTasks(() => this.#receive(connection, chunk)));
    this.transport.on('end', () => connection.receiveEnd());
    if (this.transport.readableEnded) connection.receiveEnd();
    this.transport.resume();
  }

  #receive(connection: TlsConnection, chunk: Uint8Array): void {
    const room = connection.receive(chunk);
    if (this.#ownsCiphertext) this.#freeRead(chunk, connection.unread);
    if (!room) return;
    this.#connectionFull = true;
    this.#regulate();
    void room.then(() => {
      this.#connectionFull = false;
      this.#regulate();
    });
  }

  /** Until the first handshake is done, a record may be part of a message that is kept, or of the caller's own bytes. */
  get #ownsCiphertext(): boolean {
    return this.#secure && isPrivateSocket(this.transport);
  }

  #freeRead(chunk: Uint8Array, unread: number): void {
    if (this.#lastChunk && unread <= chunk.length) free(this.#lastChunk);
    this.#lastChunk = unread > 0 ? chunk : undefined;
    if (unread === 0) free(chunk);
  }

  #regulate(): void {
    if (!this.#connection) return;
    if ((this.#readerFull || this.#connectionFull) && !this.#lingering) this.transport.pause();
    else this.transport.resume();
  }

  #open(): void {
    const first = !this.#secure;
    this.#secure = true;
    if (first) this.#setup.onSecure();
    const blocked = this.#blocked;
    this.#blocked = undefined;
    if (!this.destroyed) blocked?.();
  }

  #endReading(): void {
    this.push(null);
    this.read(0);
  }

  /** A socket takes megabytes without waiting, and meanwhile no other connection would be served. */
  #paced(length: number, done: Done): Done {
    if ((this.#burst += length) < MAX_BURST) return done;
    this.#burst = 0;
    return (error) => (error ? done(error) : void setImmediate(done));
  }

  #whenOpen(act: (connection: TlsConnection) => void, done: Done): void {
    const connection = this.#connection;
    if (!this.#secure || connection!.state === 'handshaking') {
      this.#writeDone = done;
      this.#blocked = () => this.#whenOpen(act, done);
      return;
    }
    this.#writeDone = undefined;
    if (connection!.state === 'open') act(connection!);
    this.#writeDone = done;
    if (connection!.state === 'failed') this.#failWrite();
    else if (this.#unsent === 0) this.#finishWrite();
  }

  #send(parts: readonly Uint8Array[]): void {
    const { transport } = this;
    if (!transport.writable) return;
    // The end of a handshake shares a packet with the data that has waited for it.
    if (!this.#secure && this.#connection?.state === 'open' && transport.writableCorked === 0) {
      transport.cork();
      queueMicrotask(() => queueMicrotask(() => transport.uncork()));
    }
    const [sent, owned] = [this.#countUnsent(), this.#ownsCiphertext];
    writeParts(transport, parts, (error) => {
      if (owned && !error) parts.forEach(free);
      sent(error);
    });
  }

  #countUnsent(): Done {
    this.#unsent++;
    return (error) => {
      if (error) this.#loseTransport(error);
      else if (--this.#unsent === 0 && !this.#blocked && !this.#connection!.error) this.#finishWrite();
    };
  }

  #finishWrite(error?: Error): void {
    const done = this.#writeDone;
    this.#writeDone = undefined;
    done?.(error);
  }

  /** Failing a write destroys the stream, so the reader first gets a while to take what has arrived. */
  #failWrite(): void {
    const timer = setTimeout(() => this.destroy(this.#failure ?? this.#connection!.error), LINGER);
    this.once('close', () => clearTimeout(timer));
  }

  /** Node's own error is reported, since callers look for codes such as ECONNREFUSED. */
  #loseTransport(error: Error): void {
    if (this.#connection?.state === 'failed') return;
    this.later(() => this.#fail(error));
    this.#connection?.destroy(transportFailure(error));
  }

  #closed(error: CipherbayError | undefined): void {
    if (error) {
      this.#linger();
      this.later(() => this.#fail(error));
    } else if (!this.transport.writableEnded) this.later(() => this.destroy());
  }

  #linger(): void {
    const { transport } = this;
    if (transport.destroyed || transport.connecting) return;
    this.#lingering = true;
    const timer = setTimeout(() => transport.destroy(), LINGER).unref();
    transport.once('close', () => clearTimeout(timer));
    transport.end().resume();
  }

  #fail(error: Error): void {
    if (this.#failure) return;
    this.#failure = error;
    if (this.#writeDone) this.#failWrite();
    if (this.readableLength === 0) this.#report();
    else if (this.listenerCount('readable') > 0) this.emit('readable');
  }

  #report(): void {
    if (this.destroyed) return;
    const truncated =
      this.#secure && this.#failure instanceof CipherbayError && this.#failure.code === 'ERR_TLS_TRUNCATED';
    if (!truncated || !this.#setup.isComplete?.()) return void this.destroy(this.#failure);
    this.#failure = undefined;
    this.once('end', () => this.destroy()).#endReading();
  }
}
