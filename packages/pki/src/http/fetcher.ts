// What the fetchers of issuers, CRLs and OCSP responses share: bounded downloads, and a cache of what they gave.

import { type Awaitable, CipherbayError } from '@cipherbay/core';
import { checkOptionNames, type OptionNames, throwIfAborted } from '@cipherbay/core/internal';
import type { GeneralName } from '../names/general-name.ts';
import { download, type HttpOptions, httpUrl } from './download.ts';

export interface FetcherOptions extends Omit<HttpOptions, 'headers'> {
  /** Asked before each request, also after a redirect. Only `true` lets it go out. By default every one does. */
  readonly allowUrl?: (url: URL) => Awaitable<boolean>;
  /** For how long an answer is kept, at most: an hour by default. With 0 nothing is kept. */
  readonly cacheSeconds?: number;
  /** The most bytes that are kept, beside the latest answer: 64 MiB by default. */
  readonly maxCacheSize?: number;
  /** Told of each address that gave nothing of use. That is no error for the verification, which goes on without. */
  readonly onError?: (error: CipherbayError, url: string) => void;
}

const FETCHER_NAMES: OptionNames<FetcherOptions> = {
  allowUrl: 'function',
  cacheSeconds: 'number',
  maxCacheSize: 'number',
  onError: 'function',
  timeout: 'number',
  maxSize: 'number',
  transport: 'function',
  signal: 'signal',
};

const MAX_ADDRESSES = 4;
const MAX_REDIRECTS = 5;
/** A server that is down then delays one verification in this time, and not every one. */
const RETRY_MS = 10_000;
/** What an entry counts for besides its answer, so that failures cannot pile up either. */
const ENTRY_SIZE = 4096;

/** The first few HTTP addresses among some names. */
export function httpAddresses(names: readonly GeneralName[]): string[] {
  const urls = names.flatMap(({ type, value }) => (type === 'uri' && /^https?:\/\//i.test(value) ? [value] : []));
  return [...new Set(urls)].slice(0, MAX_ADDRESSES);
}

export interface Fetched<T> {
  readonly value: T;
  readonly size: number;
  /** When to ask again, in milliseconds since 1970, if that is before the cache's own limit. */
  readonly until?: number;
}

/** Nothing, if the address gave nothing of use. */
type Load<T> = (previous: T | undefined) => Promise<Fetched<T> | undefined>;

interface Entry<T> {
  readonly kept: Fetched<T> | undefined;
  readonly until: number;
}

function checkOptions(options: FetcherOptions, more: object): void {
  checkOptionNames('fetcher', options, FETCHER_NAMES, more);
  for (const name of ['timeout', 'maxSize', 'cacheSeconds', 'maxCacheSize'] as const) {
    if (!((options[name] ?? 0) >= 0))
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `the option ${name} must not be negative`);
  }
}

export class Fetcher<T> {
  readonly #options: FetcherOptions;
  readonly #maxSize: number;
  /** The least recently used comes first. */
  readonly #entries = new Map<string, Entry<T>>();
  readonly #loading = new Map<string, Promise<T | undefined>>();
  #size = 0;

  /** `more` has the names of the options that the caller takes besides. */
  constructor(options: FetcherOptions, defaultMaxSize: number, more: object = {}) {
    checkOptions(options, more);
    this.#options = options;
    this.#maxSize = options.maxSize ?? defaultMaxSize;
  }

  /** What `read` makes of the answer at an address. A failure of either is reported, and gives nothing. */
  async ask<R>(
    address: string,
    read: (bytes: Uint8Array) => Awaitable<R>,
    request: Pick<HttpOptions, 'headers'> & { readonly body?: Uint8Array } = {},
  ): Promise<R | undefined> {
    const { timeout = 10_000, transport, signal, allowUrl } = this.#options;
    const limits = { timeout, maxSize: this.#maxSize, maxRedirects: MAX_REDIRECTS };
    try {
      return await read(await download(httpUrl(address), { ...request, ...limits, transport, signal, allowUrl }));
    } catch (error) {
      this.report(error, address);
      return undefined;
    }
  }

  report(error: unknown, address: string): void {
    throwIfAborted(this.#options.signal);
    if (!(error instanceof CipherbayError)) throw error;
    this.#options.onError?.(error, address);
  }

  /** What is kept under the key, even if it is due to be fetched again. */
  kept(key: string): T | undefined {
    return this.#entries.get(key)?.kept?.value;
  }

  /** Callers that come during a load share it. If it fails, the earlier answer stands, so no revocation is forgotten. */
  async get(key: string, load: Load<T>): Promise<T | undefined> {
    const entry = this.#entries.get(key);
    if (entry && Date.now() < entry.until) return this.#keep(key, entry);
    if (!this.#loading.has(key)) {
      const loading = this.#load(key, entry?.kept, load).finally(() => this.#loading.delete(key));
      this.#loading.set(key, loading);
    }
    return this.#loading.get(key);
  }

  async #load(key: string, previous: Fetched<T> | undefined, load: Load<T>): Promise<T | undefined> {
    const { cacheSeconds = 3600 } = this.#options;
    const fetched = await load(previous?.value);
    if (cacheSeconds === 0) return fetched?.value;
    const now = Date.now();
    const due = Math.max(fetched ? (fetched.until ?? Infinity) : 0, now + RETRY_MS);
    return this.#keep(key, { kept: fetched ?? previous, until: Math.min(due, now + 1000 * cacheSeconds) });
  }

  #keep(key: string, entry: Entry<T>): T | undefined {
    const { maxCacheSize = 2 ** 26 } = this.#options;
    this.#forget(key);
    for (const oldest of this.#entries.keys()) {
      if (this.#size <= maxCacheSize) break;
      this.#forget(oldest);
    }
    this.#entries.set(key, entry);
    this.#size += sizeOf(key, entry);
    return entry.kept?.value;
  }

  #forget(key: string): void {
    const entry = this.#entries.get(key);
    if (entry) this.#size -= sizeOf(key, entry);
    this.#entries.delete(key);
  }
}

const sizeOf = (key: string, { kept }: Entry<unknown>): number => ENTRY_SIZE + key.length + (kept?.size ?? 0);
