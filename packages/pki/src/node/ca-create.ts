import { existsSync, mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { toHex, wipe } from '@cipherbay/core/bytes';
import {
  checkOptionChoice,
  checkOptionNames,
  isKeyUri,
  type OptionNames,
  schemeOf,
  uriWithoutSecrets,
} from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { writePrivateKey } from '@cipherbay/core/keys/formats';
import { attempt } from '@cipherbay/core/node/internal';
import type { CaAddresses } from '../ca/addresses.ts';
import { type CertificateAuthority, firstSerial } from '../ca/authority.ts';
import { checkRoomBelow } from '../ca/path-length.ts';
import { encodeAttributes, encodeCounter } from '../ca/records.ts';
import { databaseError } from '../ca/storage.ts';
import type { Extension } from '../extensions/extensions.ts';
import { keyIdentifier } from '../issuing/defaults.ts';
import { issueCertificate } from '../issuing/issue-certificate.ts';
import { checkIssuerKey } from '../issuing/sign.ts';
import type { NameInput } from '../names/name.ts';
import type { PostgresPool } from '../postgres/connection.ts';
import { moveIn } from '../postgres/transfer.ts';
import type { Certificate } from '../x509/certificate.ts';
import { writeDurably } from './ca-storage.ts';
import { configTemplate, withDatabase } from './ca-template.ts';
import { withLock } from './lock.ts';

export interface CaDirectoryOptions {
  /** Gives the `pg` pool for a URL. It is needed where the CA's records are in PostgreSQL. */
  readonly connect?: (url: string) => PostgresPool;
}

export interface CreateCaOptions extends CaDirectoryOptions {
  readonly subject: NameInput;
  readonly key: PrivateKey;
  /** The path or URI at which `key` is kept already. Without it, the key is written into the directory. */
  readonly keyLocation?: string;
  /** Encrypts the key that is written. */
  readonly password?: PasswordSource;
  /** 3650 by default. */
  readonly days?: number;
  /** How many more CAs may follow this one. */
  readonly pathLength?: number;
  /** More extensions for the CA's own certificate, such as name constraints. */
  readonly extensions?: Iterable<Extension>;
  /** Makes an intermediate, which this CA issues and records. `chain` is that of the parent's directory. */
  readonly parent?: { readonly authority: CertificateAuthority; readonly chain: readonly Certificate[] };
  /** The CA's certificate and those above it, where it was issued elsewhere. It settles all that a certificate holds. */
  readonly chain?: readonly Certificate[];
  /** Written into the config, for every certificate that this CA issues. */
  readonly addresses?: CaAddresses;
  /** `random` by default, so that two copies of the folder never give out one number. */
  readonly serialNumbers?: 'random' | 'counter';
  /** The URL of a PostgreSQL database to keep the records in. The config gets it without its password. */
  readonly database?: string;
}

const CREATE_NAMES: OptionNames<CreateCaOptions> = {
  subject: ['object', 'string', 'array'],
  key: true,
  keyLocation: 'string',
  password: ['string', 'bytes', 'function'],
  days: 'number',
  pathLength: 'number',
  extensions: 'iterable',
  parent: 'object',
  chain: true,
  addresses: 'object',
  serialNumbers: 'string',
  database: 'string',
  connect: 'function',
};

const FILES = ['private/cakey.pem', 'cacert.pem', 'chain.pem', 'openssl.cnf', 'index.txt', 'serial', 'crlnumber'];

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

/** A URI of an engine that is not in this registry is still no file, and may hold a PIN. */
export const isUri = (registry: Registry, location: string, asFile: string): boolean =>
  isKeyUri(registry, location) || ((schemeOf(location)?.length ?? 0) > 1 && !existsSync(asFile));

/** A PIN does not belong in a config file. */
function keyReference(registry: Registry, location: string | undefined): string | undefined {
  if (location === undefined) return undefined;
  if (/[\r\n]/.test(location)) throw invalid("the key's location has a line break");
  return isUri(registry, location, location) ? uriWithoutSecrets(location) : resolve(location);
}

export function poolFor(url: string, { connect }: CaDirectoryOptions): PostgresPool {
  if (connect) return connect(url);
  throw invalid("the CA's records are in PostgreSQL; give the option connect, which makes a pool for a URL");
}

/** What a CA is called in a database. It goes by the key, so that one CA cannot be there twice. */
export const databaseName = (registry: Registry, { publicKeyInfo }: Certificate): string =>
  toHex(keyIdentifier(registry, publicKeyInfo));

function checkedChain(registry: Registry, chain: readonly Certificate[], options: CreateCaOptions): Certificate[] {
  const settled = (['days', 'pathLength', 'extensions', 'parent'] as const).find((name) => options[name] !== undefined);
  if (settled) throw invalid(`a certificate that is already issued cannot be given ${settled}`);
  if (!chain[0]?.extensions.get('basicConstraints')?.ca)
    throw invalid("the first certificate of the chain is not a CA's");
  checkIssuerKey(registry, chain[0], options.key);
  return [...chain];
}

async function chainFor(registry: Registry, options: CreateCaOptions): Promise<Certificate[]> {
  const { subject, key, days, parent, pathLength, extensions, chain } = options;
  if (chain) return checkedChain(registry, chain, options);
  const contents = { subject, extensions, ca: pathLength === undefined ? true : { pathLength } } as const;
  if (!parent) return [await issueCertificate(registry, { ...contents, key, days })];
  checkRoomBelow(parent.chain);
  return [await parent.authority.issue({ ...contents, publicKey: key.publicKey, days: days ?? 3650 }), ...parent.chain];
}

async function populate(registry: Registry, folder: string, options: CreateCaOptions, key?: Uint8Array): Promise<void> {
  const at = (name: string): string => join(folder, name);
  const taken = FILES.map(at).find((path) => existsSync(path));
  if (taken) throw databaseError(`${taken} already exists, and a CA is never overwritten; choose another folder`);
  const { database: url, addresses, serialNumbers = 'random' } = options;
  let config = configTemplate({ key: keyReference(registry, options.keyLocation), addresses, serialNumbers });
  const pool = url === undefined ? undefined : poolFor(url, options);
  const chain = await chainFor(registry, options);
  const counters = { serial: firstSerial(registry), crlNumber: 1n };
  if (pool) {
    const name = databaseName(registry, chain[0]!);
    config = withDatabase(config, 'CA_default', { url: url!, name });
    if (!(await moveIn(pool, name, { uniqueSubject: false, counters, entries: [], state: [] })))
      throw databaseError('the database already holds a CA with this key; copy its folder to use it here');
  }
  attempt(`create the folders of ${folder}`, () => {
    if (!pool) mkdirSync(at('newcerts'), { recursive: true });
    if (key) mkdirSync(at('private'), { recursive: true, mode: 0o700 });
  });
  if (key) writeDurably(at('private/cakey.pem'), key, { secret: true });
  writeDurably(at('openssl.cnf'), config);
  if (!pool) {
    writeDurably(at('index.txt'), '');
    writeDurably(at('index.txt.attr'), encodeAttributes(false));
    writeDurably(at('serial'), encodeCounter(counters.serial));
    writeDurably(at('crlnumber'), encodeCounter(counters.crlNumber));
  }
  writeDurably(at('chain.pem'), chain.map((certificate) => certificate.toPem()).join(''));
  // Last, since it is what marks the directory as a CA.
  writeDurably(at('cacert.pem'), chain[0]!.toPem());
}

export async function createCa(registry: Registry, folder: string, options: CreateCaOptions): Promise<void> {
  checkOptionNames('CA directory', options, CREATE_NAMES);
  checkOptionChoice('serialNumbers', options.serialNumbers, ['random', 'counter']);
  const { key, keyLocation, password } = options;
  const keyFile = keyLocation === undefined ? await writePrivateKey(registry, key, { password }) : undefined;
  try {
    attempt(`create ${folder}`, () => mkdirSync(folder, { recursive: true }));
    await withLock(join(folder, 'index.txt.lock'), () => populate(registry, folder, options, keyFile), {});
  } finally {
    wipe(keyFile);
  }
}
