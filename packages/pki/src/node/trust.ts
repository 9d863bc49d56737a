import { existsSync, lstatSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { attempt, readFileBytes } from '@cipherbay/core/node/internal';
import type { Name } from '../names/name.ts';
import { type TrustSource, TrustStore } from '../verify/trust-store.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { Certificate } from '../x509/certificate.ts';
import { Crl } from '../x509/crl.ts';
import { readCertificates, readCrls } from '../x509/read.ts';

export function ifAny<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_WRONG_OBJECT') return [];
    throw error;
  }
}

/** The certificates and CRLs in a file, of which there must be one at least. */
export function readTrustFile(path: string): (Certificate | Crl)[] {
  const bytes = readFileBytes(path);
  const certificates = (): Certificate[] => readCertificates(bytes, { source: path });
  const found = [...ifAny(certificates), ...ifAny(() => readCrls(bytes, { source: path }))];
  return found.length > 0 ? found : certificates();
}

/** Trusts the certificates in a file, and keeps its CRLs. */
export function trustFile(path: string): TrustStore {
  return new TrustStore(readTrustFile(path));
}

function hashedDirectory(folder: string): TrustSource {
  const cache = new Map<string, { readonly stamp: string; readonly store: TrustStore }>();

  /** A file that cannot be used, such as a link to nothing, gives an empty store. */
  function load(path: string): TrustStore | undefined {
    const stats = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
    if (!stats) return lstatSync(path, { throwIfNoEntry: false }) && new TrustStore([]);
    const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    if (cache.get(path)?.stamp !== stamp)
      cache.set(path, {
        stamp,
        store: unlessMalformed(() => new TrustStore(ifAny(() => readTrustFile(path)))) ?? new TrustStore([]),
      });
    return cache.get(path)!.store;
  }

  function filesFor(hash: string, kind: '' | 'r'): [path: string, store: TrustStore][] {
    const files: [string, TrustStore][] = [];
    for (;;) {
      const path = join(folder, `${hash}.${kind}${files.length}`);
      const store = load(path);
      if (!store) return files;
      files.push([path, store]);
    }
  }

  function crlsIn(registry: Registry, issuer: Name, path: string, store: TrustStore): readonly Crl[] {
    const crls = store.findCrls(registry, issuer);
    // The file may be that of another name with the same hash.
    const isNeighbour = (item: Certificate | Crl): boolean =>
      item instanceof Crl && item.issuer.hash(registry) === issuer.hash(registry);
    if (
      crls.length > 0 ||
      (existsSync(path) && unlessMalformed(() => ifAny(() => readTrustFile(path)).some(isNeighbour)))
    )
      return crls;
    throw new CipherbayError('ERR_MALFORMED', `${path} is damaged; replace it, or remove it and run rehash`);
  }

  return {
    findCertificates: (registry, subject) =>
      filesFor(subject.hash(registry), '').flatMap(([, store]) => store.findCertificates(registry, subject)),
    findCrls: (registry, issuer) =>
      filesFor(issuer.hash(registry), 'r').flatMap(([path, store]) => crlsIn(registry, issuer, path, store)),
  };
}

/** Trusts what `rehash` has linked in a directory. Files are read as they are needed, and again when they change. */
export function trustDirectory(path: string): TrustStore {
  if (!attempt(`open ${path}`, () => statSync(path).isDirectory()))
    throw new CipherbayError('ERR_IO', `${path} is not a directory`);
  return new TrustStore([hashedDirectory(path)]);
}
