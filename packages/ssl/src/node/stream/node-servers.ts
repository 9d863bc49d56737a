// Node's secure servers speak HTTP on each `secureConnection`, whoever emits it. So one that has been given no key, and
// has lost the listener that starts its own TLS, serves as a shell around ours.

import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { http2Carrier } from './http2-carrier.ts';
import { SecureSocket } from './secure-socket.ts';

type Listener = (this: Server, socket: Duplex) => void;

/** Bun and Deno have these modules too, but run their TLS and HTTP where we cannot come between. */
export function checkRuntime(what: string): void {
  const other = ['bun', 'deno'].find((name) => name in process.versions);
  if (other) {
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      `${what} needs Node; on ${other}, use createServer or createHttpsServer`,
    );
  }
}

let nodeListener: Listener | undefined;

/** The one with which each of Node's secure servers starts its own TLS. */
export function nodeTlsListener(): Listener {
  return (nodeListener ??= new (process.getBuiltinModule('node:tls').Server)().listeners('connection')[0] as Listener);
}

const replacements = new WeakMap<Server, Listener>();

/** Puts a listener where the one that starts TLS is, and makes an HTTP/2 server ready for our sockets. */
export function replaceTlsListener(server: Server, replacement: Listener): void {
  const earlier = replacements.get(server);
  const [old, listeners] = [earlier ?? nodeTlsListener(), server.rawListeners('connection') as Listener[]];
  replacements.set(server, replacement);
  server.removeAllListeners('connection');
  for (const listener of listeners) server.on('connection', listener === old ? replacement : listener);
  if (!earlier && 'updateSettings' in server) carryHttp2(server);
}

/** Node's listener makes the session, or falls back to HTTP/1.1. */
function carryHttp2(server: Server): void {
  const listeners = server.listeners('secureConnection') as Listener[];
  const serve = listeners.find(({ name }) => name === 'connectionListener') ?? listeners[0]!;
  server.off('secureConnection', serve).prependListener('secureConnection', (socket: Duplex) => {
    const alpn = socket instanceof SecureSocket ? socket.info!.alpn : undefined;
    serve.call(server, alpn === undefined || alpn === 'http/1.1' ? socket : http2Carrier(socket as SecureSocket));
  });
}
