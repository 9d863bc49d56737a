import { on, once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { checkArgument, checkOptions } from '../arguments.ts';
import type { Channel } from '../bio/chain.ts';
import { throwIfAborted } from '../errors.ts';
import { ioError } from './io-error.ts';
import { fromDuplex } from './streams.ts';

export interface SocketAddress {
  readonly host: string;
  readonly port: number;
}

export interface SocketChannel extends Channel {
  readonly socket: Socket;
}

/** Yields each connection that arrives, until it is closed. */
export interface Acceptor extends AsyncIterable<SocketChannel> {
  /** The port that was bound, which matters when 0 was asked for. */
  readonly port: number;
  /** Stops accepting. Connections that are open stay open. */
  close(): void;
}

const channelOn = (socket: Socket, name: string): SocketChannel => ({ ...fromDuplex(socket, { name }), socket });

/** Opens a TCP connection. */
export async function connectSocket(
  address: SocketAddress,
  options: { signal?: AbortSignal } = {},
): Promise<SocketChannel> {
  checkArgument(address, 'address', 'object');
  checkOptions(options);
  const { host, port } = address;
  const { signal } = options;
  const { connect } = await import('node:net');
  const socket = connect({ host, port, allowHalfOpen: true, noDelay: true });
  try {
    await once(socket, 'connect', { signal });
  } catch (error) {
    socket.destroy();
    throwIfAborted(signal);
    throw ioError(`connect to ${host}:${port}`, error);
  }
  return channelOn(socket, `${host}:${port}`);
}

/** Listens for TCP connections. */
export async function acceptSockets(address: SocketAddress): Promise<Acceptor> {
  checkArgument(address, 'address', 'object');
  const { host, port } = address;
  const { createServer } = await import('node:net');
  const stop = new AbortController();
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    server.emit('channel', channelOn(socket, `${socket.remoteAddress}:${socket.remotePort}`));
  });
  try {
    await once(server.listen({ host, port, signal: stop.signal }), 'listening');
  } catch (error) {
    throw ioError(`listen on ${host}:${port}`, error);
  }
  const arrivals = on(server, 'channel', { signal: stop.signal }) as AsyncIterable<[SocketChannel]>;
  return {
    port: (server.address() as AddressInfo).port,
    close: () => stop.abort(),
    async *[Symbol.asyncIterator]() {
      try {
        for await (const [channel] of arrivals) yield channel;
      } catch (error) {
        if (!stop.signal.aborted) throw ioError(`accept on ${host}:${port}`, error);
      } finally {
        stop.abort();
      }
    },
  };
}
