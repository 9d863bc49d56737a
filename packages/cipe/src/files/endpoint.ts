import { isIP } from 'node:net';
import type { SocketAddress } from '@cipherbay/core/node';

/** Reads `host:port` or `[IPv6 address]:port`. */
export function parseEndpoint(text: string): SocketAddress | undefined {
  const [, bracketed, plain, digits] = /^(?:\[([^\]\s]+)\]|([\w.-]+)):(\d{1,5})$/.exec(text) ?? [];
  if (digits === undefined || Number(digits) > 65_535 || (bracketed !== undefined && isIP(bracketed) !== 6))
    return undefined;
  return { host: bracketed ?? plain!, port: Number(digits) };
}

export const formatEndpoint = ({ host, port }: SocketAddress): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;

export const isWildcard = (host: string): boolean => host === '0.0.0.0' || host === '::';
