import { concatBytes, encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { suggest } from '@cipherbay/core/internal';
import { type GivenFlag, isWholeNumber, splitOption, usageError } from './command.ts';

/** The `name:value` arguments of a flag such as `-macopt`. One that nothing asks for is an error, never ignored. */
export class NamedOptions {
  readonly #flag: string;
  readonly #given: [name: string, value: string][];
  readonly #asked = new Set<string>();
  /** Which of an option's values counts, as an index. */
  #winner = -1;

  /** `shorthands` are flags that stand for an option of the same name, such as `-digest`. */
  constructor(flag: string, texts: readonly string[], shorthands: Record<string, string | undefined> = {}) {
    this.#flag = flag;
    this.#given = texts.map((text) => splitOption(flag, text)).map(([name, value]) => [name.toLowerCase(), value]);
    for (const [name, value] of Object.entries(shorthands)) if (value !== undefined) this.#given.push([name, value]);
  }

  /**
   * The options of `mac` and `kdf`, where OpenSSL takes the first value of a name and not the last. A shorthand counts
   * in the place where it was last typed.
   */
  static firstTyped(flag: string, given: readonly GivenFlag[], shorthands: readonly string[]): NamedOptions {
    const texts = given.flatMap(({ name, value }, at) => {
      if (name === flag) return [String(value)];
      return shorthands.includes(name) && given.findLastIndex((it) => it.name === name) === at
        ? [`${name}:${value}`]
        : [];
    });
    const options = new NamedOptions(flag, texts);
    options.#winner = 0;
    return options;
  }

  #find(names: readonly string[]): [name: string, value: string][] {
    for (const name of names) this.#asked.add(name);
    return this.#given.filter(([name]) => names.includes(name));
  }

  #allBytes(names: readonly string[]): Uint8Array[] {
    const found = this.#find(names.flatMap((name) => [name, `hex${name}`]));
    return found.map(([name, value]) => (names.includes(name) ? encodeUtf8(value) : fromHex(value)));
  }

  /** The value under any of these names. */
  text(...names: string[]): string | undefined {
    return this.#find(names).at(this.#winner)?.[1];
  }

  /** The value, given as `name:text` or `hexname:digits`. */
  bytes(...names: string[]): Uint8Array | undefined {
    return this.#allBytes(names).at(this.#winner);
  }

  /** Like {@link bytes}, for an option whose every use adds to its value. */
  joinedBytes(...names: string[]): Uint8Array {
    return concatBytes(this.#allBytes(names));
  }

  integer(name: string): number | undefined {
    const text = this.text(name);
    if (text === undefined) return undefined;
    if (!isWholeNumber(text)) throw usageError(`-${this.#flag} ${name} takes a whole number, not "${text}"`);
    return Number(text);
  }

  /** The value under any of these names, which is one of `choices` in any letter case. */
  choice<const Choice extends string>(choices: readonly Choice[], ...names: string[]): Choice | undefined {
    const text = this.text(...names);
    const choice = choices.find((known) => known.toLowerCase() === text?.toLowerCase());
    if (text === undefined || choice) return choice;
    throw usageError(`-${this.#flag} ${names[0]} is one of ${choices.join(', ')}, not "${text}"`);
  }

  /** An option that is 0 or 1. */
  boolean(name: string): boolean | undefined {
    const value = this.integer(name);
    return value === undefined ? undefined : value !== 0;
  }

  /** For the right of `??`, where an option must be given. */
  missing(name: string): never {
    throw usageError(`-${this.#flag} ${name}:VALUE is needed`);
  }

  /** Refuses any option that was not asked for. */
  finish(algorithm: string): void {
    const [name] = this.#given.find(([given]) => !this.#asked.has(given)) ?? [];
    if (name === undefined) return;
    const hint = suggest(name, [...this.#asked]) || `; it takes ${[...this.#asked].join(', ') || 'none'}`;
    throw usageError(`${algorithm} has no option "${name}"${hint}`);
  }
}
