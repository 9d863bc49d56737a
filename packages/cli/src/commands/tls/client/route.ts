// The way to the server: a socket, perhaps a proxy, and perhaps another protocol first.

import type { NetConnectOpts } from 'node:net';
import type { Channel } from '@cipherbay/core/bio';
import type { SocketChannel } from '@cipherbay/core/node';
import { openProxyTunnel, type ProxyTunnelOptions } from '@cipherbay/pki/node';
import { requestStartTls } from '@cipherbay/ssl/starttls';
import { usageError } from '../../../framework/command.ts';
import { parseAddress } from '../../../io/address.ts';
import { readPassword } from '../../../io/password.ts';
import { printable } from '../../../io/printable.ts';
import { DEFAULT_PORT, familyOf } from '../network.ts';
import type { Client } from './flags.ts';

/** Milliseconds that the proxy and the plaintext protocol may take together. */
const TIMEOUT = 30_000;

export interface Route {
  readonly host: string;
  readonly port: number;
  readonly socket: NetConnectOpts;
  /** How to log in at the proxy, if there is one. */
  readonly tunnel?: ProxyTunnelOptions;
}

export function routeOf(client: Client): Route {
  const { flags, operands, given } = client;
  if ([flags.connect, flags.unix, operands[0]].filter((it) => it !== undefined).length > 1) {
    throw usageError('give only one of -connect, -unix and host:port');
  }
  if (flags.proxy_pass !== undefined && flags.proxy_user === undefined)
    throw usageError('-proxy_pass needs -proxy_user');
  if (/[\s\p{Cc}]/u.test(flags.name ?? '')) throw usageError('-name takes a host name');
  const named = parseAddress('-connect', flags.connect ?? operands[0] ?? '', 'host');
  const { host = 'localhost', port = DEFAULT_PORT } = {
    host: named.host ?? parseAddress('-host', flags.host?.replace(/^[^[].*:.*/, '[$&]') ?? '', 'host').host,
    port: named.port ?? flags.port,
  };
  if (flags.unix !== undefined) {
    if ((flags.proxy ?? flags.bind) !== undefined) throw usageError('-unix cannot be used with -proxy or -bind');
    return { host, port, socket: { path: flags.unix } };
  }

  const local = parseAddress('-bind', flags.bind ?? '', 'host');
  const socket = { host, port, family: familyOf(given), localAddress: local.host, localPort: local.port };
  if (flags.proxy === undefined) return { host, port, socket };
  const proxy = parseAddress('-proxy', flags.proxy, 'host');
  const tunnel = { username: flags.proxy_user, password: readPassword(client.io, flags.proxy_pass) };
  return { host, port, socket: { ...socket, host: proxy.host, port: proxy.port ?? 80 }, tunnel };
}

/** Does what must be done in plaintext, and returns the channel on which TLS begins. */
export async function approach(
  { flags, io }: Client,
  route: Route,
  channel: Channel,
  { socket }: SocketChannel,
): Promise<Channel> {
  if (!route.tunnel && !flags.starttls) return channel;
  const timer = setTimeout(() => socket.destroy(new Error(`no answer in ${TIMEOUT / 1000} seconds`)), TIMEOUT);
  try {
    if (route.tunnel) await openProxyTunnel(socket, route, route.tunnel);
    if (!flags.starttls) return channel;
    const ready = await requestStartTls(channel, {
      protocol: flags.starttls,
      name: flags.name ?? (flags.starttls.startsWith('xmpp') ? route.host : undefined),
      onWarning: (message) => io.warn(message),
    });
    if (ready.greeting) io.stderr.print(`${printable(ready.greeting)}\n`);
    return ready;
  } finally {
    clearTimeout(timer);
  }
}
