import { fstatSync, type Stats } from 'node:fs';
import type { Sink } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { attempt, systemCode } from '@cipherbay/core/node/internal';
import { takeSignals } from './fatal-signals.ts';
import { type OutputFile, writeAll } from './output-file.ts';
import { printable } from './printable.ts';

/**
 * OpenSSL writes output as short as this all at once, so a reader that leaves early, such as `head` or `grep -q`, does
 * not make it fail. Scripts under `pipefail` rely on that.
 */
const SHORT_OUTPUT = 8192;
/** A stream that never waits for input would otherwise keep a signal from its handler. */
const BYTES_BETWEEN_PAUSES = 1 << 20;

/** Big integers become decimal strings. JSON's escapes also cover the controls that a terminal would obey. */
export function jsonText(value: unknown): string {
  const text = JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 2);
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return text.replaceAll(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g, escape);
}

/** Standard output, standard error or an output file. Writes are synchronous, so they appear in order. */
export class Output implements Sink {
  readonly #target: number | OutputFile;
  readonly #name: string;
  readonly file: OutputFile | undefined;
  #length = 0;
  #lengthAtPause = 0;

  constructor(name: string, target: number | OutputFile) {
    this.#name = name;
    this.#target = target;
    this.file = typeof target === 'number' ? undefined : target;
  }

  get isTerminal(): boolean {
    return this.#stats()?.isCharacterDevice() ?? false;
  }

  get isEmpty(): boolean {
    return (this.#stats()?.size ?? this.#length) === 0;
  }

  #stats(): Stats | undefined {
    const fd = typeof this.#target === 'number' ? this.#target : this.#target.fd;
    return fd === undefined ? undefined : fstatSync(fd);
  }

  print(data: string | Uint8Array): void {
    const bytes = typeof data === 'string' ? encodeUtf8(data) : data;
    const hasBegun = this.#length > 0;
    this.#length += bytes.length;
    attempt(`write ${this.#name}`, () => {
      try {
        if (typeof this.#target === 'number') writeAll(this.#target, bytes);
        else this.#target.add(bytes);
      } catch (error) {
        if (!(systemCode(error) === 'EPIPE' && hasBegun && this.#length <= SHORT_OUTPUT)) throw error;
      }
    });
  }

  /** Writes what a file still holds in memory. */
  stage(): void {
    attempt(`write ${this.#name}`, () => this.file?.stage());
  }

  /** A file's name as it should be printed here: a terminal gets control characters escaped, a script gets it exact. */
  showName(name: string): string {
    const escaped = printable(name);
    return escaped !== name && this.isTerminal ? escaped : name;
  }

  printJson(value: unknown): void {
    this.print(`${jsonText(value)}\n`);
  }

  async write(chunk: Uint8Array): Promise<void> {
    this.print(chunk);
    if (!this.file?.staged || this.#length - this.#lengthAtPause < BYTES_BETWEEN_PAUSES) return;
    this.#lengthAtPause = this.#length;
    await takeSignals();
  }

  // The command's own success or failure decides what becomes of a file, not the end of one stream into it.
  async close(): Promise<void> {}
  async abort(): Promise<void> {}
}
