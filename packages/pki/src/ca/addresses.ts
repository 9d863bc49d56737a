import { CipherbayError } from '@cipherbay/core';
import { checkOptionNames } from '@cipherbay/core/internal';
import { type Extension, extension } from '../extensions/extensions.ts';

/** The URLs at which a certificate says that its CA can be asked. */
export interface CaAddresses {
  readonly crl?: string;
  readonly ocsp?: string;
  /** Of the CA's own certificate. */
  readonly issuer?: string;
}

/** The URL in the ASCII that a certificate holds, with nothing in it that a config's list would split at. */
function checkedUrl(text: string, what: string): string {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^(?:https?|ldap):$/.test(url.protocol) && !url.username && !url.password)
    return url.href.replaceAll(',', '%2C');
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the ${what} address must be an http: URL with no password in it`);
}

export function checkedAddresses(addresses: CaAddresses): CaAddresses {
  checkOptionNames('addresses', addresses, { crl: true, ocsp: true, issuer: true });
  const given = Object.entries<string | undefined>({ ...addresses });
  return Object.fromEntries(given.map(([what, url]) => [what, url === undefined ? url : checkedUrl(url, what)]));
}

/** RFC 5280 sections 4.2.1.13 and 4.2.2.1. */
export function addressExtensions(addresses: CaAddresses): Extension[] {
  const { crl, ocsp, issuer } = checkedAddresses(addresses);
  const uri = (value: string): { type: 'uri'; value: string } => ({ type: 'uri', value });
  const access = [
    ...(ocsp ? [{ method: 'OCSP', location: uri(ocsp) }] : []),
    ...(issuer ? [{ method: 'caIssuers', location: uri(issuer) }] : []),
  ];
  return [
    ...(crl ? [extension('crlDistributionPoints', [{ name: { type: 'fullName', value: [uri(crl)] } }])] : []),
    ...(access.length > 0 ? [extension('authorityInfoAccess', access)] : []),
  ];
}
