import { once } from 'node:events';
import type { AddressInfo, Server, Socket } from 'node:net';
import { ioError, joinHostPort } from '@cipherbay/core/node/internal';

export interface ListeningAddress {
  /** Every address of the machine by default. */
  readonly host?: string;
  readonly port?: number;
}

export const ADDRESS_NAMES = { host: 'string', port: 'number' };

/** Resolves to the port that was bound. */
export async function listen(server: Server, { host, port = 0 }: ListeningAddress): Promise<number> {
  try {
    await once(server.listen({ host, port }), 'listening');
  } catch (error) {
    throw ioError(`listen on ${joinHostPort(host ?? '*', port)}`, error);
  }
  return (server.address() as AddressInfo).port;
}

/** Returns a function that ends the server's connections, those in a handshake too. */
export function trackConnections(server: Server): () => void {
  const sockets = new Set<Socket>();
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  return () => sockets.forEach((socket) => socket.destroy());
}
