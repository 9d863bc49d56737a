import { CipherbayError } from '@cipherbay/core';

export function isIpAddress(host: string): boolean {
  return host.includes(':') || /^\d{1,3}(\.\d{1,3}){3}$/.test(host);
}

/** Applications put the name in paths and logs, so it may hold printable ASCII only, and no slash. */
export function isServerName(name: string): boolean {
  return /^[\x21-\x7e]{1,255}$/.test(name) && !/[/\\]/.test(name) && !name.includes('..');
}

/** A host as certificates and SNI spell it: in lower-case A-labels, with no final dot and no brackets (RFC 6066). */
export function canonicalHost(host: string): string {
  const international = /[^\0-\x7f]/.test(host) && !/[\s/\\?#@:]/.test(host) && URL.canParse(`https://${host}`);
  const ascii = international ? new URL(`https://${host}`).hostname : host;
  const name = ascii.toLowerCase().replace(/^\[(.*)\]$|(?<=.)\.$/, '$1');
  if (!isServerName(name)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `${JSON.stringify(host)} is not a host name or an IP address`);
  }
  return name;
}
