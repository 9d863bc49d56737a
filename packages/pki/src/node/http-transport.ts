import { once } from 'node:events';
import type { IncomingMessage, RequestOptions } from 'node:http';
import { unescape } from 'node:querystring';
import { addAbortSignal, type Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { checkOptionNames, checkOptions, type OptionNames } from '@cipherbay/core/internal';
import { connectSocket } from '@cipherbay/core/node';
import type { HttpTransport } from '../http/download.ts';
import { basicAuthorization, openProxyTunnel } from './proxy-tunnel.ts';

export interface HttpTransportOptions {
  /** `[http://][user:password@]host[:port]`; by default `http_proxy` or `https_proxy` of the environment. With `''` there is none. */
  readonly proxy?: string;
  /** Hosts that are reached directly, between commas or spaces; by default `no_proxy` of the environment. */
  readonly noProxy?: string;
  /** Puts TLS on a connection, as `connect` of `@cipherbay/ssl/node` does. `https:` addresses need it. */
  readonly secure?: (socket: Duplex, host: string) => Duplex | Promise<Duplex>;
}

const TRANSPORT_NAMES: OptionNames<HttpTransportOptions> = { proxy: 'string', noProxy: 'string', secure: 'function' };

const variable = (name: string): string | undefined => process.env[name] ?? process.env[name.toUpperCase()];
const bare = (host: string): string => host.replace(/^\[(.*)]$/, '$1');
const portOf = ({ port, protocol }: URL): number => Number(port || (protocol === 'https:' ? 443 : 80));

function proxyFor(url: URL, options: HttpTransportOptions): URL | undefined {
  const { proxy = variable(`${url.protocol.slice(0, -1)}_proxy`), noProxy = variable('no_proxy') ?? '' } = options;
  const exempt = noProxy.toLowerCase().split(/[\s,]+/);
  if (!proxy || exempt.some((host) => host === '*' || bare(host) === bare(url.hostname))) return undefined;
  const address = proxy.includes('://') ? proxy : `http://${proxy}`;
  // `https_proxy` is often written with `https://`, which OpenSSL ignores too: the proxy is spoken to in the clear.
  if (/^https?:/i.test(address) && URL.canParse(address)) return new URL(address);
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the proxy is not of the form [http://]host[:port]');
}

async function exchange(socket: Duplex, options: RequestOptions, body?: Uint8Array): Promise<IncomingMessage> {
  const { request } = await import('node:http');
  const outgoing = request({ ...options, createConnection: () => socket });
  // Once the answer has begun, an error reaches the reader of its body.
  outgoing.on('error', () => {}).end(body);
  return ((await once(outgoing, 'response', { signal: options.signal })) as [IncomingMessage])[0];
}

/** The user and password in the proxy's address, as in `http://user:password@host`. */
function loginOf({ username, password }: URL): { username?: string; password?: string } {
  return username === '' ? {} : { username: unescape(username), password: unescape(password) };
}

/**
 * A `transport` that, unlike `fetch`, goes through proxies and can send any header. It follows no redirect.
 *
 * @example
 * await checkOcsp(registry, { certificate, issuer, transport: httpTransport({ proxy: 'proxy.example.com:3128' }) });
 */
export function httpTransport(options: HttpTransportOptions = {}): HttpTransport {
  checkOptions(options);
  checkOptionNames('transport', options, TRANSPORT_NAMES);
  return async ({ url, headers, body, signal }) => {
    const secure = url.protocol === 'https:' ? options.secure : undefined;
    if (url.protocol === 'https:' && !secure)
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an https: address needs the `secure` option');
    const proxy = proxyFor(url, options);
    const next = proxy ?? url;
    const { socket } = await connectSocket({ host: bare(next.hostname), port: portOf(next) }, { signal });
    addAbortSignal(signal, socket).on('error', () => {});
    const { username, password } = proxy ? loginOf(proxy) : {};
    if (proxy && secure)
      await openProxyTunnel(socket, { host: bare(url.hostname), port: portOf(url) }, { username, password, signal });
    const login = username !== undefined &&
      !secure && { 'proxy-authorization': basicAuthorization(username, password) };
    const response = await exchange(
      secure ? await secure(socket, bare(url.hostname)) : socket,
      {
        method: body ? 'POST' : 'GET',
        path: proxy && !secure ? url.href : url.pathname + url.search,
        headers: { host: url.host, ...login, ...Object.fromEntries(headers) },
        signal,
      },
      body,
    );
    return { status: response.statusCode ?? 0, body: response, header: (name) => response.headers[name]?.toString() };
  };
}
