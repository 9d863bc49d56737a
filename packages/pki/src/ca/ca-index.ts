import { CipherbayError } from '@cipherbay/core';
import { messageOf } from '@cipherbay/core/internal';
import { toUtf8 } from '@cipherbay/core/internal/encoding';
import { bytesAsText, encodeText, hexInteger } from '../text/characters.ts';
import { ENTRY, formatEntry, type IndexEntry, parseEntry } from './index-entry.ts';

/** Serial numbers are compared as numbers. */
const keyOf = (hex: string): string => hex.replace(/^(-?)0+/, '$1').toUpperCase();

/**
 * A CA's database, OpenSSL's `index.txt`. The shape of every line is checked at once, and an entry is decoded when it
 * is asked for. Lines that are not changed are written back as they were.
 *
 * @example
 * new CaIndex(await readFile('index.txt')).find(certificate.serialNumber)?.status; // 'valid'
 */
export class CaIndex implements Iterable<IndexEntry> {
  readonly #source: string;
  readonly #lines: string[];
  readonly #bySerial = new Map<string, number>();
  /** Of the entries that are valid. */
  #bySubject: Map<string, number> | undefined;

  /** Takes the file's contents, in UTF-8 or UTF-16 and with any line ending. `source` names it in errors. */
  constructor(contents: Uint8Array | string = '', { source = 'the index' }: { readonly source?: string } = {}) {
    const text = typeof contents === 'string' ? contents.replace(/^\ufeff/, '') : bytesAsText(toUtf8(contents));
    this.#source = source;
    this.#lines = text.split(text.includes('\r') ? /\r\n?|\n/ : '\n');
    for (let at = 0; at < this.#lines.length; at++) this.#admit(at);
  }

  #admit(at: number): void {
    const line = this.#lines[at]!;
    const fields = ENTRY.exec(line);
    if (!fields) {
      if (line.trim() === '') this.#lines[at] = '';
      else if (!line.startsWith('#')) throw this.#damaged(at, 'it does not have the six fields of an entry');
      return;
    }
    // A revocation that was damaged must not pass for a valid certificate.
    if ((fields[1] === 'R') === (fields[3] === '')) this.#entryAt(at);
    const key = keyOf(fields[4]!);
    const earlier = this.#bySerial.get(key);
    if (earlier !== undefined) throw this.#damaged(at, `its serial number is also on line ${earlier + 1}`);
    this.#bySerial.set(key, at);
  }

  #damaged(at: number, problem: string, cause?: unknown): CipherbayError {
    return new CipherbayError('ERR_MALFORMED', `line ${at + 1} of ${this.#source} is damaged: ${problem}`, { cause });
  }

  #entryAt(at: number): IndexEntry {
    try {
      return parseEntry(this.#lines[at]!);
    } catch (error) {
      throw this.#damaged(at, messageOf(error), error);
    }
  }

  /** The number of entries. */
  get size(): number {
    return this.#bySerial.size;
  }

  find(serialNumber: bigint): IndexEntry | undefined {
    const at = this.#bySerial.get(keyOf(hexInteger(serialNumber)));
    return at === undefined ? undefined : this.#entryAt(at);
  }

  /** An entry of status `valid` with this subject, which is written as in {@link IndexEntry}. */
  findValid(subject: string): IndexEntry | undefined {
    if (!this.#bySubject) {
      this.#bySubject = new Map();
      for (const at of this.#bySerial.values()) this.#noteSubject(at);
    }
    const at = this.#bySubject.get(subject);
    return at === undefined ? undefined : this.#entryAt(at);
  }

  #noteSubject(at: number): void {
    const line = this.#lines[at]!;
    if (line.startsWith('V')) this.#bySubject?.set(line.slice(line.lastIndexOf('\t') + 1), at);
  }

  /** The entries in the order of the file: all of them, or those of one status. */
  *entries(status?: IndexEntry['status']): Generator<IndexEntry> {
    const letter = status?.charAt(0).toUpperCase() ?? '';
    for (const at of this.#bySerial.values()) if (this.#lines[at]!.startsWith(letter)) yield this.#entryAt(at);
  }

  [Symbol.iterator](): Iterator<IndexEntry> {
    return this.entries();
  }

  /** Replaces the entry with this serial number, or adds one at the end. */
  set(entry: IndexEntry): void {
    const line = formatEntry(entry);
    const key = keyOf(hexInteger(entry.serialNumber));
    const at = this.#bySerial.get(key) ?? this.#lines.length;
    if (at < this.#lines.length) this.#bySubject = undefined;
    this.#lines[at] = line;
    this.#bySerial.set(key, at);
    this.#noteSubject(at);
  }

  /** The file's contents, as OpenSSL reads them: no byte-order mark, carriage return or blank line. */
  toBytes(): Uint8Array {
    return encodeText([...this.#lines.filter(Boolean), ''].join('\n'));
  }
}
