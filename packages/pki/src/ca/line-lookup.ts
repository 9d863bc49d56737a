/** After this many searches of the text, a table is cheaper. */
const MAX_SEARCHES = 16;

/** The line that starts at `at`, in text that ends with a newline. */
export const lineAt = (text: string, at: number): string => text.slice(at, text.indexOf('\n', at));

export function* lineStarts(text: string): Generator<number> {
  for (let at = 0; at < text.length; at = text.indexOf('\n', at) + 1) yield at;
}

/**
 * Finds lines by a key. A command that asks once pays for one search, and a responder or a batch that asks often
 * gets a table.
 */
export class LineLookup {
  readonly #text: string;
  readonly #keyOf: (line: string) => string | undefined;
  #table: Map<string | undefined, number[]> | undefined;
  /** What each search found. The text never changes. */
  readonly #searched = new Map<string, number[]>();

  constructor(text: string, keyOf: (line: string) => string | undefined) {
    this.#text = text;
    this.#keyOf = keyOf;
  }

  /** Where the lines with this key start. The global `hint` matches in each of them, and may match in others. */
  find(key: string, hint: () => RegExp): readonly number[] {
    const known = this.#searched.get(key);
    if (known) return known;
    if (this.#searched.size === MAX_SEARCHES) return (this.#table ??= this.#tabulate()).get(key) ?? [];
    const [text, pattern, found] = [this.#text, hint(), [] as number[]];
    for (let match; (match = pattern.exec(text)); pattern.lastIndex = text.indexOf('\n', match.index) + 1) {
      const at = text.lastIndexOf('\n', match.index) + 1;
      if (this.#keyOf(lineAt(text, at)) === key) found.push(at);
    }
    this.#searched.set(key, found);
    return found;
  }

  #tabulate(): Map<string | undefined, number[]> {
    const table = new Map<string | undefined, number[]>();
    for (const at of lineStarts(this.#text)) {
      const key = this.#keyOf(lineAt(this.#text, at));
      if (!table.get(key)?.push(at)) table.set(key, [at]);
    }
    return table;
  }
}
