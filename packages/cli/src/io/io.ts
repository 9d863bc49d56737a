import { fstatSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { CipherbayError } from '@cipherbay/core';
import { digestFilter, nullSink, pump, readThrough, type Source } from '@cipherbay/core/bio';
import type { Config } from '@cipherbay/core/config';
import { descriptorSource, fileSource, type ReadOptions } from '@cipherbay/core/node';
import { attempt, readFileBytes, StagedFile } from '@cipherbay/core/node/internal';
import { type Defaults, defaultsFor } from '../framework/compatibility.ts';
import type { TrustStore } from '@cipherbay/pki';
import type { SystemTrustOptions } from '@cipherbay/pki/node';
import { LineReader } from './lines.ts';
import { Output } from './output.ts';
import { printable } from './printable.ts';
import { type FirstObject, STANDARD_INPUT, StandardInput } from './standard-input.ts';

const FATAL_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export const isStandardInput = (path: string | undefined): path is undefined | '-' | '/dev/stdin' =>
  path === undefined || path === '-' || path === '/dev/stdin';

const READ_URI = 'a pkcs11: URI was given where a file is needed';
const WRITE_URI = 'this output cannot go to a token; use storeutl -import, or genpkey to make a key there';

/** Refuses what names no file. A token's URI may hold a PIN, and a key meant for the token would land on the disk. */
function fileName(path: string, message: string): string {
  if (path === '') throw new CipherbayError('ERR_USAGE', 'a file name is empty; is a variable unset?');
  if (/^pkcs11:/i.test(path)) throw new CipherbayError('ERR_USAGE', message);
  return path;
}

/** The path in a `file:` URI, which OpenSSL takes wherever it reads a key or a certificate. */
export const withoutFileScheme = (path: string): string => path.replace(/^file:(?:\/\/(?:localhost)?)?(?=\/)/i, '');

/** Whether the file can be read only once, as that of a shell's `<(...)`. */
export const isPipe = (path: string): boolean => statSync(path, { throwIfNoEntry: false })?.isFIFO() ?? false;

export type Streams = Pick<Io, 'stdout' | 'stderr' | 'env'>;
export type FindConfig = (io: Io, named: string | undefined) => Config | undefined;
export type SystemTrust = (options: SystemTrustOptions) => Promise<TrustStore>;

/** A command's files and streams. Wherever a path goes, `undefined` and `-` mean the standard stream. */
export class Io {
  readonly stdout: Output;
  readonly stderr: Output;
  readonly env: NodeJS.ProcessEnv;
  /** The config file that was named, or else the one of the environment. */
  readonly findConfig: (named?: string) => Config | undefined;
  readonly systemTrust: SystemTrust;
  readonly #command: string;
  readonly #outputs = new Map<string, Output>();
  readonly #lines = new Map<string | number, LineReader>();
  readonly #piped = new Map<string, Uint8Array>();
  readonly #input = new StandardInput();

  constructor(command: string, streams: Streams, findConfig: FindConfig, systemTrust: SystemTrust) {
    ({ stdout: this.stdout, stderr: this.stderr, env: this.env } = streams);
    this.findConfig = (named) => findConfig(this, named);
    this.systemTrust = systemTrust;
    this.#command = command;
  }

  /** Our own defaults, or OpenSSL's if the program is called by that name. */
  get defaults(): Defaults {
    return defaultsFor(process.argv[1] ?? '', this.env);
  }

  /** What to call an input in messages. */
  nameOf(path: string | undefined): string {
    return isStandardInput(path) ? STANDARD_INPUT : path;
  }

  /**
   * Reads a whole input, of up to 1 GiB. Standard input and pipes are kept, so that one can supply
   * both a key and a certificate. With `first`, what follows the first such object on standard input is left there for
   * the next program.
   */
  read(path: string | undefined, first?: FirstObject): Uint8Array {
    if (!isStandardInput(path)) return this.#readFile(fileName(withoutFileScheme(path), READ_URI));
    this.#input.claim('objects');
    return first ? this.#input.through(first) : this.#input.all();
  }

  #readFile(path: string): Uint8Array {
    const bytes = this.#piped.get(path) ?? readFileBytes(path);
    if (isPipe(path)) this.#piped.set(path, bytes);
    return bytes;
  }

  /** Reads the whole of the data that a command works on, which cannot share standard input with a key. */
  readData(path: string | undefined): Uint8Array {
    if (!isStandardInput(path)) return readFileBytes(fileName(path, READ_URI));
    this.#input.claim('data');
    return this.#input.all();
  }

  /** Streams an input of any size. */
  source(path: string | undefined, options?: ReadOptions): Source {
    if (!isStandardInput(path)) return fileSource(fileName(path, READ_URI), options);
    this.#input.claim('data');
    return descriptorSource(0, { ...options, name: STANDARD_INPUT });
  }

  /** Streams an input into a digest, MAC or signer, and returns its length. */
  feed(path: string | undefined, context: { update(data: Uint8Array): unknown }): Promise<number> {
    return pump(readThrough(this.source(path, { reuseChunks: true }), [digestFilter(context)]), nullSink());
  }

  /** The line reader of a path or descriptor, which goes on from where it last stopped. `lines(0)` answers prompts. */
  lines(from: string | number): LineReader {
    if (from === '/dev/stdin') from = 0;
    if (!this.#lines.has(from)) {
      const fd = typeof from === 'number' ? from : attempt(`open ${from}`, () => openSync(from, 'r'));
      this.#lines.set(from, new LineReader(fd, typeof from === 'number' ? `descriptor ${from}` : from));
    }
    return this.#lines.get(from)!;
  }

  /**
   * Opens an output. A file is put in place when the command succeeds, and is left as it was otherwise.
   * Naming one file twice gives the same output, so the second write follows the first.
   */
  output(path: string | undefined, { secret = false } = {}): Output {
    if (path === undefined || path === '-') return this.stdout;
    fileName(path, WRITE_URI);
    const output = this.#outputs.get(resolve(path)) ?? new Output(path, new StagedFile(path, { secret }));
    if (secret) output.file?.makeSecret();
    if (this.#outputs.size === 0) for (const signal of FATAL_SIGNALS) process.on(signal, this.#onSignal);
    this.#outputs.set(resolve(path), output);
    return output;
  }

  /** Puts the files written so far in place. A command calls this itself only if they must stay whatever follows. */
  commitOutputs(): void {
    try {
      for (const { file } of this.#outputs.values()) file?.commit();
    } finally {
      this.discardOutputs();
    }
  }

  discardOutputs(): void {
    if (this.#outputs.size === 0) return;
    for (const { file } of this.#outputs.values()) file?.discard();
    this.#outputs.clear();
    for (const signal of FATAL_SIGNALS) process.off(signal, this.#onSignal);
  }

  readonly #onSignal = (signal: NodeJS.Signals): void => {
    this.discardOutputs();
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
  };

  /** Writes one line to standard error, under the command's name and with control characters escaped. */
  warn(message: string): void {
    try {
      // A message may quote a misplaced argument, which may be a URI with a PIN.
      const safe = message.replace(/(pin-value=)[^\s&]+/gi, '$1...');
      this.stderr.print(`${printable(`cipherbay ${this.#command}: ${safe}`)}\n`);
    } catch {
      // Standard error is closed, and there is nowhere else to say so.
    }
  }

  /** Shows progress on standard error, where that is a terminal. */
  progress(text: string): void {
    if (fstatSync(2).isCharacterDevice()) this.stderr.print(text);
  }
}
