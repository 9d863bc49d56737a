/**
 * Short texts by key, which the servers of one CA share: ACME's accounts and orders, and the latest CRL. A key has up
 * to 100 ASCII letters, digits, `-`, `_`, `.` and `/`. A text that has expired counts as absent.
 */
export interface CaState {
  get(key: string): Promise<string | undefined>;
  /**
   * Puts `value` in the place of `expected`, where `undefined` stands for no text, and says whether `expected` was
   * there. It is one step for all who share the state, and is durable when its promise resolves.
   */
  swap(
    key: string,
    expected: string | undefined,
    value: string | undefined,
    options?: { readonly expires?: Date },
  ): Promise<boolean>;
  /** Frees the room of the texts that have expired. */
  purge(): Promise<void>;
  /** All that has not expired, for moving it elsewhere. */
  entries(): AsyncIterable<StateEntry>;
}

export interface StateEntry {
  readonly key: string;
  readonly value: string;
  readonly expires?: Date;
}

export const isLive = ({ expires }: StateEntry): boolean => !expires || expires > new Date();

/**
 * A {@link CaState} in memory, for one process.
 *
 * @example
 * await memoryState().swap('greeting', undefined, 'hello'); // true
 */
export function memoryState(): CaState {
  const entries = new Map<string, StateEntry>();
  function current(key: string): string | undefined {
    const entry = entries.get(key);
    return entry && isLive(entry) ? entry.value : undefined;
  }
  return {
    get: async (key) => current(key),
    async swap(key, expected, value, { expires } = {}) {
      if (current(key) !== expected) return false;
      if (value === undefined) entries.delete(key);
      else entries.set(key, { key, value, expires });
      return true;
    },
    async purge() {
      for (const entry of entries.values()) if (!isLive(entry)) entries.delete(entry.key);
    },
    async *entries() {
      yield* [...entries.values()].filter(isLive);
    },
  };
}
