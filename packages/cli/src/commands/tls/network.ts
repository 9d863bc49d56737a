import { once } from 'node:events';
import { connect, type NetConnectOpts, type Socket } from 'node:net';
import { fromDuplex, type SocketChannel } from '@cipherbay/core/node';
import { ioError } from '@cipherbay/core/node/internal';
import type { TlsChannel } from '@cipherbay/ssl';
import { type GivenFlag, lastOf } from '../../framework/command.ts';
import { addressText } from '../../io/address.ts';

export const DEFAULT_PORT = 4433;

/** Milliseconds for which a peer may go on sending after we have closed. */
const FAREWELL = 500;

export function familyOf(given: readonly GivenFlag[]): 4 | 6 | undefined {
  const typed = lastOf(given, ['4', '6']);
  return typed && (typed === '4' ? 4 : 6);
}

export const channelOn = (socket: Socket, name: string): SocketChannel => ({ ...fromDuplex(socket, { name }), socket });

export async function dial(options: NetConnectOpts): Promise<SocketChannel> {
  const name = 'path' in options ? options.path : addressText(options);
  const socket = connect({ allowHalfOpen: true, noDelay: true, ...options });
  try {
    await once(socket, 'connect');
  } catch (error) {
    socket.destroy();
    throw ioError(`connect to ${name}`, error instanceof AggregateError ? error.errors.at(-1) : error);
  }
  return channelOn(socket, name);
}

/**
 * Sends close_notify, and gives `reading` a moment to end. To close a socket that has unread input would reset the
 * connection, and the peer might lose the last of what we sent.
 */
export async function hangUp({ sink }: TlsChannel, reading: Promise<unknown>): Promise<void> {
  const ended = reading.catch(() => {});
  await sink.close().catch(() => {});
  let timer: NodeJS.Timeout | undefined;
  await Promise.race([ended, new Promise((resolve) => (timer = setTimeout(resolve, FAREWELL)))]);
  clearTimeout(timer);
}

/** Closes a socket once all that was written, such as an alert, has left it. */
export function release({ socket }: SocketChannel): Promise<void> {
  if (socket.closed) return Promise.resolve();
  const timer = setTimeout(() => socket.destroy(), FAREWELL);
  setImmediate(() => socket.destroySoon());
  return new Promise((resolve) => socket.once('close', () => resolve(clearTimeout(timer))));
}
