import type { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import type { IndexEntry } from './index-entry.ts';

export interface ChangeOptions {
  /** Ends the wait for the lock or for the signer. */
  readonly signal?: AbortSignal;
}

/** An entry with its certificate, where the store has a copy. */
export interface CaEntry extends IndexEntry {
  readonly certificate?: Certificate;
}

/** Which entries to list. Each field that is given narrows the list. */
export interface EntryQuery {
  readonly status?: IndexEntry['status'];
  /** As in {@link IndexEntry}. */
  readonly subject?: string;
  /** Only the entries whose stored certificate is for this key. */
  readonly publicKey?: PublicKeyInfo;
  /** Only those that end before this time. */
  readonly endsBefore?: Date;
  /** Fetches each entry's certificate too. */
  readonly certificates?: boolean;
}

export interface RecordOptions extends ChangeOptions {
  /** Refuses a second valid entry for a subject, unless the store has a setting of its own. */
  readonly uniqueSubject?: boolean;
  /** Refuses a certificate whose key is that of one revoked for compromise. */
  readonly refuseCompromisedKeys?: boolean;
  /** Where to start a counter of serial numbers that is missing. */
  readonly firstSerial?: () => bigint;
  /** What a store that keeps files writes for a certificate; its PEM by default. */
  readonly copyOf?: (certificate: Certificate) => Uint8Array;
}

/**
 * What a CA has issued, as records. Any number of callers, in any processes, may share one. A change is all or
 * nothing, and is durable when its promise resolves.
 */
export interface CaStore {
  /** Records the entries that `make` returns. `nextSerial` takes a number from the counter, which no other call gets. */
  insert(
    make: (nextSerial: () => Promise<bigint>) => Promise<readonly CaEntry[]>,
    options?: RecordOptions,
  ): Promise<readonly CaEntry[]>;
  /** Replaces or adds one entry, which nobody else changes in between. If `change` throws, it stays as it was. */
  update(
    serialNumber: bigint,
    change: (entry: IndexEntry | undefined) => CaEntry,
    options?: RecordOptions,
  ): Promise<IndexEntry>;
  /** Marks the valid entries that end before `time` as expired, and returns them. */
  expire(time: Date, options?: RecordOptions): Promise<IndexEntry[]>;
  find(serialNumber: bigint): Promise<IndexEntry | undefined>;
  certificate(serialNumber: bigint): Promise<Certificate | undefined>;
  /** In the order in which they were recorded, a page at a time. */
  entries(query?: EntryQuery): AsyncIterable<CaEntry>;
  countRevoked(): Promise<number>;
  /** The store's own setting, if it has one, which overrides the option of that name. */
  uniqueSubject(): Promise<boolean | undefined>;
  /**
   * Gives `read` the revoked entries, in pages and by serial number, and with `numbered` the next CRL number. Such
   * calls take turns, so a CRL of a higher number never lacks a revocation of a lower one.
   */
  readRevoked<T>(
    read: (pages: AsyncIterable<readonly IndexEntry[]>, crlNumber: bigint | undefined) => Promise<T>,
    options: ChangeOptions & { readonly numbered: boolean },
  ): Promise<T>;
}
