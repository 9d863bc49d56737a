// One HTTP exchange, bounded in time and in size.

import { type Awaitable, CipherbayError } from '@cipherbay/core';
import { fromReadableStream, readAll, type Source } from '@cipherbay/core/bio';
import { messageOf, type OptionNames, throwIfAborted } from '@cipherbay/core/internal';

/** A POST if it has a body, and else a GET. */
export interface HttpRequest {
  readonly url: URL;
  readonly headers: Headers;
  readonly body?: Uint8Array;
  /** Fires when the exchange is over, for whatever reason. The transport must then let go of its connection. */
  readonly signal: AbortSignal;
}

/** What carries a request. By default that is `fetch`. It follows no redirect. `header` takes a name in lower case. */
export type HttpTransport = (request: HttpRequest) => Promise<{
  readonly status: number;
  readonly body?: Source;
  readonly header?: (name: string) => string | undefined;
}>;

export interface HttpOptions {
  readonly headers?: Readonly<Record<string, string>> | [name: string, value: string][];
  /** Milliseconds for the whole exchange. */
  readonly timeout?: number;
  /** The most bytes in the answer. */
  readonly maxSize?: number;
  readonly transport?: HttpTransport;
  readonly signal?: AbortSignal;
}

export const HTTP_NAMES: OptionNames<HttpOptions> = {
  headers: ['object', 'array'],
  timeout: 'number',
  maxSize: 'number',
  transport: 'function',
  signal: 'signal',
};

/** Timers overflow past this. */
export const MAX_TIMEOUT = 2 ** 31 - 1;

const REDIRECTS = new Set([301, 302, 303, 307, 308]);

const fetchTransport: HttpTransport = async ({ url, headers, body, signal }) => {
  const method = body ? 'POST' : 'GET';
  const response = await fetch(url, {
    method,
    headers,
    body: body && new Uint8Array(body),
    signal,
    redirect: 'manual',
  });
  return {
    status: response.status,
    body: response.body ? fromReadableStream(response.body) : undefined,
    header: (name) => response.headers.get(name) ?? undefined,
  };
};

/** The address, without any user name and password. */
export function httpUrl(address: string | URL): URL {
  const url = URL.canParse(String(address)) ? new URL(address) : undefined;
  if (url?.protocol !== 'http:' && url?.protocol !== 'https:')
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the address is not an http: or https: URL');
  return Object.assign(url, { username: '', password: '', hash: '' });
}

export function httpHeaders(headers: HttpOptions['headers']): Headers {
  try {
    return new Headers(headers);
  } catch {
    // The platform's message quotes the value, which may be a credential.
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the name or value of an HTTP header has a forbidden character');
  }
}

interface DownloadOptions extends HttpOptions {
  readonly timeout: number;
  readonly maxSize: number;
  readonly body?: Uint8Array;
  /** None by default. The same request goes to each address. */
  readonly maxRedirects?: number;
  readonly allowUrl?: (url: URL) => Awaitable<boolean>;
}

export interface HttpAnswer {
  readonly status: number;
  readonly bytes?: Uint8Array;
  readonly header: (name: string) => string | undefined;
}

/** One request, whose connection is let go at its end. */
async function exchange(
  request: HttpRequest,
  { transport = fetchTransport, maxSize }: DownloadOptions,
  readsAnyBody = false,
): Promise<HttpAnswer> {
  const ending = new AbortController();
  request.signal.addEventListener('abort', () => ending.abort());
  try {
    const { status, body, header = () => undefined } = await transport({ ...request, signal: ending.signal });
    const bytes = body && (status === 200 || readsAnyBody) ? await readAll(body, { maxSize }) : undefined;
    return { status, header, bytes };
  } finally {
    ending.abort();
  }
}

async function follow(request: HttpRequest, options: DownloadOptions): Promise<Uint8Array> {
  const { allowUrl, maxRedirects = 0 } = options;
  for (let { url } = request, redirects = 0; ; redirects++) {
    // Only `true` counts, and the hook gets a copy, so that what it saw is what is contacted.
    const isAllowed: unknown = !allowUrl || (await allowUrl(new URL(url)));
    if (isAllowed !== true) throw new CipherbayError('ERR_INVALID_ARGUMENT', `allowUrl does not allow ${url.href}`);
    throwIfAborted(request.signal);
    const { status, bytes, header } = await exchange({ ...request, url }, options);
    const location = header('location');
    if (bytes) return bytes;
    if (!REDIRECTS.has(status) || location === undefined || maxRedirects === 0)
      throw new Error(`HTTP status ${status}`);
    if (redirects === maxRedirects) throw new CipherbayError('ERR_LIMIT', `more than ${maxRedirects} redirects`);
    url = httpUrl(URL.canParse(location, url.href) ? new URL(location, url) : '');
  }
}

/** The body of the answer, whose status must be 200. */
export const download = (address: string | URL, options: DownloadOptions): Promise<Uint8Array> =>
  bounded(address, options, (request) => follow(request, options));

/** The answer, whatever its status. No redirect is followed. */
export const sendRequest = (address: string | URL, options: DownloadOptions): Promise<HttpAnswer> =>
  bounded(address, options, (request) => exchange(request, options, true));

async function bounded<T>(
  address: string | URL,
  options: DownloadOptions,
  run: (request: HttpRequest) => Promise<T>,
): Promise<T> {
  const { timeout, body } = options;
  const [url, headers] = [httpUrl(address), httpHeaders(options.headers)];
  throwIfAborted(options.signal);
  const ending = new AbortController();
  const end = (): void => ending.abort();
  const timer = setTimeout(end, Math.min(timeout, MAX_TIMEOUT));
  options.signal?.addEventListener('abort', end);
  try {
    return await run({ url, headers, body, signal: ending.signal });
  } catch (cause) {
    throwIfAborted(options.signal);
    if (ending.signal.aborted)
      throw new CipherbayError('ERR_TIMEOUT', `${url.host} did not answer within ${timeout / 1000} s`, { cause });
    const problem = messageOf(cause instanceof TypeError ? (cause.cause ?? cause) : cause);
    const code = cause instanceof CipherbayError ? cause.code : 'ERR_IO';
    throw new CipherbayError(code, `the request to ${url.host} failed: ${problem}`, { cause });
  } finally {
    clearTimeout(timer);
    options.signal?.removeEventListener('abort', end);
    end();
  }
}
