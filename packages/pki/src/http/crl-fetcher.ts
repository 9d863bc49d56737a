// CRLs by their distribution points, RFC 5280 sections 4.2.1.13, 4.2.1.15 and 5.2.6.

import { CipherbayError } from '@cipherbay/core';
import { checkOptions } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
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

async function signedBy(key: PublicKey | undefined, crls: readonly Crl[]): Promise<Crl[]> {
  const signed = [];
  for (const crl of crls) {
    try {
      if (key && (await crl.isSignedBy(key, { unsafeAllowWeakDigest: true }))) signed.push(crl);
    } catch (error) {
      if (!(error instanceof CipherbayError)) throw error;
    }
  }
  return signed;
}

/**
 * The earlier lists that a download does not replace. Whoever sits on the way could bring back the list from before a
 * revocation. They could also forge one with any date, so only the issuer's own list replaces another of its own.
 */
async function outlasting(previous: readonly Crl[], crls: readonly Crl[], key: PublicKey | undefined): Promise<Crl[]> {
  if (previous.length === 0) return [];
  const [before, now] = [await signedBy(key, previous), await signedBy(key, crls)];
  // The lists of a separate signer cannot be checked here, so their dates must do.
  const [earlier, later] =
    before.length + now.length > 0
      ? [before, now]
      : [previous.filter(({ thisUpdate }) => thisUpdate.getTime() <= Date.now()), crls];
  const newest = issuedAt(earlier);
  return newest > issuedAt(later) ? earlier.filter(({ thisUpdate }) => thisUpdate.getTime() === newest) : [];
}

async function fetched(crls: Crl[], previous: Crl[] = [], key?: PublicKey): Promise<Fetched<Crl[]>> {
  const until = crls.reduce((first, { nextUpdate }) => Math.min(first, nextUpdate?.getTime() ?? Infinity), Infinity);
  // A list whose date cannot be read is refused here, and never kept.
  issuedAt(crls);
  const value = [...crls, ...(await outlasting(previous, crls, key))];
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
export function crlFetcher(
  options: FetcherOptions = {},
): (certificate: Certificate, issuerKey?: PublicKey) => Promise<Crl[]> {
  checkOptions(options);
  const fetcher = new Fetcher<Crl[]>(options, MAX_SIZE);
  return async (certificate, issuerKey) => {
    const crlsAt = (url: string): Promise<Crl[] | undefined> =>
      fetcher.get(`${url} ${certificate.issuer.key}`, (previous) =>
        fetcher.ask(url, (bytes) => fetched(readCrls(bytes, { source: url }), previous, issuerKey)),
      );
    const fromAll = async (points: readonly DistributionPoint[]): Promise<Crl[]> =>
      (await Promise.all(addressesOf(points).map(crlsAt))).flatMap((crls) => crls ?? []);
    const complete = await fromAll(pointsIn(certificate, 'crlDistributionPoints'));
    const deltas = await fromAll([certificate, ...complete].flatMap((holder) => pointsIn(holder, 'freshestCrl')));
    return [...complete, ...deltas];
  };
}
