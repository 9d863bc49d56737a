/** The halves of `host:port` or `[IPv6 address]:port` as they were written. Either may be empty or absent. */
export function splitHostPort(text: string): { host: string; port?: string; isBracketed: boolean } | undefined {
  const [, bracketed, plain, port] = /^(?:\[([^\s\]]+)]|([^\s:/[\]]*))(?::(\w*))?$/.exec(text) ?? [];
  const host = bracketed ?? plain;
  return host === undefined ? undefined : { host, port, isBracketed: bracketed !== undefined };
}

export const joinHostPort = (host: string, port: number | undefined): string =>
  `${host.includes(':') ? `[${host}]` : host}:${port}`;
