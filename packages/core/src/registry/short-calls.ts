import type { Selected } from './preferences.ts';

/** The short calls that an algorithm gets before another engine is loaded for them. A brief run never pays for that. */
const BUSY = 2000;
/** Calls on at most this many bytes count towards being busy. */
const SHORT = 512;

/** An engine that is quicker on inputs of at most `limit` bytes. */
export type Shortcut<T> = Selected<T> & { readonly limit: number };

/** Diverts one algorithm's short one-shot calls from an engine whose calls are costly, once there have been many. */
export class ShortCalls<T> {
  readonly #find: () => Shortcut<T> | undefined;
  #untilBusy = BUSY;
  #shortcut: Shortcut<T> | undefined;

  constructor(find: () => Shortcut<T> | undefined) {
    this.#find = find;
  }

  /** Where the next call on `length` bytes will go, unless that is the usual engine. */
  peek(length: number): Selected<T> | undefined {
    return this.#shortcut && length <= this.#shortcut.limit ? this.#shortcut : undefined;
  }

  /** Counts a call, and returns the implementation for it unless that is the usual one. */
  take(length: number): T | undefined {
    if (this.#untilBusy === 0) return this.peek(length)?.implementation;
    if (length <= SHORT && --this.#untilBusy === 0) this.#shortcut = this.#find();
    return undefined;
  }
}
