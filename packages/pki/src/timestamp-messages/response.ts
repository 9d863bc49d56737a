// TimeStampResp, RFC 3161 section 2.4.2.

import { type Bytes, CipherbayError } from '@cipherbay/core';
import { der, parseAsn1, schema, Tag } from '@cipherbay/core/asn1';
import { checkArgument, checkBytes } from '@cipherbay/core/internal';
import { MAX_MESSAGE_SIZE } from './request.ts';
import { TimestampToken } from './token.ts';

const { optional, sequence } = schema;

export const STATUSES = [
  'granted',
  'grantedWithMods',
  'rejection',
  'waiting',
  'revocationWarning',
  'revocationNotification',
] as const;

export type TimestampStatus = (typeof STATUSES)[number];

const FAILURE_BITS = {
  badAlg: 0,
  badRequest: 2,
  badDataFormat: 5,
  timeNotAvailable: 14,
  unacceptedPolicy: 15,
  unacceptedExtension: 16,
  addInfoNotAvailable: 17,
  systemFailure: 25,
} as const;

export type TimestampFailure = keyof typeof FAILURE_BITS;

const failureInfo = schema.define<readonly TimestampFailure[]>(
  Tag.BIT_STRING,
  (element) => {
    const { bytes } = element.bitString();
    const isSet = (bit: number): boolean => ((bytes[bit >> 3] ?? 0) & (0x80 >> (bit & 7))) !== 0;
    return (Object.keys(FAILURE_BITS) as TimestampFailure[]).filter((name) => isSet(FAILURE_BITS[name]));
  },
  (names) => der.namedBits(names.map((name) => FAILURE_BITS[name])),
);

const timeStampResp = sequence({
  info: sequence({
    status: schema.number,
    messages: optional(schema.sequenceOf(schema.string())),
    failures: optional(failureInfo),
  }),
  token: optional(schema.any),
});

/**
 * An authority's answer: a token, or why there is none.
 *
 * @example
 * const { status, token } = new TimestampResponse(await readFile('reply.tsr'));
 */
export class TimestampResponse {
  readonly der: Bytes;
  readonly status: TimestampStatus;
  /** The authority's own words. Nothing signs them. */
  readonly messages: readonly string[];
  readonly failures: readonly TimestampFailure[];
  /** Present exactly when the status is `granted` or `grantedWithMods`. */
  readonly token: TimestampToken | undefined;

  /** Takes exactly one response in DER or BER. */
  constructor(bytes: Uint8Array) {
    checkArgument(bytes, 'bytes', 'bytes');
    this.der = checkBytes(bytes, 'the time stamp response');
    const element = parseAsn1(bytes, { name: 'time stamp response', maxSize: MAX_MESSAGE_SIZE });
    const { info, token } = timeStampResp.read(element);
    const status = STATUSES[info.status];
    if (!status) throw element.error(`${info.status} is not a status`);
    if (info.status <= 1 !== (token !== undefined))
      throw element.error(`its status is ${status}, but it has ${token ? 'a' : 'no'} token`);
    this.status = status;
    this.messages = info.messages ?? [];
    this.failures = info.failures ?? [];
    this.token = token && new TimestampToken(token);
  }
}

export const granting = (token: Uint8Array): TimestampResponse =>
  new TimestampResponse(timeStampResp.write({ info: { status: 0 }, token }));

export const rejection = (failure: TimestampFailure, message: string): TimestampResponse =>
  new TimestampResponse(timeStampResp.write({ info: { status: 2, messages: [message], failures: [failure] } }));

/** A token starts with an OID, and a response with its status. */
export const isToken = (bytes: Uint8Array): boolean =>
  parseAsn1(bytes, { name: 'time stamp', maxSize: MAX_MESSAGE_SIZE }).expect(Tag.SEQUENCE).open().peek() === Tag.OID;

/** The token in any of its forms. A refusal is `ERR_TIMESTAMP_AUTHORITY`. */
export function tokenIn(stamp: TimestampToken | TimestampResponse | Uint8Array): TimestampToken {
  if (stamp instanceof TimestampToken) return stamp;
  if (!(stamp instanceof TimestampResponse))
    return isToken(checkBytes(stamp, 'the time stamp'))
      ? new TimestampToken(stamp)
      : tokenIn(new TimestampResponse(stamp));
  if (stamp.token) return stamp.token;
  const said = stamp.messages.length > 0 ? [JSON.stringify(stamp.messages.join(' ').slice(0, 200))] : [];
  const why = [stamp.status, ...stamp.failures, ...said].join(', ');
  throw new CipherbayError('ERR_TIMESTAMP_AUTHORITY', `the authority gave no time stamp: ${why}`, { cause: stamp });
}
