// The UDP socket that carries a link.

import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { CipherbayError } from '@cipherbay/core';
import type { SocketAddress } from '@cipherbay/core/node';
import { ioError } from '@cipherbay/core/node/internal';
import { formatEndpoint, isWildcard } from '../files/endpoint.ts';

const BUFFER_SIZE = 1 << 22;

export interface Carrier {
  readonly socket: Socket;
  readonly me: SocketAddress;
  /** Resolved to an address. Absent while it is not known. */
  readonly peer: SocketAddress | undefined;
}

async function resolve(endpoint: SocketAddress, family = 0): Promise<SocketAddress & { family: number }> {
  try {
    const found = await lookup(endpoint.host, { family });
    return { host: found.address, port: endpoint.port, family: found.family };
  } catch (error) {
    throw ioError(`resolve ${endpoint.host}`, error);
  }
}

export async function openCarrier(me: SocketAddress | undefined, peer: SocketAddress | undefined): Promise<Carrier> {
  const local = me && me.host !== '0.0.0.0' ? await resolve(me) : undefined;
  const remote = peer && !isWildcard(peer.host) && peer.port !== 0 ? await resolve(peer, local?.family) : undefined;
  const family = local?.family ?? remote?.family ?? 4;
  if (remote && remote.family !== family)
    throw new CipherbayError('ERR_CONFIG', 'me and peer must both be IPv4 or both be IPv6');
  const wanted = { host: local?.host ?? (family === 6 ? '::' : '0.0.0.0'), port: me?.port ?? 0 };
  const socket = createSocket({
    type: family === 6 ? 'udp6' : 'udp4',
    recvBufferSize: BUFFER_SIZE,
    sendBufferSize: BUFFER_SIZE,
    // Every address is numeric by now. Node's own lookup would put each datagram off to the next tick.
    lookup: (address, _options, done) => done(null, address, family),
  });
  try {
    const listening = once(socket, 'listening');
    socket.bind({ address: wanted.host, port: wanted.port });
    await listening;
  } catch (error) {
    socket.close();
    throw ioError(`listen on UDP ${formatEndpoint(wanted)}`, error);
  }
  return {
    socket,
    me: { host: wanted.host, port: socket.address().port },
    peer: remote && { host: remote.host, port: remote.port },
  };
}
