import { isIP } from 'node:net';
import type { SocketAddress } from '@cipherbay/core/node';
import { joinHostPort, splitHostPort } from '@cipherbay/core/node/internal';

/** Reads `host:port` or `[IPv6 address]:port`. */
export function parseEndpoint(text: string): SocketAddress | undefined {
  const { host = '', port = '', isBracketed } = splitHostPort(text) ?? {};
  const isHost = isBracketed ? isIP(host) === 6 : /^[\w.-]+$/.test(host);
  return isHost && /^\d{1,5}$/.test(port) && Number(port) <= 65_535 ? { host, port: Number(port) } : undefined;
}

export const formatEndpoint = ({ host, port }: SocketAddress): string => joinHostPort(host, port);

export const isWildcard = (host: string): boolean => host === '0.0.0.0' || host === '::';
