import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkOptionNames, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import { stampSource, type TimestampSource } from '../cms/signed/fetch-stamp.ts';
import {
  AUTHORITY_NAMES,
  type AuthorityOptions,
  checkAnswers,
  checkImprint,
  checkToken,
  type VerifiedTimestamp,
} from '../cms/signed/verify-stamp.ts';
import { HTTP_NAMES } from '../http/download.ts';
import type { Stamped } from '../timestamp-messages/imprint.ts';
import { REQUEST_NAMES, STAMPED_NAMES, TimestampRequest } from '../timestamp-messages/request.ts';
import { TimestampResponse, tokenIn } from '../timestamp-messages/response.ts';
import { TimestampToken } from '../timestamp-messages/token.ts';
import { checkVerifyOptions } from '../verify/check-options.ts';
import type { VerifyOptions } from '../verify/options.ts';
import { withSources, type WithSources } from '../x509/sources.ts';

export interface FetchTimestampOptions extends TimestampSource, Stamped {}

/**
 * Asks an authority for a time stamp over HTTP. The token is checked against the request and against its own signer,
 * but whether that signer is trusted is for `verifyTimestamp` to say. A refusal is `ERR_TIMESTAMP_AUTHORITY`.
 *
 * @example
 * const token = await fetchTimestamp(registry, { url: 'http://tsa.example.com', data: fileSource('release.tar') });
 * await writeFile('release.tst', token.der);
 */
export async function fetchTimestamp(registry: Registry, options: FetchTimestampOptions): Promise<TimestampToken> {
  checkRegistry('fetchTimestamp', registry);
  checkArgument(options, 'options', 'object');
  checkOptionNames('time stamp', options, { ...REQUEST_NAMES, ...HTTP_NAMES, ...STAMPED_NAMES, url: true });
  const { data, hash, ...source } = options;
  return stampSource(registry, source)({ data, hash });
}

/** Give `data`, `hash` or `request`, to say what the stamp must be about. */
export interface VerifyTimestampOptions extends AuthorityOptions, Stamped {
  readonly trust: VerifyOptions['trust'];
  /** The request that was sent. The stamp must have its imprint, its nonce and its policy. */
  readonly request?: TimestampRequest;
}

/**
 * Checks that a token, or the token in a response, is about the data and is signed by a trusted authority. The chain is
 * judged as at `time`, which is now by default. It throws `ERR_BAD_SIGNATURE`, `ERR_UNTRUSTED` or `ERR_INSECURE`.
 *
 * @example
 * const { time } = await verifyTimestamp(registry, await readFile('release.tst'), { trust, data: fileSource('release.tar') });
 */
export async function verifyTimestamp(
  registry: Registry,
  stamp: TimestampToken | TimestampResponse | Uint8Array,
  given: WithSources<VerifyTimestampOptions>,
): Promise<VerifiedTimestamp> {
  checkRegistry('verifyTimestamp', registry);
  checkOptions(given, { request: 'object' });
  checkArgument(stamp, 'stamp', TimestampToken, TimestampResponse, 'bytes');
  const options = await withSources<VerifyTimestampOptions>(registry, given);
  checkVerifyOptions(options, { ...AUTHORITY_NAMES, ...STAMPED_NAMES, request: true });
  const { request, data, hash, trust, intermediates = [] } = options;
  if (!trust)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'pass trust: the certificates that the authority must lead to');
  if (request !== undefined && !(request instanceof TimestampRequest))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the option request must be a TimestampRequest');
  const token = tokenIn(stamp);
  if (request) checkAnswers(token, request);
  const stamped = request && (data ?? hash) === undefined ? { hash: request.imprint.hash } : { data, hash };
  await checkImprint(registry, token, stamped, options);
  // An iterator would serve only the first certificate that could be the signer's.
  const lists = { trust: Symbol.iterator in trust ? [...trust] : trust, intermediates: [...intermediates] };
  return checkToken(registry, token, { ...options, ...lists });
}
