import type { OidTable } from '@cipherbay/core/asn1';
import {
  checkArgument,
  checkOptionChoice,
  checkOptionNames,
  checkOptions,
  type OptionNames,
} from '@cipherbay/core/internal';
import { encodeText, fieldText, hexInteger } from '../text/characters.ts';
import { slashName } from '../text/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { asCertificate, type CertificateSource, withCertificates, type WithSources } from '../x509/sources.ts';
import { CaIndex } from './ca-index.ts';
import type { IndexEntry, IndexRevocation } from './index-entry.ts';
import { storeOf } from './index-store.ts';
import { readIndex } from './records.ts';
import { type CaStorage, databaseError } from './storage.ts';
import type { CaEntry, CaStore, ChangeOptions, EntryQuery } from './store.ts';

export interface CaDatabaseOptions {
  /** OpenSSL's files, or a store of records such as `postgresStore`. */
  readonly storage: CaStorage | CaStore;
  /** The CA's own. With it, a certificate of another issuer is never added to the index. */
  readonly certificate?: Certificate;
  /** Refuses a second valid certificate for a subject. The stored attribute, once there is one, overrides this. */
  readonly uniqueSubject?: boolean;
  /** Names for more attribute types, as the index spells them. */
  readonly oids?: OidTable;
}

const QUERY_NAMES: OptionNames<EntryQuery> = {
  status: true,
  subject: 'string',
  publicKey: true,
  endsBefore: 'date',
  certificates: true,
};

const REVOCATION_NAMES: OptionNames<IndexRevocation & ChangeOptions> = {
  date: 'date',
  reason: 'string',
  invalidityDate: 'date',
  holdInstruction: 'string',
  signal: 'signal',
};

/** Before 3.0, OpenSSL put no backslash before `/` and `+`. */
const sameSubject = (a: string, b: string): boolean => a.replaceAll('\\', '') === b.replaceAll('\\', '');

/**
 * What a CA has issued and revoked. Nothing here needs its key.
 *
 * @example
 * await new CaDatabase({ storage }).revoke(certificate, { reason: 'superseded' });
 */
export class CaDatabase {
  protected readonly store: CaStore;
  readonly #options: CaDatabaseOptions;

  constructor(given: WithSources<CaDatabaseOptions>) {
    checkArgument(given, 'options', 'object');
    checkOptions(given, { storage: 'object', uniqueSubject: 'boolean', oids: 'object' });
    const options = withCertificates(given);
    this.store = storeOf(options.storage);
    this.#options = options;
  }

  /** The whole index as it is now, in memory. Changing the result changes nothing in the storage. */
  async readIndex(): Promise<CaIndex> {
    const { storage } = this.#options;
    if (!('insert' in storage)) return readIndex(storage);
    const index = new CaIndex();
    for await (const entry of storage.entries()) index.set(entry);
    return index;
  }

  /** The entry with a serial number. With this, a database is also the `index` of an `OcspResponder`. */
  find(serialNumber: bigint): Promise<IndexEntry | undefined> {
    checkArgument(serialNumber, 'serialNumber', 'bigint');
    return this.store.find(serialNumber);
  }

  /** The CA's copy of a certificate. */
  findCertificate(serialNumber: bigint): Promise<Certificate | undefined> {
    checkArgument(serialNumber, 'serialNumber', 'bigint');
    return this.store.certificate(serialNumber);
  }

  /**
   * The entries in the order in which they were recorded, without holding all of them.
   *
   * @example
   * for await (const entry of ca.entries({ status: 'valid', publicKey: leaf.publicKeyInfo })) console.log(entry.subject);
   */
  entries(query: EntryQuery = {}): AsyncIterable<CaEntry> {
    checkArgument(query, 'query', 'object');
    checkOptionNames('query', query, QUERY_NAMES);
    checkOptionChoice('status', query.status, ['valid', 'revoked', 'expired', 'suspended']);
    return this.store.entries(query);
  }

  /** Whether a second valid certificate for a subject is refused, by the stored setting or else by the option. */
  async hasUniqueSubjects(): Promise<boolean> {
    return (await this.store.uniqueSubject()) ?? this.#options.uniqueSubject ?? false;
  }

  /** Records a certificate that was issued without the index. */
  async register(given: CertificateSource, options: ChangeOptions = {}): Promise<IndexEntry> {
    checkOptions(options);
    const { signal } = options;
    const certificate = asCertificate(given);
    this.#checkIssuer(certificate);
    const entry = this.entryFor(certificate);
    const { uniqueSubject } = this.#options;
    await this.store.insert(async () => [{ ...entry, certificate }], { uniqueSubject, signal });
    return entry;
  }

  /** Revokes a certificate, which is added if the index lacks it, or the entry with a serial number. */
  async revoke(
    given: CertificateSource | bigint,
    options: Partial<IndexRevocation> & ChangeOptions = {},
  ): Promise<IndexEntry> {
    checkArgument(given, 'certificate', 'string', 'bytes', 'object', 'bigint');
    checkOptions(options);
    checkOptionNames('revocation', options, REVOCATION_NAMES);
    const { signal, date = new Date(), ...details } = options;
    const target = typeof given === 'bigint' ? given : asCertificate(given, 'the certificate to revoke');
    const [serialNumber, certificate] = typeof target === 'bigint' ? [target] : [target.serialNumber, target];
    const revocation = { date, ...details };
    return this.store.update(
      serialNumber,
      (entry) => ({ ...this.#revocable(entry, target), status: 'revoked', revocation, certificate }),
      { uniqueSubject: this.#options.uniqueSubject, signal },
    );
  }

  /** Marks the valid entries that are past their end as expired, and returns them. */
  async markExpired(options: ChangeOptions & { readonly time?: Date } = {}): Promise<IndexEntry[]> {
    checkOptions(options, { time: 'date' });
    checkOptionNames('expiry', options, { time: true, signal: true });
    const { time = new Date(), signal } = options;
    return this.store.expire(time, { uniqueSubject: this.#options.uniqueSubject, signal });
  }

  protected entryFor({ notAfter, serialNumber, subject }: Certificate): IndexEntry {
    // OpenSSL puts the serial number in place of an empty subject, so that such entries never clash.
    const name = slashName(subject, this.#options.oids) || hexInteger(serialNumber);
    return { status: 'valid', notAfter, serialNumber, file: 'unknown', subject: name };
  }

  #checkIssuer({ issuer }: Certificate): void {
    const own = this.#options.certificate?.subject;
    if (!own || own.equals(issuer)) return;
    throw databaseError(`the certificate was issued by ${issuer.toString()}, not by ${own.toString()}`);
  }

  #revocable(entry: IndexEntry | undefined, target: Certificate | bigint): IndexEntry {
    const serialNumber = typeof target === 'bigint' ? target : target.serialNumber;
    const serial = hexInteger(serialNumber);
    if (typeof target !== 'bigint') {
      // Another CA's certificate may share a serial number, and even a subject, with one of ours.
      if (entry?.notAfter.getTime() !== target.notAfter.getTime()) this.#checkIssuer(target);
      const own = this.entryFor(target);
      if (!entry) return own;
      if (!sameSubject(entry.subject, own.subject)) {
        const recorded = fieldText(encodeText(entry.subject));
        throw databaseError(`the name does not match: the index has serial number ${serial} for ${recorded}`);
      }
    }
    if (!entry) throw databaseError(`serial number ${serial} is not present in the index`);
    if (entry.status === 'revoked') throw databaseError(`serial number ${serial} is already revoked`);
    return entry;
  }
}
