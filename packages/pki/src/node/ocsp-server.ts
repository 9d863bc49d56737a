// The server's side of RFC 6960 appendix A.

import { once } from 'node:events';
import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { readAll } from '@cipherbay/core/bio';
import { checkArgument, checkOptionNames, checkOptions, type OptionNames } from '@cipherbay/core/internal';
import { ioError } from '@cipherbay/core/node/internal';
import { MAX_TIMEOUT } from '../http/download.ts';
import { requestInPath } from '../ocsp/request-path.ts';
import { ocspErrorResponse } from '../ocsp/create-response.ts';
import type { OcspResponse } from '../ocsp-messages/response.ts';

interface Responder {
  respond(request: Uint8Array): Promise<OcspResponse>;
}

export interface OcspHandlerOptions {
  /** The most bytes in a request; 64 KiB by default. */
  readonly maxSize?: number;
  /** Told what went wrong whenever a client gets `internalError`. */
  readonly onError?: (error: unknown) => void;
}

export interface OcspServerOptions extends OcspHandlerOptions {
  /** `127.0.0.1` by default; `*` is every address. */
  readonly host?: string;
  /** Any free one by default. */
  readonly port?: number;
  /** For a client to send its whole request; 10 seconds by default. */
  readonly timeout?: number;
  /** 1,024 by default. Further ones are closed at once. */
  readonly maxConnections?: number;
  /** Closes the server once it has answered this many. */
  readonly maxRequests?: number;
}

const HANDLER_NAMES: OptionNames<OcspHandlerOptions> = { maxSize: 'number', onError: 'function' };

const SERVER_NAMES: OptionNames<OcspServerOptions> = {
  ...HANDLER_NAMES,
  host: 'string',
  port: 'number',
  timeout: 'number',
  maxConnections: 'number',
  maxRequests: 'number',
};

export interface OcspServer {
  readonly host: string;
  readonly port: number;
  readonly closed: Promise<void>;
  /** Stops listening, and ends every connection. */
  close(): Promise<void>;
}

const REQUESTS_PER_CONNECTION = 100;

/** The request, or the HTTP status that refuses it. */
async function requestIn(message: IncomingMessage, maxSize: number): Promise<Uint8Array | number> {
  if (message.method === 'GET') return requestInPath(message.url ?? '');
  if (message.method !== 'POST') return 405;
  if (Number(message.headers['content-length']) > maxSize) return 413;
  return readAll(message.iterator({ destroyOnReturn: false }), { maxSize }).catch(() => 413);
}

/** A request listener that answers GET and POST, for an HTTP server of your own. */
export function ocspHandler(
  responder: Responder,
  options: OcspHandlerOptions = {},
): (request: IncomingMessage, response: ServerResponse) => void {
  checkArgument(responder, 'responder', 'object');
  checkOptions(options);
  checkOptionNames('OCSP handler', options, HANDLER_NAMES);
  const { maxSize = 65_536, onError } = options;
  async function handle(message: IncomingMessage, reply: ServerResponse): Promise<void> {
    const request = await requestIn(message, maxSize);
    if (typeof request === 'number') {
      reply.writeHead(request, { Allow: 'GET, POST', Connection: 'close' }).end();
      return;
    }
    const { der } = await responder.respond(request).catch((error: unknown) => {
      onError?.(error);
      return ocspErrorResponse('internalError');
    });
    reply.writeHead(200, { 'Content-Type': 'application/ocsp-response', 'Content-Length': der.length }).end(der);
  }
  return (message, reply) => void handle(message, reply).catch(() => reply.destroy());
}

async function boundedServer({ timeout = 10_000, maxConnections = 1024 }: OcspServerOptions): Promise<Server> {
  const { createServer } = await import('node:http');
  const limit = Math.min(Math.ceil(timeout), MAX_TIMEOUT);
  const connectionsCheckingInterval = Math.min(limit, 500);
  const server = createServer({ requestTimeout: limit, headersTimeout: limit, connectionsCheckingInterval });
  return Object.assign(server, { maxConnections, maxRequestsPerSocket: REQUESTS_PER_CONNECTION });
}

/**
 * Puts a responder on HTTP. It serves clients at the same time, so a slow one holds up no other.
 *
 * @example
 * const responder = new OcspResponder(registry, { issuers: [ca], index: watchIndex('index.txt'), signer: ca, key });
 * const server = await serveOcsp(responder, { port: 2560, onError: console.error });
 */
export async function serveOcsp(responder: Responder, options: OcspServerOptions = {}): Promise<OcspServer> {
  checkArgument(responder, 'responder', 'object');
  checkOptions(options);
  checkOptionNames('OCSP server', options, SERVER_NAMES);
  const { host = '127.0.0.1', port = 0, maxRequests = Infinity, maxSize, onError } = options;
  const server = await boundedServer(options);
  const closed = new Promise<void>((resolve) => server.once('close', resolve));
  function close(): Promise<void> {
    server.close().closeAllConnections();
    return closed;
  }
  const handle = ocspHandler(responder, { maxSize, onError });
  let [begun, ended] = [0, 0];
  server.on('request', (message: IncomingMessage, reply: ServerResponse) => {
    if (++begun > maxRequests) return void reply.destroy();
    reply.once('close', () => void (++ended === maxRequests && close()));
    handle(message, reply);
  });
  try {
    await once(server.listen({ host: host === '*' ? undefined : host, port }), 'listening');
  } catch (error) {
    throw ioError(`listen on ${host}:${port}`, error);
  }
  server.on('error', (error) => onError?.(error));
  const bound = server.address() as AddressInfo;
  return { host: bound.address, port: bound.port, closed, close };
}
