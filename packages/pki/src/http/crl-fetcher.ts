// CRLs by their distribution points, RFC 5280 sections 4.2.1.13, 4.2.1.15 and 5.2.6.

import { checkOptions } from '@cipherbay/core/internal';
import type { DistributionPoint } from '../extensions/revocation.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { readCrls } from '../x509/read.ts';
import { type Fetched, Fetcher, type FetcherOptions, httpAddresses } from './fetcher.ts';

const MAX_SIZE = 2 ** 25;

const addressesOf = (points: readonly DistributionPoint[]): string[] =>
  httpAddresses(points.flatMap(({ name }) => (name?.type === 'fullName' ? name.value : [])));

const pointsIn = (
  { extensions }: Certificate | Crl,
  name: 'crlDistributionPoints' | 'freshestCrl',
): readonly DistributionPoint[] => unlessMalformed(() => extensions.get(name)) ?? [];

const issuedAt = (crls: readonly Crl[]): number =>
  crls.reduce((latest, { thisUpdate }) => Math.max(latest, thisUpdate.getTime()), -Infinity);

function fetched(crls: Crl[], previous: Crl[] | undefined): Fetched<Crl[]> {
  // Whoever sits on the way could otherwise bring back the list from before a revocation.
  const value = previous && issuedAt(crls) < issuedAt(previous) ? previous : crls;
  const until = value.reduce((first, { nextUpdate }) => Math.min(first, nextUpdate?.getTime() ?? Infinity), Infinity);
  return { value, until, size: value.reduce((sum, { der }) => sum + der.length, 0) };
}

/**
 * A `fetchCrls` for `verifyCertificate`, which downloads complete and delta CRLs and keeps each until its next update.
 * Keep the function between verifications: it holds the cache.
 *
 * @example
 * const fetchCrls = crlFetcher({ timeout: 5000, onError: (error) => console.warn(error.message) });
 * await verifyCertificate(registry, leaf, { trust, intermediates, fetchCrls });
 */
export function crlFetcher(options: FetcherOptions = {}): (certificate: Certificate) => Promise<Crl[]> {
  checkOptions(options);
  const fetcher = new Fetcher<Crl[]>(options, MAX_SIZE);
  const crlsAt = (url: string): Promise<Crl[] | undefined> =>
    fetcher.get(url, (previous) => fetcher.ask(url, (bytes) => fetched(readCrls(bytes, { source: url }), previous)));
  const fromAll = async (points: readonly DistributionPoint[]): Promise<Crl[]> =>
    (await Promise.all(addressesOf(points).map(crlsAt))).flatMap((crls) => crls ?? []);
  return async (certificate) => {
    const complete = await fromAll(pointsIn(certificate, 'crlDistributionPoints'));
    const deltas = await fromAll([certificate, ...complete].flatMap((holder) => pointsIn(holder, 'freshestCrl')));
    return [...complete, ...deltas];
  };
}
