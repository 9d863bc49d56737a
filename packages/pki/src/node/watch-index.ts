import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { setImmediate as pause, setTimeout as sleep } from 'node:timers/promises';
import { CipherbayError } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';
import { attempt, ioError, readFileBytes, systemCode } from '@cipherbay/core/node/internal';
import { CaIndex } from '../ca/ca-index.ts';
import type { IndexEntry } from '../ca/index-entry.ts';
import { missingIndex } from '../ca/records.ts';
import type { IndexReader } from '../ca/storage.ts';
import type { OcspIndex } from '../ocsp/responder.ts';
import { type Block, blocksOf, findIn } from './index-blocks.ts';
import { checkNotMoved } from './left-behind.ts';

/** `openssl ca` replaces the index by two renames, between which there is none. */
const RETRIES = 20;
const RETRY_MS = 10;
const BLOCKS_PER_TURN = 32;
const PART_SIZE = 1 << 18;

interface Version {
  readonly stamp: string;
  readonly blocks: readonly Block[];
  readonly damage?: CipherbayError;
}

function countLines(bytes: Uint8Array): number {
  let count = 0;
  for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) count++;
  return count;
}

/** Reads `index.txt` for a program that keeps running. Each look-up checks whether the file has changed. */
export class IndexFile implements IndexReader {
  readonly #path: string;
  #version: Version | undefined;
  #reading: Promise<unknown> = Promise.resolve();
  /** A reading that has not begun. It will see every change so far, so all who ask meanwhile share it. */
  #next: Promise<Version> | undefined;

  constructor(path: string) {
    this.#path = path;
  }

  #stamp(): string {
    const { ino, size, mtimeNs, ctimeNs } = attempt(`open ${this.#path}`, () => statSync(this.#path, { bigint: true }));
    return `${ino} ${size} ${mtimeNs} ${ctimeNs}`;
  }

  /** Throws if the file is missing or damaged. */
  readNow(): this {
    this.#version = { stamp: this.#stamp(), blocks: [...blocksOf(readFileBytes(this.#path), this.#path)] };
    return this;
  }

  async #read(): Promise<Version> {
    this.#next = undefined;
    // The stamp is taken first, so a change during the reading is seen next time.
    const stamp = this.#stamp();
    if (stamp === this.#version?.stamp) return this.#version;
    const contents = await readFile(this.#path).catch((error: unknown) => {
      throw ioError(`read ${this.#path}`, error);
    });
    const [earlier, blocks] = [this.#version?.blocks ?? [], [] as Block[]];
    try {
      for (const block of blocksOf(contents, this.#path, earlier))
        if (blocks.push(block) % BLOCKS_PER_TURN === 0) await pause();
    } catch (damage) {
      if (!(damage instanceof CipherbayError)) throw damage;
      return (this.#version = { stamp, blocks: earlier, damage });
    }
    return (this.#version = { stamp, blocks });
  }

  #current(): Version | Promise<Version> {
    if (this.#stamp() === this.#version?.stamp) return this.#version;
    const next = (this.#next ??= this.#reading.then(() => this.#read()));
    this.#reading = next.catch(() => undefined);
    return next;
  }

  async #blocks(): Promise<readonly Block[]> {
    for (let retries = RETRIES; ; retries--) {
      try {
        const { blocks, damage } = await this.#current();
        if (damage) throw damage;
        return blocks;
      } catch (error) {
        if (retries === 0 || systemCode((error as Error).cause) !== 'ENOENT') throw error;
      }
      await sleep(RETRY_MS);
    }
  }

  async find(serialNumber: bigint): Promise<IndexEntry | undefined> {
    return findIn(await this.#blocks(), this.#path, serialNumber);
  }

  async countRevoked(): Promise<number> {
    return (await this.#blocks()).reduce((sum, { revoked }) => sum + revoked, 0);
  }

  *parts(): Generator<CaIndex> {
    const source = this.#path;
    checkNotMoved(source);
    if (!existsSync(source)) throw missingIndex(source);
    const fd = attempt(`open ${source}`, () => openSync(source, 'r'));
    try {
      let [pending, linesBefore, isWide] = [[] as Uint8Array[], 0, false];
      for (;;) {
        const room = Buffer.allocUnsafe(PART_SIZE);
        const chunk = room.subarray(
          0,
          attempt(`read ${source}`, () => readSync(fd, room)),
        );
        // UTF-16 cannot be cut at a byte, so it is read whole.
        isWide ||= chunk.includes(0);
        const cut = isWide ? 0 : chunk.lastIndexOf(10) + 1;
        if (cut > 0 || chunk.length === 0) {
          const lines = concatBytes([...pending, chunk.subarray(0, cut)]);
          yield new CaIndex(lines, { source, linesBefore });
          [pending, linesBefore] = [[], linesBefore + countLines(lines)];
        }
        if (chunk.length === 0) return;
        pending.push(chunk.subarray(cut));
      }
    } finally {
      closeSync(fd);
    }
  }
}

/**
 * A CA's `index.txt`, for an `OcspResponder`. Each look-up checks whether the file has changed, so a revocation
 * counts from the next request on. While the file is damaged or missing, look-ups fail rather than use an old copy.
 */
export function watchIndex(path: string): OcspIndex {
  const file = new IndexFile(path).readNow();
  return { find: (serialNumber) => file.find(serialNumber) };
}
