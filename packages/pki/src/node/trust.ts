import { existsSync, statSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import { attempt, readFileBytes } from '@cipherbay/core/node/internal';
import type { Name } from '../names/name.ts';
import { type TrustSource, TrustStore } from '../verify/trust-store.ts';
import { unlessMalformed } from '../x509/damage.ts';
import type { Certificate } from '../x509/certificate.ts';
import type { Crl } from '../x509/crl.ts';
import { readCertificates, readCrls } from '../x509/read.ts';

/** Debian, Red Hat, SUSE, and Alpine, the BSDs and macOS. */
const SYSTEM_FILES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const SYSTEM_DIRECTORY = '/etc/ssl/certs';

function ifAny<T>(read: () => T[]): T[] {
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

  function load(path: string): TrustStore | undefined {
    const stats = attempt(`read ${path}`, () => statSync(path, { throwIfNoEntry: false }));
    if (!stats) return undefined;
    const stamp = `${stats.ino} ${stats.size} ${stats.mtimeMs}`;
    if (cache.get(path)?.stamp !== stamp)
      cache.set(path, { stamp, store: unlessMalformed(() => trustFile(path)) ?? new TrustStore([]) });
    return cache.get(path)!.store;
  }

  function filesFor(registry: Registry, name: Name, kind: '' | 'r'): TrustStore[] {
    const prefix = join(folder, `${name.hash(registry)}.${kind}`);
    const stores = [];
    for (let store; (store = load(`${prefix}${stores.length}`));) stores.push(store);
    return stores;
  }

  return {
    findCertificates: (registry, subject) =>
      filesFor(registry, subject, '').flatMap((store) => store.findCertificates(registry, subject)),
    findCrls: (registry, issuer) =>
      filesFor(registry, issuer, 'r').flatMap((store) => store.findCrls(registry, issuer)),
  };
}

/** Trusts what `rehash` has linked in a directory. Files are read as they are needed, and again when they change. */
export function trustDirectory(path: string): TrustStore {
  if (!attempt(`open ${path}`, () => statSync(path).isDirectory()))
    throw new CipherbayError('ERR_IO', `${path} is not a directory`);
  return new TrustStore([hashedDirectory(path)]);
}

export interface SystemTrustOptions {
  /** With `false`, leaves out the bundle file and Node's roots. */
  readonly file?: boolean;
  /** With `false`, leaves out the hashed directory. */
  readonly directory?: boolean;
}

const SYSTEM_NAMES: OptionNames<SystemTrustOptions> = { file: true, directory: true };

/**
 * What this machine trusts. If `SSL_CERT_FILE` or `SSL_CERT_DIR` is set, that is what they name and nothing else.
 * Otherwise it is the usual bundle and directory, or where there is no bundle, the roots that Node was built with.
 */
export function systemTrust(options: SystemTrustOptions = {}): TrustStore {
  checkOptionNames('system trust', options, SYSTEM_NAMES);
  const { file = true, directory = true } = options;
  const { SSL_CERT_FILE, SSL_CERT_DIR } = process.env;
  const isChosen = Boolean(SSL_CERT_FILE || SSL_CERT_DIR);
  const folders = isChosen ? (SSL_CERT_DIR?.split(delimiter) ?? []) : [SYSTEM_DIRECTORY];
  const bundle = isChosen ? SSL_CERT_FILE : SYSTEM_FILES.find(existsSync);
  const stores = directory ? folders.filter(existsSync).map(trustDirectory) : [];
  if (file && bundle) stores.unshift(trustFile(bundle));
  // Only this list of PEM text is taken from node:tls, none of its cryptography.
  else if (file && !isChosen)
    stores.unshift(new TrustStore(readCertificates(process.getBuiltinModule('node:tls').rootCertificates.join('\n'))));
  return new TrustStore(stores);
}
