// Requests, responses and tokens as `ts -text` prints them.

import { checkArgument, checkOptions, hexDump } from '@cipherbay/core/internal';
import type { Extensions } from '../extensions/extensions.ts';
import { hexInteger } from '../text/characters.ts';
import { dateText } from '../text/date.ts';
import { extensionLines } from '../text/extensions.ts';
import { listedName } from '../text/general-name.ts';
import { type Style, styleOf, type TextOptions } from '../text/style.ts';
import type { MessageImprint } from '../timestamp-messages/imprint.ts';
import { TimestampRequest } from '../timestamp-messages/request.ts';
import {
  type TimestampFailure,
  TimestampResponse,
  type TimestampStatus,
  tokenIn,
} from '../timestamp-messages/response.ts';
import { type TimestampAccuracy, TimestampToken } from '../timestamp-messages/token.ts';

const UNSPECIFIED = 'unspecified';

const STATUS_TEXTS: Record<TimestampStatus, string> = {
  granted: 'Granted.',
  grantedWithMods: 'Granted with modifications.',
  rejection: 'Rejected.',
  waiting: 'Waiting.',
  revocationWarning: 'Revocation warning.',
  revocationNotification: 'Revoked.',
};

const FAILURE_TEXTS: Record<TimestampFailure, string> = {
  badAlg: 'unrecognized or unsupported algorithm identifier',
  badRequest: 'transaction not permitted or supported',
  badDataFormat: 'the data submitted has the wrong format',
  timeNotAvailable: "the TSA's time source is not available",
  unacceptedPolicy: 'the requested TSA policy is not supported by the TSA',
  unacceptedExtension: 'the requested extension is not supported by the TSA',
  addInfoNotAvailable: 'the additional information requested could not be understood or is not available',
  systemFailure: 'the request cannot be handled due to system failure',
};

const lines = (...items: string[]): string => `${items.join('\n')}\n`;
const yesOrNo = (flag: boolean): string => (flag ? 'yes' : 'no');

function numberText(value: bigint | number | undefined): string {
  return value === undefined ? UNSPECIFIED : `0x${BigInt(value) === 0n ? '0' : hexInteger(value)}`;
}

function imprintText({ algorithm, hash }: MessageImprint, { oids }: Style): string {
  const name = oids.longName(algorithm.oid);
  return lines(`Hash Algorithm: ${name === algorithm.oid ? 'UNKNOWN' : name}`, 'Message data:') + hexDump(hash, 4);
}

const extensionsPart = (extensions: Extensions, style: Style): string =>
  `Extensions:\n${extensionLines(extensions, 0, style).replaceAll(/^(\S.*:) $/gm, '$1')}`;

function requestText(
  { version, imprint, policy, nonce, wantsCertificates, extensions }: TimestampRequest,
  style: Style,
): string {
  return [
    lines(`Version: ${version}`),
    imprintText(imprint, style),
    lines(
      `Policy OID: ${policy === undefined ? UNSPECIFIED : style.oids.longName(policy)}`,
      `Nonce: ${numberText(nonce)}`,
      `Certificate required: ${yesOrNo(wantsCertificates)}`,
    ),
    extensionsPart(extensions, style),
  ].join('');
}

const accuracyText = ({ seconds, milliseconds, microseconds }: TimestampAccuracy): string =>
  `${numberText(seconds)} seconds, ${numberText(milliseconds)} millis, ${numberText(microseconds)} micros`;

function tokenText(token: TimestampToken, style: Style): string {
  const { time, fraction, accuracy, authority } = token;
  const wholeSeconds = dateText(new Date(time.getTime() - time.getUTCMilliseconds()));
  return [
    lines(`Version: ${token.version}`, `Policy OID: ${style.oids.longName(token.policy)}`),
    imprintText(token.imprint, style),
    lines(
      `Serial number: ${numberText(token.serialNumber)}`,
      `Time stamp: ${wholeSeconds.replace(/ \d+ GMT$/, `${fraction}$&`)}`,
      `Accuracy: ${accuracy ? accuracyText(accuracy) : UNSPECIFIED}`,
      `Ordering: ${yesOrNo(token.ordering)}`,
      `Nonce: ${numberText(token.nonce)}`,
      `TSA: ${authority ? listedName(authority, style) : UNSPECIFIED}`,
    ),
    extensionsPart(token.extensions, style),
  ].join('');
}

function responseText({ status, messages, failures, token }: TimestampResponse, style: Style): string {
  // The authority's words must not pass for our own lines, or drive the terminal.
  const said = messages.map((message) => message.replaceAll(/\p{Cc}/gu, '.'));
  const heading = lines(
    'Status info:',
    `Status: ${STATUS_TEXTS[status]}`,
    `Status description: ${said.length > 0 ? said.join('\n\t') : UNSPECIFIED}`,
    `Failure info: ${failures.map((failure) => FAILURE_TEXTS[failure]).join(', ') || UNSPECIFIED}`,
    '',
    'TST info:',
  );
  return heading + (token ? tokenText(token, style) : 'Not included.\n');
}

/**
 * What `ts -text` prints. `oids` may give names to policies.
 *
 * @example
 * console.log(timestampText(new TimestampResponse(await readFile('reply.tsr'))));
 */
export function timestampText(
  item: TimestampRequest | TimestampResponse | TimestampToken,
  options: Pick<TextOptions, 'oids'> = {},
): string {
  checkArgument(item, 'item', TimestampRequest, TimestampResponse, TimestampToken);
  checkOptions(options, { oids: 'object' });
  const style = styleOf(options);
  if (item instanceof TimestampRequest) return requestText(item, style);
  return item instanceof TimestampResponse ? responseText(item, style) : tokenText(tokenIn(item), style);
}
