import { equalBytes, toHex } from '@cipherbay/core/bytes';
import { hexInteger } from '../text/characters.ts';
import type { Certificate } from '../x509/certificate.ts';
import { readCertificate } from '../x509/read.ts';
import type { CaIndex } from './ca-index.ts';
import { isCompromised, keyCompromised, keyIdentity, serialTaken, subjectTaken } from './conflicts.ts';
import { type Draft, IndexChanges } from './index-changes.ts';
import type { IndexEntry } from './index-entry.ts';
import { encodeCounter, readCounter, readIndex, readUniqueSubject } from './records.ts';
import { type CaStorage, databaseError } from './storage.ts';
import type { CaEntry, CaStore, EntryQuery, RecordOptions } from './store.ts';

const keyOf = ({ publicKeyInfo }: Certificate): string => toHex(keyIdentity(publicKeyInfo));

/** Records in OpenSSL's files, wherever a {@link CaStorage} keeps those. */
class IndexStore implements CaStore {
  readonly #storage: CaStorage;
  readonly #changes: IndexChanges;
  /** The keys of certificates that were revoked for compromise, so that each copy is read once. */
  readonly #revokedKeys = new Map<bigint, string>();

  constructor(storage: CaStorage) {
    this.#storage = storage;
    this.#changes = new IndexChanges(storage);
  }

  insert(make: Parameters<CaStore['insert']>[0], options: RecordOptions = {}): Promise<readonly CaEntry[]> {
    return this.#changes.make(async (draft) => {
      let next = draft.nextSerial;
      const entries = await make(async () => {
        next = (next ?? (await this.#storedSerial(options))) + 1n;
        return next - 1n;
      });
      this.#checkFree(draft, entries, options);
      if (options.refuseCompromisedKeys) await this.#checkKeys(draft, entries);
      draft.set(entries, options);
      draft.nextSerial = next;
      return entries;
    }, options.signal);
  }

  async #storedSerial({ firstSerial }: RecordOptions): Promise<bigint> {
    const stored = (await readCounter(this.#storage, 'serial')) ?? firstSerial?.();
    if (stored !== undefined) return stored;
    throw databaseError(`the serial number file ${this.#storage.nameOf('serial')} is missing or empty; put 01 in it`);
  }

  #checkFree({ index, uniqueSubject }: Draft, entries: readonly CaEntry[], options: RecordOptions): void {
    const [serials, subjects] = [new Set<bigint>(), new Map<string, bigint>()];
    for (const { serialNumber, subject } of entries) {
      if (serials.has(serialNumber) || index.find(serialNumber)) throw serialTaken(serialNumber);
      serials.add(serialNumber);
      if (!(uniqueSubject ?? options.uniqueSubject)) continue;
      const holder = subjects.get(subject) ?? index.findValid(subject)?.serialNumber;
      if (holder !== undefined) throw subjectTaken(subject, holder, this.#storage.nameOf('attributes'));
      subjects.set(subject, serialNumber);
    }
  }

  async #checkKeys(draft: Draft, entries: readonly CaEntry[]): Promise<void> {
    draft.compromised ??= await this.#compromisedKeys(draft.index);
    for (const { certificate } of entries) {
      const revoked = certificate && draft.compromised.get(keyOf(certificate));
      if (revoked !== undefined) throw keyCompromised(revoked);
    }
  }

  /** The index has no keys, but going by the copies also finds those that `openssl ca` revoked. */
  async #compromisedKeys(index: CaIndex): Promise<Map<string, bigint>> {
    const keys = new Map<string, bigint>();
    for (const { serialNumber } of index.compromised()) {
      const copy = this.#revokedKeys.has(serialNumber) ? undefined : await this.certificate(serialNumber);
      if (copy) this.#revokedKeys.set(serialNumber, keyOf(copy));
      if (this.#revokedKeys.has(serialNumber)) keys.set(this.#revokedKeys.get(serialNumber)!, serialNumber);
    }
    return keys;
  }

  update(
    serialNumber: bigint,
    change: Parameters<CaStore['update']>[1],
    options: RecordOptions = {},
  ): Promise<IndexEntry> {
    return this.#changes.make(async (draft) => {
      const { certificate, ...entry } = change(draft.index.find(serialNumber));
      // Only the key of a compromised certificate is needed later.
      const isNeeded = certificate && isCompromised(entry);
      const lacksCopy = isNeeded && !(await this.#storage.readCertificate?.(hexInteger(serialNumber)))?.length;
      draft.set([lacksCopy ? { ...entry, certificate } : entry], options);
      if (isNeeded) this.#revokedKeys.set(serialNumber, keyOf(certificate));
      draft.compromised = undefined;
      return draft.index.find(serialNumber)!;
    }, options.signal);
  }

  expire(time: Date, options: RecordOptions = {}): Promise<IndexEntry[]> {
    return this.#changes.make((draft) => {
      const expired: IndexEntry[] = [];
      for (const entry of draft.index.entries('valid'))
        if (entry.notAfter < time) expired.push({ ...entry, status: 'expired' });
      draft.set(expired, options);
      return expired;
    }, options.signal);
  }

  async find(serialNumber: bigint): Promise<IndexEntry | undefined> {
    return (this.#storage.reader ?? (await readIndex(this.#storage))).find(serialNumber);
  }

  async certificate(serialNumber: bigint): Promise<Certificate | undefined> {
    const serial = hexInteger(serialNumber);
    const contents = await this.#storage.readCertificate?.(serial);
    return contents && readCertificate(contents, { source: `the CA's copy of certificate ${serial}` });
  }

  async *entries({ status, subject, publicKey, endsBefore, certificates }: EntryQuery = {}): AsyncGenerator<CaEntry> {
    const key = publicKey && keyIdentity(publicKey);
    for await (const part of this.#parts()) {
      for (const entry of part.entries(status)) {
        if ((subject ?? entry.subject) !== entry.subject || (endsBefore && entry.notAfter >= endsBefore)) continue;
        const certificate = key || certificates ? await this.certificate(entry.serialNumber) : undefined;
        if (key && !(certificate && equalBytes(key, keyIdentity(certificate.publicKeyInfo)))) continue;
        yield certificate && certificates ? { ...entry, certificate } : entry;
      }
    }
  }

  async *#parts(): AsyncGenerator<CaIndex> {
    yield* this.#storage.reader?.parts() ?? [await readIndex(this.#storage)];
  }

  async countRevoked(): Promise<number> {
    return (this.#storage.reader ?? (await readIndex(this.#storage))).countRevoked();
  }

  uniqueSubject(): Promise<boolean | undefined> {
    return readUniqueSubject(this.#storage);
  }

  readRevoked<T>(
    read: (pages: AsyncIterable<readonly IndexEntry[]>, crlNumber: bigint | undefined) => Promise<T>,
    { numbered, signal }: Parameters<CaStore['readRevoked']>[1],
  ): Promise<T> {
    const storage = this.#storage;
    if (!numbered) return read(this.#revoked(), undefined);
    return storage.exclusively(
      async (writer) => {
        const crlNumber = await readCounter(storage, 'crlNumber');
        if (crlNumber === undefined)
          throw databaseError(`the CRL number file ${storage.nameOf('crlNumber')} is missing or empty; put 01 in it`);
        const result = await read(this.#revoked(), crlNumber);
        await writer.write('crlNumber', encodeCounter(crlNumber + 1n));
        return result;
      },
      { signal },
    );
  }

  async *#revoked(): AsyncGenerator<readonly IndexEntry[]> {
    const revoked = [];
    for await (const part of this.#parts()) for (const entry of part.entries('revoked')) revoked.push(entry);
    yield revoked.sort((a, b) => (a.serialNumber < b.serialNumber ? -1 : 1));
  }
}

const stores = new WeakMap<CaStorage, CaStore>();

/** All users of one storage get one store, so that their changes share writes. */
export function storeOf(storage: CaStorage | CaStore): CaStore {
  if ('insert' in storage) return storage;
  if (!stores.has(storage)) stores.set(storage, new IndexStore(storage));
  return stores.get(storage)!;
}
