import type { Server as HttpServer } from 'node:http';
import { Server, type ServerOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';

/** Elsewhere than in Node, an HTTP server listens by itself and would serve plain text. A TCP server does it instead. */
function listenInFront(server: HttpServer, options: ServerOpts): void {
  const front = new Server({ noDelay: true, ...options, allowHalfOpen: true });
  for (const event of ['connection', 'listening', 'error', 'close', 'drop'])
    front.on(event, (...details: unknown[]) => server.emit(event, ...details));
  for (const name of ['listen', 'close', 'address', 'ref', 'unref', 'getConnections'] as const) {
    Reflect.set(server, name, (...args: unknown[]) => {
      if (name === 'close') server.closeIdleConnections();
      const bound = args.map((arg): unknown => (typeof arg === 'function' ? arg.bind(server) : arg));
      const result: unknown = Reflect.apply(front[name], front, bound);
      return result === front ? server : result;
    });
  }
  Object.defineProperty(server, 'listening', { get: () => front.listening });
}

/** Leaves a server's `connection` events to the caller, and returns what makes it speak HTTP on a stream. */
export function divertConnections(server: HttpServer, options: ServerOpts): (socket: Duplex) => void {
  const [speakHttp] = server.listeners('connection') as [((socket: Duplex) => void)?];
  if (!speakHttp) {
    throw new CipherbayError(
      'ERR_UNSUPPORTED',
      "this runtime's HTTP server cannot run over another TLS; use createServer",
    );
  }
  server.removeAllListeners('connection');
  if (server.listen !== Server.prototype.listen) listenInFront(server, options);
  return (socket) => speakHttp.call(server, socket);
}
