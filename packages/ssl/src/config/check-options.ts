import { CipherbayError } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { checkVerifyOptions } from '@cipherbay/pki/internal';
import { MAX_PLAINTEXT } from '../record/record.ts';
import { MAX_SESSION_LIFETIME } from '../sessions/session.ts';
import type { TlsContextOptions } from './options.ts';

/** setTimeout takes anything longer for one millisecond. */
const MAX_DELAY = 2 ** 31 - 1;

const ranges = {
  sessionLifetimeSeconds: [1, MAX_SESSION_LIFETIME],
  storeTimeout: [1, MAX_DELAY],
  ticketKeyRotationSeconds: [1, MAX_SESSION_LIFETIME],
  ticketCount: [0, 255],
  maxSendFragment: [512, MAX_PLAINTEXT],
  recordPadding: [0, MAX_PLAINTEXT],
  keyUpdateRecords: [1, Number.MAX_SAFE_INTEGER],
  handshakeTimeout: [0, MAX_DELAY],
  maxHandshakeSize: [1, Number.MAX_SAFE_INTEGER],
} as const;

const choices = { clientAuth: ['none', 'request', 'require'], maxFragmentLength: [512, 1024, 2048, 4096] } as const;
const maxLengths = { sessionIdContext: 32, sessionIdPrefix: 16 } as const;

const namesOf = <T extends object>(table: T): (keyof T)[] => Object.keys(table) as (keyof T)[];

function invalid(name: string, rule: string): CipherbayError {
  return new CipherbayError('ERR_INVALID_ARGUMENT', `the TLS option ${name} must be ${rule}`);
}

/** Refuses a bad value where it is given, instead of in the middle of some handshake. */
export function checkOptions(options: TlsContextOptions): void {
  if (options.verify) checkVerifyOptions(options.verify);
  for (const name of namesOf(ranges)) {
    const [value, [min, max]] = [options[name], ranges[name]];
    if (value === undefined || (Number.isInteger(value) && value >= min && value <= max)) continue;
    throw invalid(name, `a whole number from ${min} to ${max}`);
  }
  for (const name of namesOf(choices)) {
    const allowed: readonly unknown[] = choices[name];
    if (options[name] !== undefined && !allowed.includes(options[name]))
      throw invalid(name, `one of ${allowed.join(', ')}`);
  }
  for (const name of namesOf(maxLengths)) {
    if ((options[name]?.length ?? 0) > maxLengths[name]) throw invalid(name, `at most ${maxLengths[name]} bytes long`);
  }
  if (
    options.alpn?.some(
      (protocol) => typeof protocol !== 'string' || protocol === '' || encodeUtf8(protocol).length > 255,
    )
  ) {
    throw invalid('alpn', 'a list of names of 1 to 255 bytes');
  }
}
