import { existsSync } from 'node:fs';
import { delimiter } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { checkOptionNames, checkOptions, messageOf, type OptionNames } from '@cipherbay/core/internal';
import { TrustStore } from '../verify/trust-store.ts';
import { unlessMalformed } from '../x509/damage.ts';
import { readCertificates } from '../x509/read.ts';
import { ifAny, trustDirectory, trustFile } from './trust.ts';

/** Debian, Red Hat, SUSE, and Alpine, the BSDs and macOS. */
const SYSTEM_FILES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];
const SYSTEM_DIRECTORY = '/etc/ssl/certs';

export interface SystemTrustOptions {
  /** With `false`, leaves out the bundle file, the platform's or Node's roots, and `NODE_EXTRA_CA_CERTS`. */
  readonly file?: boolean;
  /** With `false`, leaves out the hashed directory. */
  readonly directory?: boolean;
}

const SYSTEM_NAMES: OptionNames<SystemTrustOptions> = { file: 'boolean', directory: 'boolean' };

/** Only lists of PEM text are taken from node:tls, none of its cryptography. */
function runtimeRoots(usesPlatform: boolean): TrustStore {
  const tls: { rootCertificates: readonly string[]; getCACertificates?: (type: 'system') => string[] } =
    process.getBuiltinModule('node:tls');
  const platform = usesPlatform ? (tls.getCACertificates?.('system') ?? []) : [];
  const pems = platform.length > 0 ? platform : tls.rootCertificates;
  // One odd certificate in a machine's store must not take the others with it.
  return new TrustStore(pems.flatMap((pem) => unlessMalformed(() => ifAny(() => readCertificates(pem))) ?? []));
}

const warned = new Set<string>();

/** As in Node, a file that cannot be read is a warning, since the variable is set for every program of a user. */
function extraRoots(path: string): TrustStore {
  try {
    return trustFile(path);
  } catch (error) {
    if (!(error instanceof CipherbayError)) throw error;
    if (!warned.has(path)) process.emitWarning(`NODE_EXTRA_CA_CERTS is ignored: ${messageOf(error)}`);
    warned.add(path);
    return new TrustStore([]);
  }
}

/**
 * What this machine trusts. If `SSL_CERT_FILE` or `SSL_CERT_DIR` is set, that is what they name. Otherwise it is the
 * usual bundle and directory, or on Windows the platform's store; failing those, the roots that Node was built with.
 * The file that `NODE_EXTRA_CA_CERTS` names is added in every case.
 */
export function systemTrust(options: SystemTrustOptions = {}): TrustStore {
  checkOptions(options);
  checkOptionNames('system trust', options, SYSTEM_NAMES);
  const { file = true, directory = true } = options;
  const { SSL_CERT_FILE, SSL_CERT_DIR, NODE_EXTRA_CA_CERTS } = process.env;
  const isChosen = Boolean(SSL_CERT_FILE || SSL_CERT_DIR);
  // There /etc is a folder of the current drive, which any user may create.
  const isWindows = process.platform === 'win32';
  const folders = isChosen ? (SSL_CERT_DIR?.split(delimiter) ?? []) : isWindows ? [] : [SYSTEM_DIRECTORY];
  const stores = directory ? folders.filter(existsSync).map(trustDirectory) : [];
  if (!file) return new TrustStore(stores);
  const bundle = isChosen || isWindows ? SSL_CERT_FILE : SYSTEM_FILES.find(existsSync);
  if (bundle) stores.unshift(trustFile(bundle));
  else if (!isChosen) stores.unshift(runtimeRoots(isWindows));
  if (NODE_EXTRA_CA_CERTS) stores.push(extraRoots(NODE_EXTRA_CA_CERTS));
  return new TrustStore(stores);
}
