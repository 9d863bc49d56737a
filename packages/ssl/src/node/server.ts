import { Server as HttpServer, type ServerOptions as HttpOptions, type RequestListener } from 'node:http';
import { Server, type ServerOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Awaitable, Registry } from '@cipherbay/core';
import { checkRegistry } from '@cipherbay/core/internal';
import { mergeOptions } from '../config/extend.ts';
import { CONNECTION_OPTIONS, pickOptions } from '../config/option-rules.ts';
import type { ConnectionOptions } from '../config/options.ts';
import type { TlsContext } from '../context.ts';
import { changedOptions, checkedOptions } from './check-options.ts';
import { acceptsUntrusted, type CommonOptions, createSecureContext, idContextOf } from './options.ts';
import { type SocketSetup, TlsSocket } from './socket.ts';

/** The options of node:tls's `createServer`, beside our own. */
export interface ServerOptions
  extends CommonOptions, Pick<ServerOpts, 'noDelay' | 'keepAlive' | 'keepAliveInitialDelay'> {
  /** Asks for a client certificate, which is required unless `rejectUnauthorized` is `false`. */
  readonly requestCert?: boolean;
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

function selectorFor({ SNICallback }: ServerOptions): ConnectionOptions['selectContext'] {
  if (!SNICallback) return undefined;
  return ({ serverName }) =>
    new Promise((resolve, reject) => {
      if (serverName === undefined) resolve(undefined);
      else SNICallback(serverName, (error, context) => (error ? reject(error) : resolve(context)));
    });
}

/** The server's options that hold in whichever context serves a connection. */
function connectionOptions(options: ServerOptions): ConnectionOptions {
  const lenient = acceptsUntrusted(options);
  return {
    alpn: options.alpn ?? options.ALPNProtocols,
    clientAuth: options.clientAuth ?? (options.requestCert ? (lenient ? 'request' : 'require') : undefined),
    unsafeAcceptUntrustedPeer: lenient,
    selectContext: options.selectContext ?? selectorFor(options),
  };
}

/** Puts TLS between a server's connections and `serve`. */
function secure<S extends Server>(
  server: S,
  registry: Registry,
  unchecked: ServerOptions,
  serve: (socket: TlsSocket) => void,
): S & SecureServer {
  const options = checkedOptions(unchecked);
  const { secureContext: given, allowHalfOpen } = options;
  // Beside a context that was made elsewhere, our own options can only be those of each connection.
  const own = given ? { ...pickOptions(options, CONNECTION_OPTIONS), sessionIdContext: idContextOf(options) } : {};
  const overrides: ConnectionOptions = mergeOptions(own, connectionOptions(options));
  const emitKeyLog = (context: TlsContext, socket: TlsSocket) => (line: string) => {
    (overrides.unsafeKeyLog ?? context.options.unsafeKeyLog)?.(line);
    server.emit('keylog', Buffer.from(`${line}\n`), socket);
  };
  const beginIn =
    (context: TlsContext): Awaited<SocketSetup['begin']> =>
    (events, socket) => {
      const logs = server.listenerCount('keylog') > 0;
      return context.accept(events, logs ? { ...overrides, unsafeKeyLog: emitKeyLog(context, socket) } : overrides);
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
    current = wanted;
    secured.secureContext = Promise.resolve(context);
  }
  secured.secureContext.catch((error: unknown) => process.nextTick(() => server.emit('error', error)));

  secured.on('connection', (transport: Duplex) => {
    const socket = new TlsSocket(transport, { registry, allowHalfOpen, begin: secured.secureContext.then(beginIn) });
    // Any client can cause an error, so one that nobody listens for must not end the process.
    socket.on('error', (error) => socket.listenerCount('error') === 1 && server.emit('tlsClientError', error, socket));
    socket.once('secure', () => {
      serve(socket);
      server.emit('secureConnection', socket);
    });
  });
  return secured;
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
  const server = secure(new Server({ noDelay: true, ...options, allowHalfOpen: true }), registry, options, () => {});
  return onSecureConnection ? server.on('secureConnection', onSecureConnection) : server;
}

/**
 * Makes Node's own HTTP server, with our TLS beneath it. It takes the options of both.
 *
 * @example
 * createHttpsServer(registry, { key, cert }, (request, response) => response.end('hello')).listen(8443);
 */
export function createHttpsServer(
  registry: Registry,
  options: ServerOptions & HttpOptions,
  onRequest?: RequestListener,
): HttpServer & SecureServer {
  checkRegistry('createHttpsServer', registry);
  const server = new HttpServer(options, onRequest);
  const [speakHttp] = server.listeners('connection') as [(socket: TlsSocket) => void];
  server.removeAllListeners('connection');
  const defaults = { ALPNProtocols: ['http/1.1'], allowHalfOpen: true };
  return secure(server, registry, mergeOptions(defaults, options), (socket) => speakHttp.call(server, socket));
}
