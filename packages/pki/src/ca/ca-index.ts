import { type Bytes, CipherbayError } from '@cipherbay/core';
import { concatBytes, decodeUtf8 } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, messageOf } from '@cipherbay/core/internal';
import { toUtf8 } from '@cipherbay/core/internal/encoding';
import { bytesAsText, encodeText, hexInteger } from '../text/characters.ts';
import { ENTRY, formatEntry, type IndexEntry, parseEntry } from './index-entry.ts';
import { lineAt, LineLookup, lineStarts } from './line-lookup.ts';

/** V8 matches this in half the time of `\d{12}`, as it does `+` beside any bounded count. */
const TIME = String.raw`${'\\d'.repeat(12)}(?:\d\d)?Z`;

/** A run of entries of the usual shape, which need no closer look until they are asked for. */
const USUAL_ENTRIES = new RegExp(
  String.raw`(?:(?:[VES]\t${TIME}\t|R\t${TIME}\t[^\t\n]+)\t[\dA-F]+\t[^\t\n\\]*\t[^\t\n]*\n){0,256}`,
  'y',
);

/** Serial numbers are compared as numbers. */
export const serialKeyOf = (hex: string): string => hex.replace(/^(-?)0+/, '$1').toUpperCase();

function serialKey(line: string): string | undefined {
  const serial = ENTRY.exec(line)?.[4];
  return serial && serialKeyOf(serial);
}

const validSubject = (line: string): string | undefined => (line.startsWith('V') ? ENTRY.exec(line)?.[6] : undefined);

/** The text with plain line ends and, where it is ASCII that needed no change, the bytes that it came from. */
function normalised(contents: Uint8Array | string): { text: string; ascii?: Uint8Array } {
  const bytes = toUtf8(typeof contents === 'string' ? encodeText(contents) : contents);
  const decoded = decodeUtf8(bytes);
  const isAscii = decoded.length === bytes.length && !decoded.includes('\ufffd');
  if (isAscii && decoded.endsWith('\n') && !decoded.includes('\r')) return { text: decoded, ascii: bytes };
  const text = bytesAsText(bytes).replaceAll(/\r\n?/g, '\n');
  return { text: text === '' || text.endsWith('\n') ? text : `${text}\n` };
}

interface IndexSource {
  readonly source?: string;
  /** @internal For a part of a file. */
  readonly linesBefore?: number;
}

/**
 * A CA's database, OpenSSL's `index.txt`. The shape of every line is checked at once, and an entry is decoded when it
 * is asked for. Lines that are not changed are written back as they were.
 *
 * @example
 * new CaIndex(await readFile('index.txt')).find(certificate.serialNumber)?.status; // 'valid'
 */
export class CaIndex implements Iterable<IndexEntry> {
  readonly #source: string;
  readonly #linesBefore: number;
  readonly #text: string;
  readonly #ascii: Uint8Array | undefined;
  readonly #bySerial: LineLookup;
  readonly #bySubject: LineLookup;
  /** New lines, by where the old one starts. Those that were added have places past the end of the text. */
  readonly #edits = new Map<number, string>();
  readonly #added = new Map<string, number>();
  readonly #editedSubjects = new Map<string | undefined, number[]>();

  /**
   * Takes the file's contents, in UTF-8 or UTF-16 and with any line ending. They are not copied, and must not change
   * afterwards. `source` names the file in errors.
   */
  constructor(contents: Uint8Array | string = '', options: IndexSource = {}) {
    checkArgument(contents, 'contents', 'bytes', 'string');
    checkOptions(options);
    const { source = 'the index', linesBefore = 0 } = options;
    const { text, ascii } = normalised(contents);
    this.#source = source;
    this.#linesBefore = linesBefore;
    this.#text = text;
    this.#ascii = ascii;
    this.#bySerial = new LineLookup(text, serialKey);
    this.#bySubject = new LineLookup(text, validSubject);
    for (let at = 0; at < text.length;) {
      USUAL_ENTRIES.lastIndex = at;
      USUAL_ENTRIES.test(text);
      at = USUAL_ENTRIES.lastIndex > at ? USUAL_ENTRIES.lastIndex : this.#checkUnusual(at);
    }
  }

  /** Returns where the next line starts. */
  #checkUnusual(at: number): number {
    const line = lineAt(this.#text, at);
    if (line.trim() === '') this.#edits.set(at, '');
    else if (!line.startsWith('#')) this.#entryAt(at);
    return at + line.length + 1;
  }

  #lineAt(at: number): string {
    return this.#edits.get(at) ?? lineAt(this.#text, at);
  }

  #lineNumber(at: number): number {
    return this.#linesBefore + this.#text.slice(0, at).split('\n').length;
  }

  #damaged(at: number, problem: string, cause?: unknown): CipherbayError {
    const message = `line ${this.#lineNumber(at)} of ${this.#source} is damaged: ${problem}`;
    return new CipherbayError('ERR_MALFORMED', message, { cause });
  }

  #entryAt(at: number): IndexEntry {
    try {
      return parseEntry(this.#lineAt(at));
    } catch (error) {
      throw this.#damaged(at, messageOf(error), error);
    }
  }

  #placeOf(key: string): number | undefined {
    const hint = (): RegExp => new RegExp(`\t${key.replace(/^-?/, '$&0*')}\t`, 'gi');
    const [at, again] = this.#bySerial.find(key, hint);
    if (again !== undefined) throw this.#damaged(again, `its serial number is also on line ${this.#lineNumber(at!)}`);
    return at ?? this.#added.get(key);
  }

  /** A serial number that has two entries is `ERR_MALFORMED`, since neither can be believed. */
  find(serialNumber: bigint): IndexEntry | undefined {
    checkArgument(serialNumber, 'serialNumber', 'bigint');
    const at = this.#placeOf(serialKeyOf(hexInteger(serialNumber)));
    return at === undefined ? undefined : this.#entryAt(at);
  }

  /** An entry of status `valid` with this subject, which is written as in {@link IndexEntry}. */
  findValid(subject: string): IndexEntry | undefined {
    checkArgument(subject, 'subject', 'string');
    const key = subject.replaceAll('\t', '\\\t');
    const hint = (): RegExp => new RegExp(`\t${key.slice(0, 200).replaceAll(/[$(-+.?[-^{-}]/g, '\\$&')}`, 'g');
    const places = [...this.#bySubject.find(key, hint), ...(this.#editedSubjects.get(key) ?? [])];
    const at = places.find((place) => validSubject(this.#lineAt(place)) === key);
    return at === undefined ? undefined : this.#entryAt(at);
  }

  /** The entries in the order of the file: all of them, or those of one status. */
  *entries(status?: IndexEntry['status']): Generator<IndexEntry> {
    const letters = status?.charAt(0).toUpperCase() ?? 'VRES';
    for (const places of [lineStarts(this.#text), this.#added.values()])
      for (const at of places) if (letters.includes(this.#lineAt(at)[0] ?? '#')) yield this.#entryAt(at);
  }

  /** The entries whose line `start` matches, found without a look at each line. It begins with a line break. */
  *#matching(start: RegExp): Generator<number> {
    const matches = (at: number): boolean => `\n${this.#lineAt(at)}`.search(start) === 0;
    if (this.#text !== '' && !this.#edits.has(0) && matches(0)) yield 0;
    for (const { index } of this.#text.matchAll(start)) if (!this.#edits.has(index + 1)) yield index + 1;
    for (const at of this.#edits.keys()) if (matches(at)) yield at;
  }

  /** @internal */
  countRevoked(): number {
    return [...this.#matching(/\nR/g)].length;
  }

  /** @internal The entries that were revoked for the compromise of their key. */
  compromised(): IndexEntry[] {
    const start = /\nR\t\w+\t\w+,(?:keyCompromise|CACompromise|keyTime|CAkeyTime)/gi;
    return Array.from(this.#matching(start), (at) => this.#entryAt(at));
  }

  /** @internal Each entry's serial number in upper-case hex, without leading zeros. */
  *serialKeys(): Generator<string> {
    for (const [, serial] of this.#text.matchAll(/^[VRES]\t\w+\t[^\t]*\t([^\t]+)/gm)) yield serialKeyOf(serial!);
  }

  [Symbol.iterator](): Iterator<IndexEntry> {
    return this.entries();
  }

  /** Replaces the entry with this serial number, or adds one at the end. */
  set(entry: IndexEntry): void {
    checkArgument(entry, 'entry', 'object');
    const line = formatEntry(entry);
    const key = serialKeyOf(hexInteger(entry.serialNumber));
    const at = this.#placeOf(key) ?? this.#text.length + this.#added.size;
    if (at >= this.#text.length) this.#added.set(key, at);
    this.#edits.set(at, line);
    const subject = validSubject(line);
    if (!this.#editedSubjects.get(subject)?.push(at)) this.#editedSubjects.set(subject, [at]);
  }

  /** The file's contents, as OpenSSL reads them: no byte-order mark, carriage return or blank line. */
  toBytes(): Bytes {
    const text = this.#text;
    const kept = (start: number, end?: number): Uint8Array =>
      this.#ascii?.subarray(start, end) ?? encodeText(text.slice(start, end));
    const pieces = [];
    let from = 0;
    for (const [at, line] of [...this.#edits].sort(([a], [b]) => a - b)) {
      pieces.push(kept(from, at), encodeText(line && `${line}\n`));
      from = at < text.length ? text.indexOf('\n', at) + 1 : text.length;
    }
    return concatBytes([...pieces, kept(from)]);
  }
}
