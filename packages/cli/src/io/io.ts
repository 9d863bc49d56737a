import { fstatSync, openSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { digestFilter, nullSink, pump, readThrough, type Source } from '@cipherbay/core/bio';
import type { Config } from '@cipherbay/core/config';
import { descriptorSource, fileSource, type ReadOptions } from '@cipherbay/core/node';
import { attempt, readFileBytes, refusePlanted } from '@cipherbay/core/node/internal';
import { type Defaults, defaultsFor } from '../framework/compatibility.ts';
import { withRemedy } from '../framework/remedies.ts';
import type { TrustStore } from '@cipherbay/pki';
import type { SystemTrustOptions } from '@cipherbay/pki/node';
import { SignalGuard, takeSignals } from './fatal-signals.ts';
import { LineReader } from './lines.ts';
import { OutputFile } from './output-file.ts';
import { Output } from './output.ts';
import { printable } from './printable.ts';
import { type FirstObject, STANDARD_INPUT, StandardInput } from './standard-input.ts';
import { Uris } from './uris.ts';

export const isStandardInput = (path: string | undefined): path is undefined | '-' | '/dev/stdin' =>
  path === undefined || path === '-' || path === '/dev/stdin';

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
  readonly uris = new Uris();
  readonly #command: string;
  readonly #guard = new SignalGuard(() => this.discardOutputs());
  readonly #outputs = new Map<string, Output>();
  readonly #lines = new Map<string | number, LineReader>();
  readonly #piped = new Map<string, Uint8Array>();
  readonly #notes: string[] = [];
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
    return isStandardInput(path) ? STANDARD_INPUT : this.uris.find(path) ? this.uris.hide(path) : path;
  }

  /**
   * Reads a whole input, of up to 1 GiB. Standard input and pipes are kept, so that one can supply
   * both a key and a certificate. With `first`, what follows the first such object on standard input is left there for
   * the next program.
   */
  read(path: string | undefined, first?: FirstObject): Uint8Array {
    if (!isStandardInput(path)) return this.#readFile(this.uris.fileName(withoutFileScheme(path), 'read'));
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
    if (!isStandardInput(path)) return readFileBytes(this.uris.fileName(path, 'read'));
    this.#input.claim('data');
    return this.#input.all();
  }

  /** Streams an input of any size. */
  source(path: string | undefined, options?: ReadOptions): Source {
    if (!isStandardInput(path)) return fileSource(this.uris.fileName(path, 'read'), options);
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
      const fd =
        typeof from === 'number'
          ? from
          : attempt(`open ${from}`, () => openSync(this.uris.fileName(from, 'read'), 'r'));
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
    const key = resolve(this.uris.fileName(path, 'write'));
    const output = this.#outputs.get(key) ?? new Output(path, new OutputFile(path, secret, () => this.#guard.on()));
    if (secret) output.file?.makeSecret();
    this.#outputs.set(key, output);
    return output;
  }

  /** A log is read while the command runs, which may be for ever, so it is written in place. */
  log(path: string, { append = false, secret = false } = {}): Output {
    this.uris.fileName(path, 'write');
    const fd = attempt(`open ${path}`, () => {
      refusePlanted(path, { secret });
      return openSync(path, append ? 'a' : 'w', secret ? 0o600 : 0o666);
    });
    return new Output(path, fd);
  }

  /** Waits until a signal that came during synchronous work has had its effect. */
  async heedSignals(): Promise<void> {
    if (this.#guard.isOn) await takeSignals();
  }

  /** Puts the files written so far in place. A command calls this itself only if they must stay whatever follows. */
  commitOutputs(): void {
    try {
      // A full disk then leaves every file as it was, and not a new key beside its old certificate.
      for (const output of this.#outputs.values()) output.stage();
      for (const { file } of this.#outputs.values()) file?.commit();
    } finally {
      this.discardOutputs();
    }
  }

  discardOutputs(): void {
    for (const { file } of this.#outputs.values()) file?.discard();
    this.#outputs.clear();
    this.#guard.off();
  }

  /** Notes a change that stands even if the command fails later, which its error alone would not show. */
  tellOnFailure(note: string): void {
    this.#notes.push(note);
  }

  /** Reports why the command failed, and what it did nevertheless. */
  fail(message: string): void {
    for (const line of [message, ...this.#notes.splice(0)]) this.warn(line);
  }

  /** Writes one line to standard error, under the command's name and with control characters escaped. */
  warn(message: string): void {
    try {
      this.stderr.print(`${printable(`cipherbay ${this.#command}: ${withRemedy(this.uris.hide(message))}`)}\n`);
    } catch {
      // Standard error is closed, and there is nowhere else to say so.
    }
  }

  /** Shows progress on standard error, where that is a terminal. */
  progress(text: string): void {
    if (fstatSync(2).isCharacterDevice()) this.stderr.print(text);
  }
}
