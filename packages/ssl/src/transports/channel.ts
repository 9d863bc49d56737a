// TLS as a filter between two BIO channels.

import { CipherbayError } from '@cipherbay/core';
import type { Channel, Sink, Source } from '@cipherbay/core/bio';
import { concatBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, throwIfAborted } from '@cipherbay/core/internal';
import type { ClientOptions, ConnectionOptions } from '../config/options.ts';
import type { TlsConnection } from '../connection/connection.ts';
import { transportFailure } from '../connection/failures.ts';
import type { ConnectionEvents, ConnectionInfo } from '../connection/info.ts';
import { Waiters } from '../connection/waiters.ts';
import { TlsContext } from '../context.ts';

/** The plaintext side of a connection. Closing the sink sends close_notify, and leaves the source open. */
export interface TlsChannel extends Channel {
  readonly connection: TlsConnection;
  /** What the first handshake settled. */
  readonly info: ConnectionInfo;
}

export interface Cancellable {
  /** Cancels the handshake. */
  readonly signal?: AbortSignal;
}

/** Reading from the transport stops while this much plaintext is unread. */
const MAX_UNREAD = 2 ** 16;

/** Milliseconds for which the peer may keep the transport of an ended connection. A reset could overtake an alert. */
export const LINGER = 1000;

const ignore = (): void => {};

class ChannelFilter implements ConnectionEvents {
  readonly connection: TlsConnection;
  readonly #transport: Channel;
  readonly #changed = new Waiters<void>();
  readonly #reading: Promise<void>;
  #unread: Uint8Array[] = [];
  #unreadLength = 0;
  #peerClosed = false;
  #discarding = false;
  #ended = false;
  /** The transport's writes, one after another. */
  #sent: Promise<void> = Promise.resolve();
  #sinkClosed = false;

  constructor(transport: Channel, begin: (events: ConnectionEvents) => TlsConnection) {
    this.#transport = transport;
    this.connection = begin(this);
    this.#reading = this.#feed().catch((error: unknown) => {
      if (!this.#peerClosed) this.connection.destroy(transportFailure(error));
    });
  }

  send(parts: readonly Uint8Array[]): void {
    this.#enqueue((sink) => sink.write(concatBytes(parts)));
  }

  sendEnd(): void {
    if (!this.#sinkClosed) this.#enqueue((sink) => sink.close());
    this.#sinkClosed = true;
  }

  data(chunk: Uint8Array): void {
    if (this.#discarding) return;
    this.#unread.push(chunk);
    this.#unreadLength += chunk.length;
    this.#changed.resolve();
  }

  end(): void {
    this.#peerClosed = true;
    this.#changed.resolve();
  }

  closed(error: CipherbayError | undefined): void {
    this.#ended = true;
    this.#changed.resolve();
    const abort = (): void => void this.#transport.sink.abort(error ?? destroyed()).catch(ignore);
    const linger = (): void => {
      const timer = setTimeout(abort, LINGER);
      Promise.all([this.#sent, this.#reading]).then(() => clearTimeout(timer), ignore);
    };
    if (error) {
      this.sendEnd();
      linger();
    } else if (this.#sinkClosed && this.#peerClosed) this.#sent.then(linger, abort);
    else abort();
  }

  async *read(): Source {
    try {
      for (;;) {
        if (this.#unread.length > 0) {
          const chunks = this.#unread;
          [this.#unread, this.#unreadLength] = [[], 0];
          this.#changed.resolve();
          yield* chunks;
        } else if (this.#peerClosed) return;
        else if (this.#ended) throw this.connection.error ?? destroyed();
        else await this.#changed.wait();
      }
    } finally {
      // A reader that leaves early must not stall the peer, or our own close.
      [this.#unread, this.#unreadLength, this.#discarding] = [[], 0, true];
      this.#changed.resolve();
    }
  }

  sink(): Sink {
    const { connection } = this;
    const whenOpen = async (act: () => void): Promise<void> => {
      if (connection.state === 'handshaking') await connection.whenOpen();
      act();
      await this.#sent;
      if (connection.error) throw connection.error;
    };
    return {
      write: (chunk) => whenOpen(() => connection.write(chunk)),
      close: () => whenOpen(() => connection.close()),
      abort: async () => connection.destroy(),
    };
  }

  #enqueue(step: (sink: Sink) => Promise<void>): void {
    this.#sent = this.#sent
      .then(() => step(this.#transport.sink))
      .catch((error: unknown) => {
        throw transportFailure(error);
      });
    // A peer that refuses us may stop reading before we have read its alert, which says more than this error does.
    this.#sent.catch((error: unknown) => {
      const timer = setTimeout(() => this.connection.destroy(error), LINGER);
      void this.#reading.then(() => {
        if (!this.#ended && !this.#peerClosed) return;
        clearTimeout(timer);
        this.connection.destroy(error);
      });
    });
  }

  async #feed(): Promise<void> {
    for await (const chunk of this.#transport.source) {
      await this.connection.receive(chunk);
      while (this.#unreadLength > MAX_UNREAD && !this.#ended) await this.#changed.wait();
    }
    this.connection.receiveEnd();
  }
}

function destroyed(): CipherbayError {
  return new CipherbayError('ERR_ABORTED', 'the TLS connection was destroyed');
}

async function open(
  transport: Channel,
  signal: AbortSignal | undefined,
  begin: (events: ConnectionEvents) => TlsConnection,
): Promise<TlsChannel> {
  throwIfAborted(signal);
  const filter = new ChannelFilter(transport, begin);
  const { connection } = filter;
  const cancel = (): void =>
    connection.destroy(new CipherbayError('ERR_ABORTED', 'the TLS handshake was cancelled', { cause: signal?.reason }));
  signal?.addEventListener('abort', cancel);
  try {
    return { info: await connection.whenOpen(), connection, source: filter.read(), sink: filter.sink() };
  } finally {
    signal?.removeEventListener('abort', cancel);
  }
}

/**
 * Runs a client over a BIO channel, and resolves when the handshake is done.
 *
 * @example
 * const tls = await connectChannel(context, await connectSocket({ host, port }), { host, port });
 * await tls.sink.write(request);
 */
export function connectChannel(
  context: TlsContext,
  transport: Channel,
  options: ClientOptions & Cancellable = {},
): Promise<TlsChannel> {
  checkArgument(context, 'context', TlsContext);
  checkArgument(transport, 'transport', 'object');
  checkOptions(options, { port: 'number' });
  const { signal, ...own } = options;
  return open(transport, signal, (events) => context.connect(events, own));
}

/** Runs a server over a BIO channel, and resolves when the handshake is done. */
export function acceptChannel(
  context: TlsContext,
  transport: Channel,
  options: ConnectionOptions & Cancellable = {},
): Promise<TlsChannel> {
  checkArgument(context, 'context', TlsContext);
  checkOptions(options);
  const { signal, ...own } = options;
  return open(transport, signal, (events) => context.accept(events, own));
}
