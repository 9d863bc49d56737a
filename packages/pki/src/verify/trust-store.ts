import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { Name } from '../names/name.ts';
import { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { Signed } from '../x509/signed.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { asCertificate, type ForeignCertificate, isForeignCertificate } from '../x509/sources.ts';

/** It does not name the class, so that a page which reads no CRL carries none of its code. */
const isCrl = (item: unknown): item is Crl => item instanceof Signed && 'thisUpdate' in item;

/** Somewhere that trusted certificates, and CRLs, are looked up by name as they are needed. */
export interface TrustSource {
  findCertificates(registry: Registry, subject: Name): readonly Certificate[];
  /** Throws `ERR_MALFORMED` if one of them is damaged, which fails the paths that it could concern. */
  findCrls(registry: Registry, issuer: Name): readonly Crl[];
}

export const isTrustSource = (item: unknown): item is TrustSource =>
  typeof (item as Partial<TrustSource> | undefined)?.findCertificates === 'function';

/** Groups things by a name. Those whose name is damaged are found under no name at all. */
export function indexByName<T>(items: Iterable<T>, nameOf: (item: T) => Name): (name?: Name) => readonly T[] {
  let index: Map<string | undefined, T[]> | undefined;
  return (name) => {
    if (!index) {
      index = new Map();
      for (const item of items) {
        const key = unlessMalformed(() => nameOf(item).key);
        if (index.has(key)) index.get(key)!.push(item);
        else index.set(key, [item]);
      }
    }
    return index.get(name?.key) ?? [];
  };
}

/** A CRL whose issuer cannot be read may be anyone's. */
export function indexCrls(crls: Iterable<Crl>): (issuer: Name) => readonly Crl[] {
  const named = indexByName(crls, ({ issuer }) => issuer);
  return (issuer) => [...named(issuer), ...named()];
}

/**
 * What paths may end in. It never changes, and one that is kept makes later verifications faster.
 *
 * @example
 * const trust = new TrustStore([...readCertificates(rootsPem), systemTrust()]);
 */
export class TrustStore implements TrustSource {
  /** The certificates that are held in memory, which leaves out those of a directory. */
  readonly certificates: readonly Certificate[];
  readonly #crls: readonly Crl[];
  readonly #sources: readonly TrustSource[];
  readonly #bySubject: (name: Name) => readonly Certificate[];
  readonly #byIssuer: (name: Name) => readonly Crl[];

  constructor(items: Iterable<Certificate | ForeignCertificate | Crl | TrustSource>) {
    // Text is refused below, with its remedy.
    if (typeof items !== 'string') checkArgument(items, 'the items to trust', 'iterable');
    const own = Array.from(items, (item) => (isForeignCertificate(item) ? asCertificate(item) : item));
    const all = own.flatMap((item) =>
      item instanceof TrustStore ? [...item.certificates, ...item.#crls, ...item.#sources] : [item],
    );
    this.certificates = all.filter((item) => item instanceof Certificate);
    this.#crls = all.filter(isCrl);
    this.#sources = all.filter((item) => isTrustSource(item));
    // The bytes of a CRL would otherwise be passed over, and what it revokes be trusted.
    if (this.certificates.length + this.#crls.length + this.#sources.length < all.length) {
      const remedy = 'read text or bytes with readCertificates or readCrls';
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        `trust must be a list of certificates, CRLs and stores; ${remedy}`,
      );
    }
    this.#bySubject = indexByName(this.certificates, ({ subject }) => subject);
    this.#byIssuer = indexCrls(this.#crls);
  }

  findCertificates(registry: Registry, subject: Name): readonly Certificate[] {
    checkRegistry('findCertificates', registry);
    checkArgument(subject, 'subject', Name);
    return this.#bySubject(subject).concat(
      ...this.#sources.map((source) => source.findCertificates(registry, subject)),
    );
  }

  findCrls(registry: Registry, issuer: Name): readonly Crl[] {
    checkRegistry('findCrls', registry);
    checkArgument(issuer, 'issuer', Name);
    return this.#byIssuer(issuer).concat(...this.#sources.map((source) => source.findCrls(registry, issuer)));
  }
}
