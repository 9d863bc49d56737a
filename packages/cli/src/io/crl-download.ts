import { type Certificate, type Crl, crlFetcher } from '@cipherbay/pki';
import type { Io } from './io.ts';

/** The `fetchCrls` of `-crl_download`. A failure is a warning. */
export function crlDownloader(io: Io): (certificate: Certificate) => Promise<Crl[]> {
  return crlFetcher({
    timeout: 60_000,
    maxSize: 2 ** 28,
    maxCacheSize: 2 ** 30,
    onError: ({ message }, url) => io.warn(`cannot download a CRL from ${url}: ${message}`),
  });
}
