import {
  type IncomingMessage,
  type RequestListener,
  Server as HttpServer,
  type ServerOptions as HttpOptions,
} from 'node:http';
import type { Http2SecureServer, Http2ServerRequest, Http2ServerResponse, SecureServerOptions } from 'node:http2';
import { Server, type ServerOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import { type Awaitable, CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { mergeOptions } from '../../config/extend.ts';
import type { ServerHooks, TlsContext } from '../../context.ts';
import { type AlpnCallback, askForProtocol } from '../options/alpn.ts';
import { sessionsWith } from '../options/ticket-keys.ts';
import { checkRuntime, replaceTlsListener } from '../stream/node-servers.ts';
import { changedOptions, checkedOptions, TLS_NAMES } from './check-options.ts';
import { divertConnections } from './http-server.ts';
import { type CommonOptions, createSecureContext, ticketsOfContext } from './options.ts';
import { changedTerms, withCrlsOf, type Terms, termsOf } from './server-terms.ts';
import { type SocketSetup, TlsSocket } from './socket.ts';

/** The options of node:tls's `createServer`, beside our own. */
export interface ServerOptions
  extends CommonOptions, Pick<ServerOpts, 'noDelay' | 'keepAlive' | 'keepAliveInitialDelay'> {
  /** Asks for a client certificate, which is required unless `rejectUnauthorized` is `false`. */
  readonly requestCert?: boolean;
  /** In place of `ALPNProtocols`. */
  readonly ALPNCallback?: AlpnCallback;
  readonly highWaterMark?: number;
  readonly SNICallback?: (
    servername: string,
    done: (error: Error | null, context?: Awaitable<TlsContext>) => void,
  ) => void;
}

/** What a server has beside the members of Node's. It emits `secureConnection`, `tlsClientError` and `keylog`. */
export interface SecureServer {
  /** The context for new connections. */
  readonly secureContext: Promise<TlsContext>;
  /** Changes the options that are given, as when a certificate is renewed. If the options are bad, it rejects and the old one stays. */
  setSecureContext(options: CommonOptions): Promise<void>;
}

/** Puts TLS between a server's connections and `serve`. */
function secure<S extends Server>(
  server: S,
  registry: Registry,
  unchecked: ServerOptions,
  serve: (socket: TlsSocket) => void,
): S & SecureServer {
  const options = checkedOptions(unchecked);
  const { secureContext: given, allowHalfOpen, highWaterMark, ALPNCallback } = options;
  if (ALPNCallback && (options.alpn ?? options.ALPNProtocols)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'give ALPNCallback or a list of protocols, but not both');
  }
  let terms = termsOf(options);
  const emitKeyLog = (context: TlsContext, socket: TlsSocket) => (line: string) => {
    (terms.overrides.unsafeKeyLog ?? context.options.unsafeKeyLog)?.(line);
    server.emit('keylog', Buffer.from(`${line}\n`), socket);
  };
  const beginIn =
    (context: TlsContext, { overrides }: Terms): Awaited<SocketSetup['begin']> =>
    (events, socket) => {
      const logs = server.listenerCount('keylog') > 0;
      const tickets = ticketsOfContext.get(context);
      const hooks: ServerHooks = {
        sessions: tickets && ((sessions) => sessionsWith(sessions, { tickets })),
        optionsForHello: ALPNCallback && ((hello) => ({ alpn: askForProtocol(ALPNCallback, socket, hello) })),
      };
      return context.acceptWith(
        events,
        logs ? { ...overrides, unsafeKeyLog: emitKeyLog(context, socket) } : overrides,
        hooks,
      );
    };
  let current: CommonOptions = given?.options ?? options;
  let lastChange = Promise.resolve();
  const secured = Object.assign(server, {
    secureContext: given ? Promise.resolve(given) : createSecureContext(registry, options),
    // One at a time, or a renewal that overlapped with new CRLs would undo them.
    setSecureContext: (changes: CommonOptions) => (lastChange = lastChange.catch(() => {}).then(() => change(changes))),
  });
  async function change(changes: CommonOptions): Promise<void> {
    const wanted = changes.secureContext?.options ?? changedOptions(current, changes);
    const context = changes.secureContext ?? (await createSecureContext(registry, wanted));
    const changed = changedTerms(terms, changes);
    [current, terms] = [wanted, 'crl' in wanted ? withCrlsOf(context, changed) : changed];
    secured.secureContext = Promise.resolve(context);
  }
  secured.secureContext.catch((error: unknown) => process.nextTick(() => server.emit('error', error)));

  secured.on('connection', (transport: Duplex) => {
    const now = terms;
    const socket = new TlsSocket(transport, {
      registry,
      allowHalfOpen,
      highWaterMark,
      begin: secured.secureContext.then((context) => beginIn(context, now)),
    });
    // Any client can cause an error, so one that nobody listens for must not end the process.
    socket.on('error', (error) => socket.listenerCount('error') === 1 && server.emit('tlsClientError', error, socket));
    socket.once('secure', () => {
      serve(socket);
      server.emit('secureConnection', socket);
    });
  });
  return secured;
}

/** Bun's servers run a TLS of their own if they see its options, and would pass over ours. */
function withoutTls(options: object): object {
  return Object.fromEntries(Object.entries(options).filter(([name]) => !TLS_NAMES.has(name) && name !== 'tls'));
}

/**
 * Makes a `net.Server` that speaks TLS, as node:tls's `createServer` does. Bad options are an `error` event.
 *
 * @example
 * createServer(registry, { key, cert }, (socket) => socket.pipe(socket)).listen(8443);
 */
export function createServer(
  registry: Registry,
  options: ServerOptions,
  onSecureConnection?: (socket: TlsSocket) => void,
): Server & SecureServer {
  checkRegistry('createServer', registry);
  checkArgument(options, 'options', 'object');
  checkArgument(onSecureConnection, 'onSecureConnection', 'function', 'undefined');
  const server = secure(
    new Server({ noDelay: true, ...withoutTls(options), allowHalfOpen: true }),
    registry,
    options,
    () => {},
  );
  return onSecureConnection ? server.on('secureConnection', onSecureConnection) : server;
}

type SecureRequestListener = (
  request: IncomingMessage & { readonly socket: TlsSocket },
  response: Parameters<RequestListener>[1],
) => void;

/**
 * Makes Node's own HTTP server, with our TLS beneath it. It takes the options of both.
 *
 * @example
 * createHttpsServer(registry, { key, cert }, (request, response) => response.end('hello')).listen(8443);
 */
export function createHttpsServer(
  registry: Registry,
  options: ServerOptions & HttpOptions,
  onRequest?: SecureRequestListener,
): HttpServer & SecureServer {
  checkRegistry('createHttpsServer', registry);
  checkArgument(onRequest, 'onRequest', 'function', 'undefined');
  const server = new HttpServer(withoutTls(options), onRequest as RequestListener | undefined);
  const serve = divertConnections(server, withoutTls(options));
  const defaults = { ALPNProtocols: options.ALPNCallback ? undefined : ['http/1.1'], allowHalfOpen: true };
  // The socket has failed, so there is nothing left for a listener to answer or to close.
  server.on('tlsClientError', (error, socket) => server.emit('clientError', error, socket));
  return secure(server, registry, mergeOptions(defaults, options), serve);
}

/**
 * Makes Node's own HTTP/2 server, with our TLS beneath it. It takes the options of both, such as `allowHTTP1`.
 *
 * @example
 * createHttp2Server(registry, { key, cert }, (request, response) => response.end('hello')).listen(8443);
 */
export function createHttp2Server(
  registry: Registry,
  options: ServerOptions & Omit<SecureServerOptions, keyof ServerOptions>,
  onRequest?: (request: Http2ServerRequest, response: Http2ServerResponse) => void,
): Omit<Http2SecureServer, keyof SecureServer> & SecureServer {
  checkRegistry('createHttp2Server', registry);
  checkArgument(onRequest, 'onRequest', 'function', 'undefined');
  checkRuntime('createHttp2Server');
  const server = process
    .getBuiltinModule('node:http2')
    .createSecureServer({ noDelay: true, ...withoutTls(options) }, onRequest);
  replaceTlsListener(server, () => {});
  // Node's own would change a context that is no longer used.
  for (const name of ['addContext', 'getTicketKeys', 'setTicketKeys']) {
    Reflect.set(server, name, () => {
      throw new CipherbayError('ERR_UNSUPPORTED', `${name} is not supported; use SNICallback or setSecureContext`);
    });
  }
  const protocols = options.allowHTTP1 ? ['h2', 'http/1.1'] : ['h2'];
  return secure(
    server,
    registry,
    mergeOptions({ ALPNProtocols: options.ALPNCallback ? undefined : protocols }, options),
    () => {},
  );
}
