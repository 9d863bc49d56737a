// HTTP's CONNECT, RFC 9110 section 9.3.6.

import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { concatBytes, encodeUtf8, toBase64 } from '@cipherbay/core/bytes';
import {
  checkArgument,
  checkOptionNames,
  checkOptions,
  type OptionNames,
  throwIfAborted,
} from '@cipherbay/core/internal';
import type { SocketAddress } from '@cipherbay/core/node';
import { ioError, joinHostPort } from '@cipherbay/core/node/internal';
import { httpHeaders, type HttpOptions } from '../http/download.ts';

export interface ProxyTunnelOptions extends Pick<HttpOptions, 'headers' | 'signal'> {
  /** For Basic authentication, RFC 7617. */
  readonly username?: string;
  readonly password?: string | Uint8Array;
}

const TUNNEL_NAMES: OptionNames<ProxyTunnelOptions> = {
  username: 'string',
  password: ['string', 'bytes'],
  headers: ['object', 'array'],
  signal: 'signal',
};

const MAX_HEAD_LENGTH = 2 ** 16;

export function basicAuthorization(username: string, password: string | Uint8Array = ''): string {
  const secret = typeof password === 'string' ? encodeUtf8(password) : password;
  return `Basic ${toBase64(concatBytes([encodeUtf8(`${username}:`), secret]))}`;
}

function requestFor({ host, port }: SocketAddress, { username, password, headers }: ProxyTunnelOptions): string {
  if (typeof host !== 'string' || !/^[!-~]+$/.test(host) || !Number.isInteger(port))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', "the tunnel's target must be a host in ASCII and a port number");
  const target = joinHostPort(host, port);
  const fields = httpHeaders(headers);
  if (!fields.has('host')) fields.set('host', target);
  if (username !== undefined) fields.set('proxy-authorization', basicAuthorization(username, password));
  const lines = [...fields].map(([name, value]) => `${name.replace(/\b\w/g, (it) => it.toUpperCase())}: ${value}\r\n`);
  return `CONNECT ${target} HTTP/1.1\r\n${lines.join('')}\r\n`;
}

/** The proxy's answer up to its empty line. What follows is the far side's, and stays in the socket. */
function readHead(socket: Duplex, signal: AbortSignal | undefined): Promise<string> {
  return new Promise((resolve, reject) => {
    let text = '';
    function stop(): void {
      socket.off('readable', read).off('end', closed).off('close', closed).off('error', fail);
      signal?.removeEventListener('abort', aborted);
    }
    function fail(error: Error): void {
      stop();
      reject(error instanceof CipherbayError ? error : ioError('open a tunnel through the proxy', error));
    }
    const closed = (): void => fail(new CipherbayError('ERR_IO', 'the proxy closed the connection without an answer'));
    const aborted = (): void =>
      fail(new CipherbayError('ERR_ABORTED', 'the operation was cancelled', { cause: signal!.reason }));
    function read(): void {
      for (let byte: Buffer | null; (byte = socket.read(1) as Buffer | null);) {
        text += byte.toString('latin1');
        if (byte[0] === 0x0a && /\n\r?\n$/.test(text.slice(-3))) {
          stop();
          return resolve(text);
        }
        if (text.length > MAX_HEAD_LENGTH)
          return fail(new CipherbayError('ERR_LIMIT', `the proxy's answer is over ${MAX_HEAD_LENGTH} bytes`));
      }
    }
    socket.on('readable', read).on('end', closed).on('close', closed).on('error', fail);
    signal?.addEventListener('abort', aborted);
    if (socket.destroyed) closed();
  });
}

/**
 * Asks the HTTP proxy at the other end of `socket` to connect it to `target`. The socket then carries the target's
 * bytes. A refusal is `ERR_IO`, with the HTTP `status` in its `cause`; the caller then destroys the socket.
 *
 * @example
 * const socket = net.connect(3128, 'proxy.example.com');
 * await openProxyTunnel(socket, { host: 'example.com', port: 443 }, { signal: AbortSignal.timeout(30_000) });
 * const secure = connect(registry, { socket, host: 'example.com' });
 */
export async function openProxyTunnel(
  socket: Duplex,
  target: SocketAddress,
  options: ProxyTunnelOptions = {},
): Promise<void> {
  checkArgument(socket, 'socket', 'object');
  checkArgument(target, 'target', 'object');
  checkOptions(options);
  checkOptionNames('proxy', options, TUNNEL_NAMES);
  throwIfAborted(options.signal);
  socket.write(requestFor(target, options), 'latin1');
  const line = (await readHead(socket, options.signal)).split(/\r?\n/, 1)[0]!;
  const status = Number(/^HTTP\/1\.\d (\d{3})\b/.exec(line)?.[1]);
  if (status >= 200 && status <= 299) return;
  const said = line.slice(0, 200).replace(/[^ -~]/g, '?');
  throw new CipherbayError('ERR_IO', `the proxy declined to connect: ${said}`, { cause: { status } });
}
