// Time stamps over HTTP, RFC 3161 section 3.4.

import type { Registry } from '@cipherbay/core';
import { checkOptionNames } from '@cipherbay/core/internal';
import { download, HTTP_NAMES, httpHeaders, type HttpOptions, httpUrl } from '../../http/download.ts';
import type { Stamped } from '../../timestamp-messages/imprint.ts';
import {
  MAX_MESSAGE_SIZE,
  REQUEST_NAMES,
  requestMaker,
  type TimestampRequestOptions,
} from '../../timestamp-messages/request.ts';
import { TimestampResponse, tokenIn } from '../../timestamp-messages/response.ts';
import type { TimestampToken } from '../../timestamp-messages/token.ts';
import { checkAnswers, checkToken } from './verify-stamp.ts';

/** An authority, and how to ask it. By default the exchange may take 30 seconds and 1 MiB. */
export interface TimestampSource extends HttpOptions, Omit<TimestampRequestOptions, keyof Stamped> {
  readonly url: string | URL;
}

/** Checks the options at once, and returns what gets a token that answers its request and that its signer signed. */
export function stampSource(
  registry: Registry,
  source: string | URL | TimestampSource,
  outerSignal?: AbortSignal,
): (stamped: Stamped) => Promise<TimestampToken> {
  const options = typeof source === 'string' || source instanceof URL ? { url: source } : source;
  checkOptionNames('time stamp', options, { ...REQUEST_NAMES, ...HTTP_NAMES, url: true });
  const { timeout = 30_000, maxSize = MAX_MESSAGE_SIZE, transport, signal = outerSignal } = options;
  const [url, headers, makeRequest] = [
    httpUrl(options.url),
    httpHeaders(options.headers),
    requestMaker(registry, options),
  ];
  if (!headers.has('content-type')) headers.set('content-type', 'application/timestamp-query');
  return async (stamped) => {
    const request = await makeRequest(stamped);
    const exchange = { headers: [...headers], body: request.der, timeout, maxSize, transport, signal };
    const token = tokenIn(new TimestampResponse(await download(url, exchange)));
    checkAnswers(token, request);
    // A damaged token would otherwise be found only when it is needed, and can no longer be replaced.
    if (request.wantsCertificates)
      await checkToken(registry, token, {
        unsafeSkipChain: true,
        unsafeAllowWeak: options.unsafeAllowWeakDigest,
        signal,
      });
    return token;
  };
}
