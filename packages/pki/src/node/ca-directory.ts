import { existsSync, mkdirSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { wipe } from '@cipherbay/core/bytes';
import { parseConfig } from '@cipherbay/core/config';
import { checkOptionNames, isKeyUri, type OptionNames, schemeOf, uriWithoutSecrets } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { readConfigFile } from '@cipherbay/core/node';
import { attempt, readFileBytes } from '@cipherbay/core/node/internal';
import { type AuthorityOptions, CertificateAuthority, firstSerial } from '../ca/authority.ts';
import { CaConfig } from '../ca/ca-config.ts';
import { CaDatabase } from '../ca/database.ts';
import { encodeAttributes, encodeCounter } from '../ca/records.ts';
import { databaseError } from '../ca/storage.ts';
import { configuredOids } from '../config/oids.ts';
import { issueCertificate } from '../issuing/issue-certificate.ts';
import type { NameInput } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { readCertificate, readCertificates } from '../x509/read.ts';
import { directoryStorage, writeDurably } from './ca-storage.ts';
import { configTemplate } from './ca-template.ts';
import { withLock } from './lock.ts';

export interface CreateCaOptions {
  readonly subject: NameInput;
  readonly key: PrivateKey;
  /** The path or URI at which `key` is kept already. Without it, the key is written into the directory. */
  readonly keyLocation?: string;
  /** Encrypts the key that is written. */
  readonly password?: PasswordSource;
  /** 3650 by default. */
  readonly days?: number;
  /** Makes an intermediate, which this CA issues and records. `chain` is that of the parent's directory. */
  readonly parent?: { readonly authority: CertificateAuthority; readonly chain: readonly Certificate[] };
}

const CREATE_NAMES: OptionNames<CreateCaOptions> = {
  subject: true,
  key: true,
  keyLocation: true,
  password: true,
  days: true,
  parent: true,
};

const FILES = ['private/cakey.pem', 'cacert.pem', 'chain.pem', 'openssl.cnf', 'index.txt', 'serial', 'crlnumber'];

/** A URI of an engine that is not in this registry is still no file, and may hold a PIN. */
const isUri = (registry: Registry, location: string, asFile: string): boolean =>
  isKeyUri(registry, location) || ((schemeOf(location)?.length ?? 0) > 1 && !existsSync(asFile));

/** A PIN does not belong in a config file. */
function keyReference(registry: Registry, location: string | undefined): string | undefined {
  if (location === undefined) return undefined;
  if (/[\r\n]/.test(location)) throw new CipherbayError('ERR_INVALID_ARGUMENT', "the key's location has a line break");
  return isUri(registry, location, location) ? uriWithoutSecrets(location) : resolve(location);
}

async function chainFor(registry: Registry, options: CreateCaOptions): Promise<Certificate[]> {
  const { subject, key, days, parent } = options;
  if (!parent) return [await issueCertificate(registry, { key, subject, days, ca: true })];
  if (
    parent.chain.some(({ extensions }, below) => (extensions.get('basicConstraints')?.pathLength ?? Infinity) <= below)
  )
    throw new CipherbayError('ERR_CA_POLICY', "the parent's path length allows no further CA below it");
  return [await parent.authority.issue({ subject, publicKey: key.publicKey, days, ca: true }), ...parent.chain];
}

async function populate(registry: Registry, folder: string, options: CreateCaOptions, key?: Uint8Array): Promise<void> {
  const at = (name: string): string => join(folder, name);
  const taken = FILES.map(at).find((path) => existsSync(path));
  if (taken) throw databaseError(`${taken} already exists, and a CA is never overwritten; choose another folder`);
  const config = configTemplate(keyReference(registry, options.keyLocation));
  const chain = await chainFor(registry, options);
  attempt(`create the folders of ${folder}`, () => {
    mkdirSync(at('newcerts'), { recursive: true });
    if (key) mkdirSync(at('private'), { recursive: true, mode: 0o700 });
  });
  if (key) writeDurably(at('private/cakey.pem'), key, { secret: true });
  writeDurably(at('openssl.cnf'), config);
  writeDurably(at('index.txt'), '');
  writeDurably(at('index.txt.attr'), encodeAttributes(false));
  writeDurably(at('serial'), encodeCounter(firstSerial(registry)));
  writeDurably(at('crlnumber'), encodeCounter(1n));
  writeDurably(at('chain.pem'), chain.map((certificate) => certificate.toPem()).join(''));
  // Last, since it is what marks the directory as a CA.
  writeDurably(at('cacert.pem'), chain[0]!.toPem());
}

/**
 * A CA in one folder: OpenSSL's `demoCA` layout, or whatever an `openssl.cnf` in the folder describes.
 *
 * @example
 * const directory = await CaDirectory.create(registry, 'ca', { subject: { CN: 'Example Root' }, key });
 * const leaf = await (await directory.authority(registry)).issue({ publicKey, names: ['localhost'] });
 */
export class CaDirectory {
  readonly folder: string;
  readonly settings: CaConfig;

  constructor(folder: string) {
    this.folder = folder;
    const path = join(folder, 'openssl.cnf');
    const config = existsSync(path) ? readConfigFile(path) : parseConfig(configTemplate(undefined), { source: path });
    this.settings = new CaConfig(config, { oids: configuredOids(config) });
  }

  /** Makes a root CA or an intermediate. It overwrites nothing: a CA that is there already is `ERR_CA_DATABASE`. */
  static async create(registry: Registry, folder: string, options: CreateCaOptions): Promise<CaDirectory> {
    checkOptionNames('CA directory', options, CREATE_NAMES);
    const { key, keyLocation, password } = options;
    const keyFile = keyLocation === undefined ? await writePrivateKey(registry, key, { password }) : undefined;
    try {
      attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
      await withLock(join(folder, 'index.txt.lock'), () => populate(registry, folder, options, keyFile), {});
    } finally {
      wipe(keyFile);
    }
    return new CaDirectory(folder);
  }

  /** The path of the CA's certificate. */
  get certificateFile(): string {
    return this.#located(this.settings.require('certificate'));
  }

  get exists(): boolean {
    return existsSync(this.certificateFile);
  }

  /** The CA's certificate, and then those above it that `chain.pem` holds. */
  chain(): [Certificate, ...Certificate[]] {
    const own = readCertificate(readFileBytes(this.certificateFile), { source: this.certificateFile });
    const source = join(this.folder, 'chain.pem');
    const all = existsSync(source) ? readCertificates(readFileBytes(source), { source }) : [];
    return [own, ...all.filter((certificate) => !certificate.equals(own))];
  }

  /** For revoking and listing, which need no key. */
  database(): CaDatabase {
    return new CaDatabase(this.#options());
  }

  /** Loads the key. The CA keeps to the config's policy, and gives the extensions of `issueCertificate`. */
  async authority(
    registry: Registry,
    { password }: { readonly password?: PasswordSource } = {},
  ): Promise<CertificateAuthority> {
    const location = this.settings.require('private_key');
    const source = this.#located(location);
    const options = this.#options();
    const key = await (isUri(registry, location, source)
      ? registry.loadKey(location, { password, publicKey: options.certificate?.publicKey(registry).data })
      : registry.loadKey(readFileBytes(source), { password, source }));
    return new CertificateAuthority(registry, { ...options, key, profile: { policy: this.settings.policy() } });
  }

  #located(path: string): string {
    return isAbsolute(path) ? path : join(this.folder, path);
  }

  #options(): Omit<AuthorityOptions, 'key'> {
    const { settings } = this;
    const [serial, crlNumber, certificates] = ['serial', 'crlnumber', 'new_certs_dir'].map((name) => {
      const path = settings.get(name);
      return path && this.#located(path);
    });
    const database = this.#located(settings.require('database'));
    const storage = directoryStorage({ database, serial, crlNumber, certificates });
    return { ...settings.options, storage, certificate: this.chain()[0] };
  }
}
