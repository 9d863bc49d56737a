import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { CaIndex } from './ca-index.ts';
import type { IndexEntry } from './index-entry.ts';

/** What a CA keeps: the contents of OpenSSL's `index.txt`, `index.txt.attr`, `serial` and `crlnumber`. */
export type CaRecord = 'index' | 'attributes' | 'serial' | 'crlNumber';

/** Each write is all or nothing, and is durable when its promise resolves. */
export interface CaWriter {
  write(record: CaRecord, contents: Uint8Array): Promise<void>;
  /** Keeps a copy of a certificate under its serial number in hex. */
  addCertificate(serial: string, contents: Uint8Array): Promise<void>;
}

/** Reads an index without holding all of it, or decoding all of it again after each change. */
export interface IndexReader {
  find(serialNumber: bigint): Promise<IndexEntry | undefined>;
  countRevoked(): Promise<number>;
  /** The index as it is now, in runs of whole lines. */
  parts(): Iterable<CaIndex>;
}

/** Where a CA keeps OpenSSL's files. The CA orders its writes so that it may be stopped between any two. */
export interface CaStorage {
  /** What to call a record in messages. */
  nameOf(record: CaRecord): string;
  /** Nothing, if the record does not exist. */
  read(record: CaRecord): Promise<Uint8Array | undefined>;
  /** What `addCertificate` kept. Without this, the CA cannot find certificates by their key. */
  readCertificate?(serial: string): Promise<Uint8Array | undefined>;
  /** @internal */
  readonly reader?: IndexReader;
  /** Runs `work` while no other user of this storage, in any process, is in `exclusively`. */
  exclusively<T>(work: (writer: CaWriter) => Promise<T>, options?: { readonly signal?: AbortSignal }): Promise<T>;
}

export const databaseError = (message: string): CipherbayError => new CipherbayError('ERR_CA_DATABASE', message);

/** A CA's state in memory, with an empty index and both counters at 1. */
export function memoryStorage(): CaStorage & { readonly certificates: ReadonlyMap<string, Uint8Array> } {
  const records: Partial<Record<CaRecord, Uint8Array>> = {
    index: new Uint8Array(),
    serial: encodeUtf8('01\n'),
    crlNumber: encodeUtf8('01\n'),
  };
  const certificates = new Map<string, Uint8Array>();
  const writer: CaWriter = {
    write: async (record, contents) => void (records[record] = contents),
    addCertificate: async (serial, contents) => void certificates.set(serial, contents),
  };
  let queue: Promise<unknown> = Promise.resolve();
  return {
    certificates,
    nameOf: (record) => `the ${record} record`,
    read: async (record) => records[record],
    readCertificate: async (serial) => certificates.get(serial),
    exclusively(work) {
      const result = queue.then(() => work(writer));
      queue = result.catch(() => undefined);
      return result;
    },
  };
}
