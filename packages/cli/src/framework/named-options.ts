import { concatBytes, encodeUtf8, fromHex } from '@cipherbay/core/bytes';
import { suggest } from '@cipherbay/core/internal';
import { isWholeNumber, splitOption, usageError } from './command.ts';

/** The `name:value` arguments of a flag such as `-macopt`. One that nothing asks for is an error, never ignored. */
export class NamedOptions {
  readonly #flag: string;
  readonly #given: [name: string, value: string][];
  readonly #asked = new Set<string>();

  /** `shorthands` are flags that stand for an option of the same name, such as `-digest`. */
  constructor(flag: string, texts: readonly string[], shorthands: Record<string, string | undefined> = {}) {
    this.#flag = flag;
    this.#given = texts.map((text) => splitOption(flag, text)).map(([name, value]) => [name.toLowerCase(), value]);
    for (const [name, value] of Object.entries(shorthands)) if (value !== undefined) this.#given.push([name, value]);
  }

  #find(names: readonly string[]): [name: string, value: string][] {
    for (const name of names) this.#asked.add(name);
    return this.#given.filter(([name]) => names.includes(name));
  }

  #allBytes(names: readonly string[]): Uint8Array[] {
    const found = this.#find(names.flatMap((name) => [name, `hex${name}`]));
    return found.map(([name, value]) => (names.includes(name) ? encodeUtf8(value) : fromHex(value)));
  }

  /** The last value under any of these names. */
  text(...names: string[]): string | undefined {
    return this.#find(names).at(-1)?.[1];
  }

  /** The last value, given as `name:text` or `hexname:digits`. */
  bytes(...names: string[]): Uint8Array | undefined {
    return this.#allBytes(names).at(-1);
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

  /** The last value under any of these names, which is one of `choices` in any letter case. */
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
