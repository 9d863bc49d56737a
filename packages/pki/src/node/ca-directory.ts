import { existsSync } from 'node:fs';
import { isAbsolute, join } from 'node:path';
import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { parseConfig } from '@cipherbay/core/config';
import { checkArgument, checkOptionNames, checkOptions, type OptionNames } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { decodeText } from '@cipherbay/core/pem';
import { readConfigFile } from '@cipherbay/core/node';
import { readFileBytes } from '@cipherbay/core/node/internal';
import type { CaProfile } from '../ca/application.ts';
import { type AuthorityOptions, CertificateAuthority } from '../ca/authority.ts';
import { CaConfig } from '../ca/ca-config.ts';
import { CaDatabase } from '../ca/database.ts';
import type { CaState } from '../ca/state.ts';
import type { CaStorage } from '../ca/storage.ts';
import type { CaStore } from '../ca/store.ts';
import { configuredOids } from '../config/oids.ts';
import { postgresStore } from '../postgres/index.ts';
import type { Certificate } from '../x509/certificate.ts';
import { readCertificate, readCertificates } from '../x509/read.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import { type CaDirectoryOptions, createCa, type CreateCaOptions, databaseName, isUri, poolFor } from './ca-create.ts';
import { directoryState } from './ca-state.ts';
import { type CaFiles, directoryStorage, writeDurably } from './ca-storage.ts';
import { configTemplate, withDatabase } from './ca-template.ts';
import { checkNotMoved } from './left-behind.ts';

export interface OpenAuthorityOptions extends Pick<AuthorityOptions, 'refuseCompromisedKeys'> {
  readonly password?: PasswordSource;
  /** The CA's key, where the caller has loaded it already. */
  readonly key?: PrivateKey;
  /** Also takes validity and extensions from the config, as `certtool` does. They go over the default extensions. */
  readonly followConfig?: boolean;
}

const OPEN_NAMES: OptionNames<OpenAuthorityOptions> = {
  password: ['string', 'bytes', 'function'],
  key: true,
  followConfig: 'boolean',
  refuseCompromisedKeys: 'boolean',
};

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
  readonly #options: CaDirectoryOptions;
  #records: { readonly storage: CaStorage | CaStore; readonly state: CaState } | undefined;

  constructor(folder: string, options: CaDirectoryOptions = {}) {
    checkArgument(folder, 'folder', 'string');
    checkOptions(options, { connect: 'function' });
    checkOptionNames('CA directory', options, { connect: true });
    this.folder = folder;
    this.#options = options;
    const path = this.#located('openssl.cnf');
    const config = existsSync(path) ? readConfigFile(path) : parseConfig(configTemplate(), { source: path });
    this.settings = new CaConfig(config, { oids: configuredOids(config) });
  }

  /** Makes a root CA or an intermediate. It overwrites nothing: a CA that is there already is `ERR_CA_DATABASE`. */
  static async create(registry: Registry, folder: string, given: WithSources<CreateCaOptions>): Promise<CaDirectory> {
    checkArgument(folder, 'folder', 'string');
    const options = await withSources(registry, given);
    await createCa(registry, folder, options);
    return new CaDirectory(folder, { connect: options.connect });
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
    return new CaDatabase(this.#databaseOptions());
  }

  /** What the CA's servers share: in its database if it has one, and otherwise in the folder `state`. */
  state(): CaState {
    return this.#open().state;
  }

  /** Loads the CA's key from where the config says. */
  async key(registry: Registry, { password }: { readonly password?: PasswordSource } = {}): Promise<PrivateKey> {
    const location = this.settings.require('private_key');
    const source = this.#located(location);
    return isUri(registry, location, source)
      ? registry.loadKey(location, { password, publicKey: this.chain()[0].publicKey(registry).data })
      : registry.loadKey(readFileBytes(source), { password, source });
  }

  /** Loads the key. The CA keeps to the config's policy, and gives the extensions of `issueCertificate`. */
  async authority(registry: Registry, options: WithSources<OpenAuthorityOptions> = {}): Promise<CertificateAuthority> {
    checkOptionNames('CA', options, OPEN_NAMES);
    const { password, followConfig, refuseCompromisedKeys, key = await this.key(registry, { password }) } = options;
    const profile = followConfig ? this.#profile() : { policy: this.settings.policy() };
    return new CertificateAuthority(registry, { ...this.#databaseOptions(), key, profile, refuseCompromisedKeys });
  }

  /**
   * Moves the records and the state to the PostgreSQL database at `url`, or without one back to files. Returns the
   * directory as it is afterwards. A move that was interrupted is finished by the same call.
   */
  async migrate(registry: Registry, url?: string): Promise<CaDirectory> {
    const { settings, folder } = this;
    const present = settings.get('database_url');
    if ((url === undefined) === (present === undefined)) {
      const place = url === undefined ? 'files' : 'PostgreSQL; to change databases, move them to files first';
      throw new CipherbayError('ERR_CA_DATABASE', `the records of ${folder} are already in ${place}`);
    }
    const path = this.#located('openssl.cnf');
    const name = settings.get('database_name') ?? databaseName(registry, this.chain()[0]);
    const before = existsSync(path) ? decodeText(readFileBytes(path)) : configTemplate();
    const after = withDatabase(before, settings.section, url === undefined ? undefined : { url, name });
    if (after === before)
      throw new CipherbayError('ERR_CONFIG', `database_url must stand in [${settings.section}] of ${path}`);
    const { toDatabase, toFiles } = await import('./ca-migrate.ts');
    await (url === undefined ? toFiles : toDatabase)({
      files: this.#files(),
      state: directoryState(this.#located('state')),
      pool: poolFor(url ?? present!, this.#options),
      name,
      commit: () => writeDurably(path, after),
    });
    return new CaDirectory(folder, this.#options);
  }

  #profile(): CaProfile {
    const { settings } = this;
    const { config } = settings;
    const caExtensionsFrom = { config, section: config.sections.has('v3_ca') ? 'v3_ca' : undefined };
    // A config for `openssl ca -days` need not give a validity.
    const overrides = { default_days: settings.get('default_days') ?? '365' };
    const profile = new CaConfig(config, { overrides, oids: settings.oids }).profile();
    return { ...profile, caExtensionsFrom, keepDefaultExtensions: true };
  }

  #located(path: string): string {
    return isAbsolute(path) ? path : join(this.folder, path);
  }

  #files(): CaFiles {
    const [serial, crlNumber, certificates] = ['serial', 'crlnumber', 'new_certs_dir'].map((name) => {
      const path = this.settings.get(name);
      return path && this.#located(path);
    });
    return { database: this.#located(this.settings.require('database')), serial, crlNumber, certificates };
  }

  /** A move sets the index aside before it reads the state, so a change that ends before that is taken along. */
  #stateOnFiles(): CaState {
    const state = directoryState(this.#located('state'));
    const { database } = this.#files();
    return { ...state, swap: (...change) => state.swap(...change).finally(() => checkNotMoved(database)) };
  }

  #open(): { readonly storage: CaStorage | CaStore; readonly state: CaState } {
    if (this.#records) return this.#records;
    const url = this.settings.get('database_url');
    if (url === undefined)
      return (this.#records = { storage: directoryStorage(this.#files()), state: this.#stateOnFiles() });
    const storage = postgresStore(poolFor(url, this.#options), { name: this.settings.require('database_name') });
    return (this.#records = { storage, state: storage.state });
  }

  #databaseOptions(): Omit<AuthorityOptions, 'key'> {
    return { ...this.settings.options, storage: this.#open().storage, certificate: this.chain()[0] };
  }
}
