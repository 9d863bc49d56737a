import { joinHostPort, splitHostPort } from '@cipherbay/core/node/internal';
import { usageError } from '../framework/command.ts';

const SERVICES: Partial<Record<string, number>> = {
  ftp: 21,
  smtp: 25,
  http: 80,
  pop3: 110,
  nntp: 119,
  imap: 143,
  ldap: 389,
  https: 443,
  smtps: 465,
  submissions: 465,
  submission: 587,
  ldaps: 636,
  ftps: 990,
  imaps: 993,
  pop3s: 995,
  mysql: 3306,
  postgresql: 5432,
};

export interface Address {
  readonly host?: string;
  readonly port?: number;
}

/** Reads `host:port`, `[v6]:port` or either half. `bare` says which half a text without a colon is. */
export function parseAddress(flag: string, text: string, bare: 'host' | 'port'): Address {
  const parts = splitHostPort(text);
  const isBarePort = bare === 'port' && parts && parts.port === undefined && !parts.isBracketed;
  const [host, service] = isBarePort ? ['', parts.host] : [parts?.host, parts?.port];
  const port = service ? Number(/^\d+$/.test(service) ? service : SERVICES[service]) : undefined;
  if (host === undefined || !((port ?? 0) <= 0xffff)) {
    throw usageError(`${flag} takes host:port, with an IPv6 address in brackets, not "${text}"`);
  }
  return { host: host === '' || host === '*' ? undefined : host, port };
}

export const addressText = ({ host = '*', port }: Address): string => joinHostPort(host, port);
