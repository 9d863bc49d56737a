// Joins a connection to Node's streams on both sides.

import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import type { CipherbayError } from '@cipherbay/core';
import type { TlsConnection } from '../../connection/connection.ts';
import { transportFailure } from '../../connection/failures.ts';
import type { ConnectionEvents } from '../../connection/info.ts';
import { LINGER } from '../../transports/channel.ts';
import { BufferReader, type OnRead } from './buffer-reader.ts';
import { type Arrival, Intake } from './intake.ts';
import { type FacadeOptions, NetFacade } from './net-facade.ts';
import { packWrites, type Write } from './pack-writes.ts';
import { Sender } from './sender.ts';
import { memoryFor } from './socket-memory.ts';
import type { Done } from './write-parts.ts';

export interface StreamOptions extends FacadeOptions {
  readonly onread?: OnRead;
  /** The transport is a proxy's until this resolves. */
  readonly tunnel?: Promise<void>;
}

export abstract class TlsStream extends NetFacade {
  readonly #sender: Sender;
  readonly #reader: { push(chunk: Uint8Array | null): boolean };
  readonly #tunnel: Promise<void> | undefined;
  #intake: Intake | undefined;
  #connection: TlsConnection | undefined;
  #secure = false;
  /** Whether the application has accepted the peer of the last handshake. */
  #accepted = false;
  /**
   * Data to pass on, and events. Listeners run from here, and not inside the connection, where what they throw would
   * pass for a TLS failure.
   */
  #tasks: (Uint8Array | (() => void))[] = [];
  #inTask = false;
  #suspensions = 0;
  #readerFull = false;
  #connectionFull = false;
  #inputEnded = false;
  #lingering = false;
  #plaintextRead = 0;

  constructor(transport: Duplex, options: StreamOptions, connecting: boolean) {
    super(transport, options, connecting);
    this.#reader = options.onread?.callback ? new BufferReader(this, options.onread) : this;
    this.#sender = new Sender(transport, {
      usable: () => (this.#accepted && this.#connection!.state === 'open' ? this.#connection : undefined),
      sent: (error) => (error ? this.#loseTransport(error) : this.noteActivity()),
    });
    transport.on('error', (error) => this.#loseTransport(error));
    transport.on('close', () => (this.#inputEnded && transport.writableEnded) || this.#loseTransport(undefined));
    if (transport.destroyed) process.nextTick(() => this.#loseTransport(undefined));
    this.#tunnel = options.tunnel?.then(
      () => void (this.#intake = new Intake(transport)),
      (error: Error) => void this.destroy(error),
    );
    if (!this.#tunnel) this.#intake = new Intake(transport);
  }

  /** The state machine, for KeyUpdate, renegotiation and all that a handshake settled. Absent for the first ticks. */
  get connection(): TlsConnection | undefined {
    return this.#connection;
  }

  override _read(): void {
    if (!this.#readerFull) return;
    this.#readerFull = false;
    this.#regulate();
  }

  override _write(chunk: Write['chunk'], encoding: BufferEncoding, done: Done): void {
    this.#submit(packWrites([{ chunk, encoding }]), done);
  }

  override _writev(writes: Write[], done: Done): void {
    this.#submit(packWrites(writes), done);
  }

  override _final(done: Done): void {
    this.#submit(undefined, done);
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    // A peer that we have just refused need not see the end of our handshake.
    if (!error && this.#secure) this.#sender.flush();
    this.#sender.abandon(() => this.writeFailure(error));
    this.#connection?.destroy();
    if (!this.#lingering) this.transport.destroy();
    super._destroy(error, done);
  }

  /** A handshake is done, and no data has passed since. Returns an error if the application refuses the peer. */
  protected abstract refusal(): Error | undefined;

  /** The peer is accepted. */
  protected abstract opened(first: boolean): void;

  /** The connection has failed. This comes after all its data, and must sooner or later destroy the stream. */
  protected abstract failed(error: CipherbayError): void;

  /** Likewise, when the transport has failed, or was closed under us. */
  protected abstract lost(error: Error | undefined): void;

  /** What a write is told when the stream is destroyed first. */
  protected abstract writeFailure(cause: Error | null): Error;

  /** A write or an end has been given to the stream. */
  protected abstract submitted(): void;

  /** The transport will bring no more. */
  protected inputEnded(): void {}

  /** Whether the first handshake is done. */
  protected get secure(): boolean {
    return this.#secure;
  }

  protected get writing(): boolean {
    return this.#sender.busy;
  }

  /** What has been written includes what waits in the stream. */
  protected get plaintextCounts(): { read: number; written: number } {
    const waiting = (this as { writableBuffer?: Write[] }).writableBuffer ?? [];
    const written = waiting.reduce(
      (sum, { chunk, encoding }) => sum + Buffer.byteLength(chunk, encoding),
      this.#sender.taken,
    );
    return { read: this.#plaintextRead, written };
  }

  /** Makes the connection, once `ready` has resolved. */
  protected begin<T>(ready: T | Promise<T>, make: (events: ConnectionEvents, value: T) => TlsConnection): void {
    Promise.all([ready, this.#tunnel])
      .then(([value]) => this.destroyed || this.#start(make(this.#events(), value)))
      .catch((error: CipherbayError) => this.later(() => this.failed(error)));
  }

  /** Runs a task after those before it, outside the connection's own code. */
  protected later(task: Uint8Array | (() => void)): void {
    if (this.#tasks.push(task) === 1 && !this.#inTask) queueMicrotask(() => this.#runTasks());
  }

  /** Holds back events, data and the rest of the handshake until the function that it returns is called. */
  protected suspend(): () => void {
    let holds = true;
    this.#suspensions++;
    this.#regulate();
    return () => {
      if (holds && this.#suspensions > 0) this.#suspensions--;
      holds = false;
      this.#regulate();
      queueMicrotask(() => this.#runTasks());
    };
  }

  protected endReading(): void {
    this.#reader.push(null);
    this.read(0);
  }

  #events(): ConnectionEvents {
    return {
      memory: memoryFor(this.transport),
      // The end of a handshake waits for the listeners, and so shares a packet with what they write.
      send: (parts) => this.#sender.send(parts, this.#tasks.length > 0 && this.#connection!.state === 'open'),
      sendEnd: () => this.#sender.end(),
      open: () => {
        this.#accepted = false;
        this.later(() => this.#open());
      },
      data: (chunk) => this.later(chunk),
      end: () => this.later(() => this.endReading()),
      closed: (error) => this.#closed(error),
    };
  }

  #start(connection: TlsConnection): void {
    this.#connection = connection;
    this.#intake!.start((arrival) => this.#runTasks(arrival));
  }

  #runTasks(arrival?: Arrival): void {
    const isOutermost = !this.#inTask;
    this.#inTask = true;
    try {
      if (arrival !== undefined) this.#receive(arrival);
      while (isOutermost && this.#tasks.length > 0 && this.#suspensions === 0 && !this.destroyed) {
        const task = this.#tasks.shift()!;
        if (typeof task === 'function') task();
        else this.#passOn(task);
      }
    } finally {
      this.#inTask = !isOutermost;
      if (isOutermost && this.#suspensions === 0 && !this.destroyed) {
        // Some are left only if a listener threw.
        if (this.#tasks.length > 0) queueMicrotask(() => this.#runTasks());
        this.#sender.flush();
      }
    }
  }

  #receive(arrival: Arrival): void {
    if (arrival === null) {
      this.#inputEnded = true;
      this.#connection!.receiveEnd();
      return this.inputEnded();
    }
    this.noteActivity();
    const room = this.#connection!.receive(arrival as Uint8Array);
    if (!room) return;
    this.#connectionFull = true;
    this.#regulate();
    void room.then(() => {
      this.#connectionFull = false;
      this.#regulate();
    });
  }

  #passOn(chunk: Uint8Array): void {
    this.#plaintextRead += chunk.length;
    if (this.#reader.push(chunk)) return;
    this.#readerFull = true;
    this.#regulate();
  }

  #regulate(): void {
    if (!this.#connection) return;
    const full = this.#readerFull || this.#connectionFull || this.#suspensions > 0;
    if (full && !this.#lingering) this.#intake!.pause();
    else this.#intake!.resume();
  }

  #open(): void {
    const first = !this.#secure;
    this.#secure = true;
    // If the check itself throws, nothing that has waited may go out.
    let refusal: Error | undefined;
    try {
      refusal = this.refusal();
    } catch (error) {
      refusal = error as Error;
    }
    if (refusal) return void this.destroy(refusal);
    this.#accepted = true;
    this.later(() => this.#sender.proceed());
    this.opened(first);
  }

  #submit(pieces: Uint8Array[] | undefined, done: Done): void {
    this.noteActivity();
    this.#sender.submit(pieces, done);
    this.submitted();
  }

  #loseTransport(error: Error | undefined): void {
    if (this.destroyed || this.#connection?.state === 'failed') return;
    this.#lastly(() => this.lost(error));
    this.#connection?.destroy(transportFailure(error ?? 'it was closed'));
  }

  /** A failure does not wait for whoever has suspended the stream. */
  #lastly(task: () => void): void {
    this.#suspensions = 0;
    this.#tasks.push(task);
    queueMicrotask(() => this.#runTasks());
  }

  #closed(error: CipherbayError | undefined): void {
    if (error) {
      this.#linger();
      this.#lastly(() => this.failed(error));
    } else if (!this.transport.writableEnded) this.later(() => this.destroy());
  }

  /** A reset could overtake our alert, so the peer gets a while to close first. */
  #linger(): void {
    const { transport } = this;
    this.#sender.flush();
    if (transport.destroyed || transport.connecting) return;
    // Until a version is agreed, a peer that speaks TLS sends nothing that could cause one.
    if (transport instanceof Socket && !this.#connection!.hasVersion) return;
    this.#lingering = true;
    const close = (): void => void transport.destroy();
    const timer = setTimeout(close, LINGER).unref();
    transport.once('close', () => clearTimeout(timer));
    transport.end(() => this.#inputEnded && close());
    this.#intake!.start((arrival) => {
      this.#inputEnded ||= arrival === null;
      if (this.#inputEnded && transport.writableFinished) close();
    });
  }
}
