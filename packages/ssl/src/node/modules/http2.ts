import type { ClientHttp2Session } from 'node:http2';
import { isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { http2Carrier } from '../stream/http2-carrier.ts';
import { checkRuntime } from '../stream/node-servers.ts';
import { SecureSocket } from '../stream/secure-socket.ts';
import type { ConnectOptions } from './connect.ts';
import type { SocketOptions } from './socket.ts';
import type { TlsParts } from './tls.ts';

type Authority = Partial<Pick<URL, 'protocol' | 'hostname' | 'host' | 'port'>>;

interface SessionOptions extends ConnectOptions {
  readonly protocol?: string;
  readonly allowHTTP1?: boolean;
  createConnection?(authority: Authority, options: SessionOptions): Duplex;
}

export type Http2Connect = (
  authority: Authority | string,
  options?: SessionOptions,
  listener?: unknown,
) => ClientHttp2Session;

function carried(socket: Duplex): Duplex {
  if (!(socket instanceof SecureSocket)) return socket;
  checkRuntime('HTTP/2 over our TLS');
  return http2Carrier(socket);
}

/** `http2.connect`, with our TLS under the sessions whose options `isOurs` picks. */
export function http2Connect(
  { tls }: TlsParts,
  nodeConnect: Http2Connect,
  isOurs: (options: ConnectOptions) => boolean,
): Http2Connect {
  function open({ hostname, host: whole, port }: Authority, options: SessionOptions): Duplex {
    const host = hostname?.replace(/^\[(.*)\]$/, '$1') || whole || 'localhost';
    const servername = options.servername || (isIP(host) ? undefined : host);
    return tls.connect(Number(port || 443), host, {
      ...options,
      servername,
      ALPNProtocols: options.allowHTTP1 ? ['h2', 'http/1.1'] : ['h2'],
    });
  }
  return (authority, given, listener) => {
    if (typeof given === 'function') [given, listener] = [undefined, given];
    const options = given ?? {};
    const protocol =
      (typeof authority === 'string' ? new URL(authority) : authority)?.protocol || options.protocol || 'https:';
    const make =
      (Reflect.get(Object(options) as object, 'createConnection') as typeof open | undefined) ??
      (protocol === 'https:' && isOurs(options) ? open : undefined);
    if (typeof make !== 'function') return nodeConnect(authority, given, listener);
    return nodeConnect(authority, { ...options, createConnection: (...args) => carried(make(...args)) }, listener);
  };
}

/** What stands in for `node:http2`. */
export function http2Module(parts: TlsParts): object {
  const node = process.getBuiltinModule('node:http2');
  return {
    ...node,
    connect: http2Connect(parts, node.connect as Http2Connect, () => true),
    createSecureServer: (options?: SocketOptions, onRequest?: unknown) => parts.servers.http2(options, onRequest),
  };
}
