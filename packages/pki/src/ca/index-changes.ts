import type { Awaitable } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/internal';
import { encodeText, hexInteger } from '../text/characters.ts';
import type { CaIndex } from './ca-index.ts';
import { formatEntry } from './index-entry.ts';
import { encodeAttributes, encodeCounter, readIndex, readUniqueSubject } from './records.ts';
import type { CaStorage, CaWriter } from './storage.ts';
import type { CaEntry, RecordOptions } from './store.ts';

/** The most changes that share a write, which bounds how long another process waits for the lock. */
const MAX_SHARED = 500;

/** The index while its lock is held, with the changes that are not yet written. */
export class Draft {
  readonly index: CaIndex;
  /** The stored setting. The first change stores its own where there is none. */
  uniqueSubject: boolean | undefined;
  /** The counter, once a change has taken numbers from it. */
  nextSerial: bigint | undefined;
  /** The serial number of a revoked certificate, by the identity of its compromised key. Read when first needed. */
  compromised: Map<string, bigint> | undefined;
  readonly #copies = new Map<string, Uint8Array>();
  #isChanged = false;

  constructor(index: CaIndex, uniqueSubject: boolean | undefined) {
    this.index = index;
    this.uniqueSubject = uniqueSubject;
  }

  /** Sets all of the entries, or none if one cannot be written. */
  set(entries: readonly CaEntry[], { uniqueSubject = false, copyOf }: RecordOptions): void {
    entries.forEach(formatEntry);
    const copies = entries.map(
      ({ certificate }) => certificate && (copyOf?.(certificate) ?? encodeText(certificate.toPem())),
    );
    for (const [at, entry] of entries.entries()) {
      this.index.set(entry);
      if (copies[at]) this.#copies.set(hexInteger(entry.serialNumber), copies[at]);
      this.uniqueSubject ??= uniqueSubject;
      this.#isChanged = true;
    }
  }

  /** In this order, a stop at any point at worst skips a serial number or loses the copy of a certificate. */
  async save(writer: CaWriter): Promise<void> {
    if (!this.#isChanged) return;
    if (this.nextSerial !== undefined) await writer.write('serial', encodeCounter(this.nextSerial));
    await writer.write('attributes', encodeAttributes(this.uniqueSubject!));
    await writer.write('index', this.index.toBytes());
    for (const [serial, contents] of this.#copies) await writer.addCertificate(serial, contents);
  }
}

interface Change {
  /** Edits the draft, and returns what to call once that is durable. */
  apply(draft: Draft): Promise<() => void>;
  fail(error: unknown): void;
}

/** The changes that one process has for an index. Those that wait together take the lock once, and share a write. */
export class IndexChanges {
  readonly #storage: CaStorage;
  readonly #waiting = new Set<Change>();
  /** Present while changes are being worked through. It ends a wait for the lock that nobody is left to use. */
  #running: AbortController | undefined;

  constructor(storage: CaStorage) {
    this.#storage = storage;
  }

  /** `edit` must leave the draft alone if it throws. */
  make<T>(edit: (draft: Draft) => Awaitable<T>, signal?: AbortSignal): Promise<T> {
    return new Promise<T>((resolve, reject) => {
      throwIfAborted(signal);
      const leave = (): void => {
        if (!this.#waiting.delete(change)) return;
        if (this.#waiting.size === 0) this.#running?.abort();
        void Promise.resolve(signal).then(throwIfAborted).catch(reject);
      };
      const change: Change = {
        async apply(draft) {
          signal?.removeEventListener('abort', leave);
          const result = await edit(draft);
          return () => resolve(result);
        },
        fail(error) {
          signal?.removeEventListener('abort', leave);
          reject(error instanceof Error ? error : new Error(String(error)));
        },
      };
      signal?.addEventListener('abort', leave, { once: true });
      this.#waiting.add(change);
      if (!this.#running) void this.#run();
    });
  }

  async #run(): Promise<void> {
    while (this.#waiting.size > 0) {
      const { signal } = (this.#running = new AbortController());
      let taken: Change[] | undefined;
      try {
        const work = (writer: CaWriter): Promise<(() => void)[]> => this.#write((taken = this.#take()), writer);
        for (const succeed of await this.#storage.exclusively(work, { signal })) succeed();
      } catch (error) {
        for (const change of taken ?? (signal.aborted ? [] : this.#take())) change.fail(error);
      }
    }
    this.#running = undefined;
  }

  #take(): Change[] {
    const taken = [];
    for (const change of this.#waiting) {
      this.#waiting.delete(change);
      if (taken.push(change) === MAX_SHARED) break;
    }
    return taken;
  }

  async #write(changes: readonly Change[], writer: CaWriter): Promise<(() => void)[]> {
    const draft = new Draft(await readIndex(this.#storage), await readUniqueSubject(this.#storage));
    const made: (() => void)[] = [];
    for (const change of changes) {
      try {
        made.push(await change.apply(draft));
      } catch (error) {
        change.fail(error);
      }
    }
    await draft.save(writer);
    return made;
  }
}
