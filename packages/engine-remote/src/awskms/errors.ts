// The SDK's errors hold the signed request, so none is kept as a cause.

import { CipherbayError, type ErrorCode } from '@cipherbay/core';
import { PassingFault } from '../service/calls.ts';
import { isTlsFailure, rootCause } from '../service/environment.ts';
import { quoted } from '../service/messages.ts';

interface SdkError extends Partial<Error> {
  readonly $metadata?: { readonly httpStatusCode?: number; readonly attempts?: number };
}

const THROTTLING = /^(?:Throttling|TooManyRequests|RequestLimitExceeded)/;
/** The services' texts for these quote the request, with its session token. */
const BAD_CREDENTIALS = /Signature|UnrecognizedClient|InvalidClientToken|ExpiredToken|Authentication/;
const CONNECTION = /^(?:E[A-Z_]+|UND_ERR\w+)$|TimeoutError/;

const REMEDIES: Partial<Record<string, string>> = {
  AccessDeniedException: "check the key's policy and the caller's",
  DisabledException: 'enable the key',
  CredentialsProviderError: 'set AWS_PROFILE, or AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY',
};

/** KMS will not do it. `exception` is its name for the reason. */
export class Refusal extends CipherbayError {
  readonly exception: string;

  constructor(code: ErrorCode, message: string, exception: string) {
    super(code, message);
    this.exception = exception;
  }
}

export const isRefusal = (error: unknown, ...exceptions: readonly string[]): boolean =>
  error instanceof Refusal && exceptions.includes(error.exception);

/** Takes out what looks like an access key or a session token. */
const scrubbed = (text: string): string => quoted(text.replaceAll(/\bA[KS]IA\w{12,}|[\w+/=]{80,}/g, '...'));

export function kmsError(action: string, error: unknown): CipherbayError {
  if (error instanceof CipherbayError) return error;
  const { name = 'Error', message = '', $metadata = {} } = (error ?? {}) as SdkError;
  const { httpStatusCode: status = 0, attempts = 1 } = $metadata;
  const { code } = rootCause(error);
  // A client of the caller's has retried by its own rules, and a second CreateKey could make a second key.
  const isThrottled = THROTTLING.test(name) || status === 429;
  const mayRepeat = attempts === 1 && (action !== 'CreateKey' || isThrottled || code === 'ECONNREFUSED');
  const Fault = mayRepeat ? PassingFault : CipherbayError;
  if (BAD_CREDENTIALS.test(name))
    return new Refusal(
      'ERR_KEY_OPERATION',
      `AWS KMS refused the credentials (${quoted(name)}); renew or correct them`,
      name,
    );
  const said = scrubbed(name === 'Error' ? message || code : `${name}: ${message}`);
  if (isTlsFailure(code)) return new CipherbayError('ERR_TLS_CERTIFICATE', `cannot trust AWS KMS: ${said}`);
  if (CONNECTION.test(code) || CONNECTION.test(name)) return new Fault('ERR_IO', `cannot reach AWS KMS: ${said}`);
  if (isThrottled || status >= 500)
    return new Fault('ERR_KEY_OPERATION', `AWS KMS cannot serve ${action} now: ${said}`);
  const remedy = /region is missing/i.test(message) ? 'set AWS_REGION, or name the key by its ARN' : REMEDIES[name];
  const text = `AWS KMS ${status ? 'refused' : 'cannot be asked for'} ${action}: ${said}${remedy ? `; ${remedy}` : ''}`;
  return new Refusal(name === 'NotFoundException' ? 'ERR_NOT_FOUND' : 'ERR_KEY_OPERATION', text, name);
}
