import {
  type Channel,
  fromReadableStream,
  fromWritableStream,
  toReadableStream,
  toWritableStream,
} from '@cipherbay/core/bio';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import type { ClientOptions, ConnectionOptions } from '../config/options.ts';
import { TlsContext } from '../context.ts';
import { acceptChannel, type Cancellable, connectChannel, type TlsChannel } from './channel.ts';

/** Both directions of a connection, as the socket APIs of browsers and edge runtimes give them. */
export interface StreamPair {
  readonly readable: ReadableStream<Uint8Array>;
  readonly writable: WritableStream<Uint8Array>;
}

/** The plaintext side of a connection. Closing `writable` sends close_notify, and leaves `readable` open. */
export interface TlsStreams extends StreamPair, Pick<TlsChannel, 'connection' | 'info'> {}

function toChannel({ readable, writable }: StreamPair): Channel {
  return { source: fromReadableStream(readable), sink: fromWritableStream(writable) };
}

function toStreams({ source, sink, connection, info }: TlsChannel): TlsStreams {
  return { readable: toReadableStream(source), writable: toWritableStream(sink), connection, info };
}

/**
 * Runs a client over web streams, and resolves when the handshake is done.
 *
 * @example
 * const { readable, writable } = await connectStreams(context, socket, { host: 'example.com' });
 */
export async function connectStreams(
  context: TlsContext,
  transport: StreamPair,
  options?: ClientOptions & Cancellable,
): Promise<TlsStreams> {
  checkArgument(context, 'context', TlsContext);
  checkArgument(transport, 'transport', 'object');
  checkOptions(options, { port: 'number' });
  return toStreams(await connectChannel(context, toChannel(transport), options));
}

/** Runs a server over web streams, and resolves when the handshake is done. */
export async function acceptStreams(
  context: TlsContext,
  transport: StreamPair,
  options?: ConnectionOptions & Cancellable,
): Promise<TlsStreams> {
  checkArgument(context, 'context', TlsContext);
  checkArgument(transport, 'transport', 'object');
  checkOptions(options);
  return toStreams(await acceptChannel(context, toChannel(transport), options));
}
