import { checkArgument, checkOptions } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import { decodeText } from '../pem/index.ts';
import { Config, type Environment } from './config.ts';
import { FlawedConfig } from './flawed-config.ts';
import { expandValue, stripComment } from './value.ts';

const MAX_INCLUDE_DEPTH = 16;
const MAX_INCLUDED_FILES = 1024;

export interface ConfigFile {
  readonly name: string;
  readonly contents: string | Uint8Array;
}

export interface ParseConfigOptions {
  /** The file's name, for messages. */
  readonly source?: string;
  /** What `$ENV::` reads. It is empty by default. */
  readonly env?: Environment;
  /** Returns the files that an `.include` path stands for. Without it, `.include` is an error. */
  readonly include?: (path: string) => readonly ConfigFile[];
}

type ConfigClass<Result> = new (...args: ConstructorParameters<typeof Config>) => Result;

/** Lines with their continuations joined, each with the number of its first line. */
function* logicalLines(text: string): Generator<[string, number]> {
  let joined = '';
  let first = 1;
  for (const [index, line] of [...text.split(/\r*\n|\r/), ''].entries()) {
    const continues = line.endsWith('\\') && !line.endsWith('\\\\');
    joined += continues ? line.slice(0, -1) : line;
    if (continues) continue;
    yield [joined, first];
    [joined, first] = ['', index + 2];
  }
}

const isAbsolute = (path: string): boolean => /^(?:[a-z]:)?[/\\]/i.test(path);

class Parser<Result extends Config> {
  readonly config: Result;
  readonly #options: ParseConfigOptions;
  readonly #sections = new Map([['default', new Map<string, string>()]]);
  #section = 'default';
  /** The setting that the current line assigns. */
  #target: { section: string; name: string } | undefined;
  #where = '';
  #included = 0;
  #dollarInNames = false;
  #absoluteIncludes = false;
  #includeFolder: string | undefined;

  constructor(name: string, options: ParseConfigOptions, kind: ConfigClass<Result>) {
    this.config = new kind(name, this.#sections, options.env);
    this.#options = options;
  }

  read({ name, contents }: ConfigFile, depth: number): void {
    const text = typeof contents === 'string' ? contents.replace(/^\uFEFF/, '') : decodeText(contents);
    for (const [raw, number] of logicalLines(text)) {
      this.#where = `${name}, line ${number}`;
      this.#target = undefined;
      try {
        this.#line(stripComment(raw).trim(), typeof contents !== 'string', depth);
      } catch (error) {
        this.#tolerate(error);
      }
    }
  }

  #line(line: string, wasBytes: boolean, depth: number): void {
    // These are what the euro sign, dashes and quotation marks of Windows' code pages become in Latin-1.
    if (wasBytes && /[\x80-\x9f]/.test(line))
      this.#fail('the text is neither UTF-8 nor Latin-1; save the file as UTF-8');
    const directive = /^\.(include|pragma)(?:\s*=\s*|\s+)(.*)$/s.exec(line);
    if (directive?.[1] === 'include') this.#include(this.#expand(directive[2]!), depth);
    else if (directive) this.#pragma(directive[2]!);
    else if (line.startsWith('[')) this.#header(line);
    else if (line) this.#assignment(line);
  }

  #tolerate(error: unknown): void {
    if (!(this.config instanceof FlawedConfig)) throw error;
    const { section = this.#section, name } = this.#target ?? {};
    if (name !== undefined) this.#valuesOf(section).delete(name);
    this.config.note({ section, name, error });
  }

  #fail(why: string): never {
    throw new CipherbayError('ERR_CONFIG', `${this.#where}: ${why}`);
  }

  #expand(text: string, home = this.#section): string {
    return expandValue(text, {
      dollarInNames: this.#dollarInNames,
      lookUp: (section, name) => this.config.get(section ?? home, name),
      fail: (why) => this.#fail(why),
    });
  }

  #valuesOf(section: string): Map<string, string> {
    if (!this.#sections.has(section)) this.#sections.set(section, new Map());
    return this.#sections.get(section)!;
  }

  #header(line: string): void {
    const close = line.indexOf(']');
    const previous = this.#section;
    // What follows a header that cannot be read must not join the section before it.
    this.#section = line;
    if (close < 0) this.#fail('a section header lacks its closing ]');
    this.#section = this.#expand(line.slice(1, close).trim(), previous);
    this.#valuesOf(this.#section);
  }

  #assignment(line: string): void {
    const equals = line.indexOf('=');
    const target = line.slice(0, equals).trimEnd();
    if (equals < 0 || /(?<!\\)\s/.test(target)) this.#fail('expected "name = value"');
    const colons = target.indexOf('::');
    const section = colons < 0 ? this.#section : target.slice(0, colons);
    const name = colons < 0 ? target : target.slice(colons + 2);
    this.#target = { section, name };
    const value = this.#expand(line.slice(equals + 1).trimStart(), section);
    const values = this.#valuesOf(section);
    values.delete(name);
    values.set(name, value);
  }

  #pragma(text: string): void {
    const colon = text.indexOf(':');
    if (colon <= 0) this.#fail('expected ".pragma name:value"');
    const [name, value] = [text.slice(0, colon).trim(), text.slice(colon + 1).trim()];
    const onOrOff = (): boolean =>
      /^(?:on|true|off|false)$/i.test(value)
        ? /^(?:on|true)$/i.test(value)
        : this.#fail(`pragma ${name} takes on or off`);
    // config(5) has unknown pragmas passed over, so that newer files still load.
    if (name === 'dollarid') this.#dollarInNames = onOrOff();
    else if (name === 'abspath') this.#absoluteIncludes = onOrOff();
    else if (name === 'includedir') this.#includeFolder = value;
  }

  #include(written: string, depth: number): void {
    const { include, env } = this.#options;
    const folder = env?.OPENSSL_CONF_INCLUDE ?? this.#includeFolder;
    const path = folder === undefined || isAbsolute(written) ? written : `${folder}/${written}`;
    if (!include) this.#fail('.include cannot be used here, because no way to read files was given');
    if (this.#absoluteIncludes && !isAbsolute(path)) this.#fail(`.include ${path} is not an absolute path`);
    if (depth >= MAX_INCLUDE_DEPTH)
      this.#fail(`.include is nested more than ${MAX_INCLUDE_DEPTH} deep; does a file include itself?`);
    for (const file of include(path)) {
      if (++this.#included > MAX_INCLUDED_FILES) this.#fail(`more than ${MAX_INCLUDED_FILES} files are included`);
      this.read(file, depth + 1);
    }
  }
}

/**
 * Reads OpenSSL's config syntax, config(5). Bytes may be in any encoding that `decodeText` detects.
 *
 * @example
 * parseConfig('dir = /srv\n[ca]\nkey = $dir/ca.key').get('ca', 'key'); // '/srv/ca.key'
 */
export function parseConfig(contents: string | Uint8Array, options: ParseConfigOptions = {}): Config {
  checkArgument(contents, 'contents', 'string', 'bytes');
  checkOptions(options, { source: 'string', env: 'object', include: 'function' });
  return parseInto(Config, contents, options);
}

/** {@link parseConfig} for a class of config. A {@link FlawedConfig} takes note of bad lines, and the rest is read. */
export function parseInto<Result extends Config>(
  kind: ConfigClass<Result>,
  contents: string | Uint8Array,
  options: ParseConfigOptions,
): Result {
  const name = options.source ?? 'the config';
  const parser = new Parser(name, options, kind);
  parser.read({ name, contents }, 0);
  return parser.config;
}
