// The `proxyEnv` option of an agent.

import { connect as connectTcp, isIP } from 'node:net';
import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { openProxyTunnel } from '@cipherbay/pki/node';

export type ProxyEnvironment = Readonly<Record<string, string | undefined>>;

export interface ProxySettings {
  readonly url: URL;
  readonly exceptions: readonly string[];
}

export interface Tunnel {
  readonly transport: Duplex;
  readonly tunnel: Promise<void>;
}

export const PROXY_TIMEOUT = 30_000;

/** The environment's settings, if Node's flags say that they are to be used. */
export function environmentProxy(): ProxyEnvironment | undefined {
  return (process.getBuiltinModule('node:https').globalAgent.options as { proxyEnv?: ProxyEnvironment } | undefined)
    ?.proxyEnv;
}

export function proxyOf(environment: ProxyEnvironment | undefined, name = 'HTTPS_PROXY'): ProxySettings | undefined {
  const text = environment?.[name.toLowerCase()] || environment?.[name];
  if (!text) return undefined;
  const url = URL.canParse(text) && !/[\r\n]/.test(text) ? new URL(text) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
    // It may hold a password, so it is not quoted.
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} in proxyEnv must be an http: or https: URL`);
  }
  const list = environment.no_proxy || environment.NO_PROXY || '';
  return {
    url,
    exceptions: list
      .toLowerCase()
      .split(',')
      .map((entry) => entry.trim()),
  };
}

const numberOf = (address: string): number => address.split('.').reduce((sum, byte) => 256 * sum + Number(byte), 0);

/** The forms of `NO_PROXY` that Node documents. */
function isExcepted(entry: string, host: string, port: number): boolean {
  if (entry === '*' || entry === host || entry === `${host}:${port}`) return true;
  if (/^\*?\./.test(entry)) return host.endsWith(entry.replace('*', '')) || `.${host}` === entry;
  const range = entry.split('-').map((end) => end.trim());
  if (range.length !== 2 || ![host, ...range].every((address) => isIP(address) === 4)) return false;
  return numberOf(host) >= numberOf(range[0]!) && numberOf(host) <= numberOf(range[1]!);
}

function inTime(tunnel: Promise<void>, timeout: number): Promise<void> {
  return new Promise((resolve, reject) => {
    const late = (): void => reject(new CipherbayError('ERR_TIMEOUT', `the proxy did not answer within ${timeout} ms`));
    const timer = setTimeout(late, timeout).unref();
    tunnel.finally(() => clearTimeout(timer)).then(resolve, reject);
  });
}

/** Nothing, where the request goes directly. `connectTls` reaches a proxy whose URL is `https:`. */
export function openTunnel(
  proxy: ProxySettings | undefined,
  request: {
    readonly host?: string | null;
    readonly port?: number | string | null;
    readonly path?: string | null;
    readonly socket?: unknown;
  },
  connectTls: (to: { host: string; port: number; servername: string }) => Duplex,
  timeout = 0,
): Tunnel | undefined {
  if (!proxy || request.path || request.socket) return undefined;
  const target = { host: request.host ?? 'localhost', port: Number(request.port ?? 443) };
  if (proxy.exceptions.some((entry) => isExcepted(entry, target.host.toLowerCase(), target.port))) return undefined;
  const { protocol, hostname, port, username, password } = proxy.url;
  const login =
    username || password ? { username: decodeURIComponent(username), password: decodeURIComponent(password) } : {};
  const host = hostname.replace(/^\[|\]$/g, '');
  const transport =
    protocol === 'https:'
      ? connectTls({ host, port: Number(port || 443), servername: isIP(host) ? '' : host })
      : connectTcp({ host, port: Number(port || 80), noDelay: true });
  const tunnel = openProxyTunnel(transport, target, login);
  return { transport, tunnel: timeout > 0 ? inTime(tunnel, timeout) : tunnel };
}
