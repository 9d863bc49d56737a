// TimeStampToken and TSTInfo, RFC 3161 section 2.4.2.

import { type Bytes, CipherbayError } from '@cipherbay/core';
import { type Asn1Element, der, parseAsn1, schema, Tag } from '@cipherbay/core/asn1';
import { concatBytes, decodeUtf8, encodeUtf8 } from '@cipherbay/core/bytes';
import { checkArgument, checkBytes } from '@cipherbay/core/internal';
import { extensionList, Extensions } from '../extensions/extensions.ts';
import { type GeneralName, generalName } from '../names/general-name.ts';
import { type MessageImprint, messageImprint } from './imprint.ts';
import { MAX_MESSAGE_SIZE } from './request.ts';

const { explicit, implicit, number, optional, sequence } = schema;

const SIGNED_DATA = '1.2.840.113549.1.7.2';
export const TST_INFO = '1.2.840.113549.1.9.16.1.4';

/** By how much the true time may differ, either way. The parts add up. */
export interface TimestampAccuracy {
  readonly seconds?: number;
  readonly milliseconds?: number;
  readonly microseconds?: number;
}

/** Unlike a certificate's times this one has a fraction of a second, which may be finer than a `Date`. */
const preciseTime = schema.define<{ readonly date: Date; readonly fraction: string }>(
  Tag.GENERALIZED_TIME,
  (element) => ({
    date: element.expect(Tag.GENERALIZED_TIME).time(),
    fraction: /\.\d+/.exec(decodeUtf8(element.content))?.[0] ?? '',
  }),
  ({ date, fraction }) => {
    const whole = parseAsn1(der.time(date, Tag.GENERALIZED_TIME)).content.subarray(0, -1);
    return der.primitive(Tag.GENERALIZED_TIME, concatBytes([whole, encodeUtf8(`${fraction}Z`)]));
  },
);

export const tstInfo = sequence({
  version: number,
  policy: schema.oid,
  imprint: messageImprint,
  serialNumber: schema.integer,
  time: preciseTime,
  accuracy: optional(
    sequence({
      seconds: optional(number),
      milliseconds: optional(implicit(0, number)),
      microseconds: optional(implicit(1, number)),
    }),
  ),
  ordering: schema.withDefault(schema.boolean, false),
  nonce: optional(schema.integer),
  authority: optional(explicit(0, generalName)),
  extensions: optional(implicit(1, extensionList)),
});

const contentInfo = sequence({ type: schema.oid, content: explicit(0, schema.element) });
const encapsulated = sequence({ type: schema.oid, content: optional(explicit(0, schema.octets)) });

function openToken(element: Asn1Element): { content: Uint8Array; tail: Uint8Array } {
  const wrongKind = (): CipherbayError =>
    new CipherbayError('ERR_WRONG_OBJECT', 'the message is not a time stamp token');
  const outer = contentInfo.read(element);
  if (outer.type !== SIGNED_DATA) throw wrongKind();
  const [, , inner, ...rest] = outer.content.expect(Tag.SEQUENCE);
  const { type, content } = inner ? encapsulated.read(inner) : {};
  if (type !== TST_INFO || !content) throw wrongKind();
  return { content, tail: concatBytes(rest.map(({ bytes }) => bytes)) };
}

/**
 * An authority's signed word that a digest existed at a time. None of it can be believed before `verifyTimestamp`.
 *
 * @example
 * const { time, serialNumber } = new TimestampToken(await readFile('release.tst'));
 */
export class TimestampToken {
  readonly der: Bytes;
  readonly version: number;
  readonly policy: string;
  readonly imprint: MessageImprint;
  readonly serialNumber: bigint;
  readonly time: Date;
  readonly accuracy: TimestampAccuracy | undefined;
  /** Whether the authority's stamps can be ordered by `time`, however close they are. */
  readonly ordering: boolean;
  readonly nonce: bigint | undefined;
  /** The name that the authority gave itself, if any. */
  readonly authority: GeneralName | undefined;
  readonly extensions: Extensions;
  /** @internal The point and the digits of the time's fraction. */
  readonly fraction: string;
  /** @internal The TSTInfo that is signed, and the fields of the SignedData that follow it. */
  readonly signed: { readonly content: Bytes; readonly tail: Bytes };

  /** Takes exactly one token in DER or BER. */
  constructor(bytes: Uint8Array) {
    checkArgument(bytes, 'bytes', 'bytes');
    this.der = checkBytes(bytes, 'the time stamp token');
    this.signed = openToken(parseAsn1(bytes, { name: 'time stamp token', maxSize: MAX_MESSAGE_SIZE }));
    const info = tstInfo.read(parseAsn1(this.signed.content, { name: 'TSTInfo' }));
    this.version = info.version;
    this.policy = info.policy;
    this.imprint = info.imprint;
    this.serialNumber = info.serialNumber;
    this.time = info.time.date;
    this.fraction = info.time.fraction;
    this.accuracy = info.accuracy;
    this.ordering = info.ordering;
    this.nonce = info.nonce;
    this.authority = info.authority;
    this.extensions = new Extensions(info.extensions ?? []);
  }
}

/** The latest that the stamp may really have been made. */
export function latestTime({ time, accuracy = {} }: TimestampToken): Date {
  const { seconds = 0, milliseconds = 0, microseconds = 0 } = accuracy;
  return new Date(
    time.getTime() + Math.abs(1000 * seconds) + Math.abs(milliseconds) + Math.ceil(Math.abs(microseconds) / 1000),
  );
}
