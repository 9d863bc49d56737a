// Issuers by the authority information access extension, RFC 5280 section 4.2.2.1.

import { CipherbayError } from '@cipherbay/core';
import { checkOptions } from '@cipherbay/core/internal';
import type { Certificate } from '../x509/certificate.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { readCertificates } from '../x509/read.ts';
import { type Fetched, Fetcher, type FetcherOptions, httpAddresses } from './fetcher.ts';

export type IssuerFetcherOptions = FetcherOptions & Required<Pick<FetcherOptions, 'allowUrl'>>;

const MAX_SIZE = 2 ** 18;

/** The addresses that a certificate gives for its issuer, or for its OCSP responder. */
export function accessAddresses({ extensions }: Certificate, wanted: 'caIssuers' | 'OCSP'): string[] {
  const access = unlessMalformed(() => extensions.get('authorityInfoAccess')) ?? [];
  return httpAddresses(access.filter(({ method }) => method === wanted).map(({ location }) => location));
}

/**
 * A `fetchIssuers` for `verifyCertificate`, which downloads the intermediates that a peer left out. What it finds is
 * not trusted. Anyone can put any address in a certificate, so `allowUrl` must say which may be contacted.
 *
 * @example
 * const fetchIssuers = issuerFetcher({ allowUrl: (url) => url.host === 'pki.example.com' });
 * await verifyCertificate(registry, leaf, { trust, fetchIssuers });
 */
export function issuerFetcher(options: IssuerFetcherOptions): (certificate: Certificate) => Promise<Certificate[]> {
  checkOptions(options, {
    cacheSeconds: 'number',
    maxCacheSize: 'number',
    onError: 'function',
    timeout: 'number',
    maxSize: 'number',
    transport: 'function',
  });
  if (!options?.allowUrl) {
    const why = 'a stranger chooses the addresses in a certificate that is not yet trusted';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `issuerFetcher needs the option allowUrl, since ${why}`);
  }
  const fetcher = new Fetcher<Certificate[]>(options, MAX_SIZE);
  const load = (url: string): Promise<Fetched<Certificate[]> | undefined> =>
    fetcher.ask(url, (bytes) => ({ value: readCertificates(bytes, { source: url }), size: bytes.length }));
  return async (certificate) => {
    const urls = accessAddresses(certificate, 'caIssuers');
    return (await Promise.all(urls.map((url) => fetcher.get(url, () => load(url))))).flatMap((found) => found ?? []);
  };
}
