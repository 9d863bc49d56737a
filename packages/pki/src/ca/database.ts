import type { OidTable } from '@cipherbay/core/asn1';
import { checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import { encodeText, fieldText, hexInteger } from '../text/characters.ts';
import { slashName } from '../text/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { CaIndex } from './ca-index.ts';
import type { IndexEntry, IndexRevocation } from './index-entry.ts';
import { encodeAttributes, readUniqueSubject } from './records.ts';
import { type CaStorage, type CaWriter, databaseError } from './storage.ts';

export interface CaDatabaseOptions {
  readonly storage: CaStorage;
  /** The CA's own. With it, a certificate of another issuer is never added to the index. */
  readonly certificate?: Certificate;
  /** Refuses a second valid certificate for a subject. The stored attribute, once there is one, overrides this. */
  readonly uniqueSubject?: boolean;
  /** Names for more attribute types, as the index spells them. */
  readonly oids?: OidTable;
}

export interface ChangeOptions {
  /** Ends the wait for the lock or for the signer. */
  readonly signal?: AbortSignal;
}

/** The index while its lock is held. */
export interface Transaction {
  readonly index: CaIndex;
  readonly writer: CaWriter;
  /** Adds a valid entry to `index`, unless its serial number or subject is taken. */
  add(certificate: Certificate): IndexEntry;
  save(): Promise<void>;
}

const REVOCATION_NAMES: OptionNames<IndexRevocation & ChangeOptions> = {
  date: true,
  reason: true,
  invalidityDate: true,
  holdInstruction: true,
  signal: true,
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
  readonly #options: CaDatabaseOptions;

  constructor(options: CaDatabaseOptions) {
    this.#options = options;
  }

  /** The index as it is now. Changing the result changes nothing in the storage. */
  async readIndex(): Promise<CaIndex> {
    const { storage } = this.#options;
    const source = storage.nameOf('index');
    const contents = await storage.read('index');
    if (!contents) throw databaseError(`the index ${source} does not exist; for a new CA, create it empty`);
    return new CaIndex(contents, { source });
  }

  /** Records a certificate that was issued without the index. */
  register(certificate: Certificate, options?: ChangeOptions): Promise<IndexEntry> {
    return this.transact(async (transaction) => {
      this.#checkIssuer(certificate);
      const entry = transaction.add(certificate);
      await transaction.save();
      return entry;
    }, options);
  }

  /** Revokes a certificate, which is added if the index lacks it, or the entry with a serial number. */
  async revoke(
    target: Certificate | bigint,
    options: Partial<IndexRevocation> & ChangeOptions = {},
  ): Promise<IndexEntry> {
    checkOptionNames('revocation', options, REVOCATION_NAMES);
    const { signal, date = new Date(), ...details } = options;
    return this.transact(
      async (transaction) => {
        const entry = this.#revocable(transaction.index, target);
        transaction.index.set({ ...entry, status: 'revoked', revocation: { date, ...details } });
        await transaction.save();
        return transaction.index.find(entry.serialNumber)!;
      },
      { signal },
    );
  }

  /** Marks the valid entries that are past their end as expired, and returns them. */
  async markExpired(options: ChangeOptions & { readonly time?: Date } = {}): Promise<IndexEntry[]> {
    checkOptionNames('expiry', options, { time: true, signal: true });
    const { time = new Date(), signal } = options;
    return this.transact(
      async (transaction) => {
        const ended = [...transaction.index.entries('valid')].filter(({ notAfter }) => notAfter < time);
        const expired = ended.map((entry): IndexEntry => ({ ...entry, status: 'expired' }));
        for (const entry of expired) transaction.index.set(entry);
        if (expired.length > 0) await transaction.save();
        return expired;
      },
      { signal },
    );
  }

  protected transact<T>(work: (transaction: Transaction) => Promise<T>, options?: ChangeOptions): Promise<T> {
    const { storage, uniqueSubject = false } = this.#options;
    return storage.exclusively(async (writer) => {
      const index = await this.readIndex();
      const isUnique = (await readUniqueSubject(storage)) ?? uniqueSubject;
      return work({
        index,
        writer,
        add: (certificate) => this.#add(index, certificate, isUnique),
        async save() {
          await writer.write('attributes', encodeAttributes(isUnique));
          await writer.write('index', index.toBytes());
        },
      });
    }, options);
  }

  #entryFor({ notAfter, serialNumber, subject }: Certificate): IndexEntry {
    // OpenSSL puts the serial number in place of an empty subject, so that such entries never clash.
    const name = slashName(subject, this.#options.oids) || hexInteger(serialNumber);
    return { status: 'valid', notAfter, serialNumber, file: 'unknown', subject: name };
  }

  #add(index: CaIndex, certificate: Certificate, isUnique: boolean): IndexEntry {
    const entry = this.#entryFor(certificate);
    const { storage } = this.#options;
    if (index.find(entry.serialNumber)) {
      const serial = hexInteger(entry.serialNumber);
      throw databaseError(`serial number ${serial} has already been issued: it is already present in the index`);
    }
    const holder = isUnique ? index.findValid(entry.subject) : undefined;
    if (holder) {
      throw databaseError(
        `there is already a certificate for ${entry.subject}, with serial number ${hexInteger(holder.serialNumber)}; ` +
          `revoke it, or put "unique_subject = no" in ${storage.nameOf('attributes')}`,
      );
    }
    index.set(entry);
    return entry;
  }

  #checkIssuer({ issuer }: Certificate): void {
    const own = this.#options.certificate?.subject;
    if (!own || own.equals(issuer)) return;
    throw databaseError(`the certificate was issued by ${issuer.toString()}, not by ${own.toString()}`);
  }

  #revocable(index: CaIndex, target: Certificate | bigint): IndexEntry {
    const serialNumber = typeof target === 'bigint' ? target : target.serialNumber;
    const serial = hexInteger(serialNumber);
    const entry = index.find(serialNumber);
    if (typeof target !== 'bigint') {
      // Another CA's certificate may share a serial number, and even a subject, with one of ours.
      if (entry?.notAfter.getTime() !== target.notAfter.getTime()) this.#checkIssuer(target);
      const own = this.#entryFor(target);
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
