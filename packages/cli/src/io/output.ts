import { fstatSync, openSync, writeSync } from 'node:fs';
import type { Sink } from '@cipherbay/core/bio';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { attempt, type StagedFile, systemCode, whenReady } from '@cipherbay/core/node/internal';
import { printable } from './printable.ts';

/**
 * OpenSSL writes output as short as this all at once, so a reader that leaves early, such as `head` or `grep -q`, does
 * not make it fail. Scripts under `pipefail` rely on that.
 */
const SHORT_OUTPUT = 8192;

/** Standard output, standard error or an output file. Writes are synchronous, so they appear in order. */
export class Output implements Sink {
  readonly #fd: number;
  readonly #name: string;
  readonly file: StagedFile | undefined;
  #length = 0;

  constructor(name: string, target: number | StagedFile) {
    this.#name = name;
    this.#fd = typeof target === 'number' ? target : target.fd;
    this.file = typeof target === 'number' ? undefined : target;
  }

  get isTerminal(): boolean {
    return fstatSync(this.#fd).isCharacterDevice();
  }

  get isEmpty(): boolean {
    return fstatSync(this.#fd).size === 0;
  }

  print(data: string | Uint8Array): void {
    const bytes = typeof data === 'string' ? encodeUtf8(data) : data;
    const hasBegun = this.#length > 0;
    this.#length += bytes.length;
    attempt(`write ${this.#name}`, () => {
      try {
        for (let at = 0; at < bytes.length;) at += whenReady(() => writeSync(this.#fd, bytes, at));
      } catch (error) {
        if (!(systemCode(error) === 'EPIPE' && hasBegun && this.#length <= SHORT_OUTPUT)) throw error;
      }
    });
  }

  /** A file's name as it should be printed here: a terminal gets control characters escaped, a script gets it exact. */
  showName(name: string): string {
    const escaped = printable(name);
    return escaped !== name && this.isTerminal ? escaped : name;
  }

  /** Big integers become decimal strings. JSON's escapes also cover the controls that a terminal would obey. */
  printJson(value: unknown): void {
    const text = JSON.stringify(value, (_key, item: unknown) => (typeof item === 'bigint' ? String(item) : item), 2);
    const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
    this.print(`${text.replaceAll(/[\u007f-\u009f\u202a-\u202e\u2066-\u2069]/g, escape)}\n`);
  }

  async write(chunk: Uint8Array): Promise<void> {
    this.print(chunk);
  }

  // The command's own success or failure decides what becomes of a file, not the end of one stream into it.
  async close(): Promise<void> {}
  async abort(): Promise<void> {}
}

/** A log is read while the command runs, which may be for ever, so it is written in place. */
export function openLog(path: string, { append = false, secret = false } = {}): Output {
  const fd = attempt(`open ${path}`, () => openSync(path, append ? 'a' : 'w', secret ? 0o600 : 0o666));
  return new Output(path, fd);
}
