// One line of index.txt: status, expiry, revocation, serial number, file name and subject, between tabs.

import { CipherbayError } from '@cipherbay/core';
import { oids, Tag } from '@cipherbay/core/asn1';
import { formatTime, parseTime } from '@cipherbay/core/internal/encoding';
import { type Extension, extension } from '../extensions/extensions.ts';
import type { RevocationReason } from '../extensions/revocation.ts';
import { hexInteger } from '../text/characters.ts';

/** When and why a certificate was revoked. */
export interface IndexRevocation {
  readonly date: Date;
  readonly reason?: RevocationReason;
  /** When the key was compromised. It goes with `keyCompromise` or `cACompromise`. */
  readonly invalidityDate?: Date;
  /** An OID or its name, such as `holdInstructionReject`. It goes with `certificateHold`. */
  readonly holdInstruction?: string;
}

/** What a CA records of a certificate. */
export interface IndexEntry {
  /** A certificate past its end stays `valid` until the index is updated. */
  readonly status: 'valid' | 'revoked' | 'expired' | 'suspended';
  readonly notAfter: Date;
  /** Present exactly when the status is `revoked`. */
  readonly revocation?: IndexRevocation;
  readonly serialNumber: bigint;
  /** OpenSSL always writes `unknown`. */
  readonly file: string;
  /** As `/C=AU/CN=a`, with bytes outside printable ASCII as `\xNN`. */
  readonly subject: string;
}

const STATUSES = { V: 'valid', R: 'revoked', E: 'expired', S: 'suspended' } as const;

/** The words that OpenSSL can read back, which leave out two of RFC 5280's reasons. */
const REASONS: readonly (readonly [word: string, RevocationReason, detail?: 'invalidityDate' | 'holdInstruction'])[] = [
  ['unspecified', 'unspecified'],
  ['keyCompromise', 'keyCompromise'],
  ['CACompromise', 'cACompromise'],
  ['affiliationChanged', 'affiliationChanged'],
  ['superseded', 'superseded'],
  ['cessationOfOperation', 'cessationOfOperation'],
  ['certificateHold', 'certificateHold'],
  ['removeFromCRL', 'removeFromCRL'],
  ['holdInstruction', 'certificateHold', 'holdInstruction'],
  ['keyTime', 'keyCompromise', 'invalidityDate'],
  ['CAkeyTime', 'cACompromise', 'invalidityDate'],
];

/** The reasons that an index can record. */
export const indexReasons: readonly RevocationReason[] = REASONS.filter((row) => !row[2]).map((row) => row[1]);

/** A tab inside a field has a backslash before it. The groups are the six fields. */
export const ENTRY =
  /^([VRES])\t(\d{12}(?:\d\d)?Z)\t([^\t]*)\t(-?[\dA-Fa-f]{1,256})\t([^\t]*(?:(?<=\\)\t[^\t]*)*?)(?<!\\)\t([^\t]*(?:(?<=\\)\t[^\t]*)*)$/;

const malformed = (problem: string): CipherbayError => new CipherbayError('ERR_MALFORMED', problem);

/** Reads `YYMMDDHHMMSSZ` or `YYYYMMDDHHMMSSZ`, the two forms of a date in the index and in the config. */
export function parseCaTime(text: string): Date | undefined {
  if (!/^\d{12}(?:\d\d)?Z$/.test(text)) return undefined;
  return parseTime(text.length === 13 ? Tag.UTC_TIME : Tag.GENERALIZED_TIME, text);
}

export function formatCaTime(date: Date): string {
  const year = date.getUTCFullYear();
  return formatTime(year >= 1950 && year < 2050 ? Tag.UTC_TIME : Tag.GENERALIZED_TIME, date);
}

function dateIn(text: string): Date {
  const date = parseCaTime(text) ?? parseTime(Tag.GENERALIZED_TIME, text);
  if (!date) throw malformed('a date is not valid');
  return date;
}

export function parseRevocation(field: string): IndexRevocation {
  const [time = '', word, argument] = field.split(',');
  const date = dateIn(time);
  if (word === undefined) return { date };
  const [, reason, detail] = REASONS.find(([known]) => known.toLowerCase() === word.toLowerCase()) ?? [];
  if (!reason) throw malformed('the reason for revocation is unknown');
  if (!detail) return { date, reason };
  if (!argument) throw malformed('the reason for revocation lacks its time or instruction');
  return { date, reason, [detail]: detail === 'invalidityDate' ? dateIn(argument) : oids.resolve(argument) };
}

export function formatRevocation({ date, reason, invalidityDate, holdInstruction }: IndexRevocation): string {
  const detail = invalidityDate ? 'invalidityDate' : holdInstruction === undefined ? undefined : 'holdInstruction';
  if (!reason && !detail) return formatCaTime(date);
  const [word] = REASONS.find((row) => row[1] === reason && row[2] === detail) ?? [];
  if (!word || (invalidityDate && holdInstruction !== undefined)) {
    const problem = detail
      ? 'invalidityDate goes with keyCompromise or cACompromise, and holdInstruction with certificateHold'
      : `the reason for revocation must be one of ${indexReasons.join(', ')}`;
    throw new CipherbayError('ERR_INVALID_ARGUMENT', problem);
  }
  const fields = [formatCaTime(date), word];
  if (invalidityDate) fields.push(formatTime(Tag.GENERALIZED_TIME, invalidityDate));
  if (holdInstruction !== undefined) fields.push(oids.shortName(oids.resolve(holdInstruction)));
  return fields.join(',');
}

export function parseEntry(line: string): IndexEntry {
  const [, letter, notAfter = '', revocation = '', serial = '', file = '', subject = ''] = ENTRY.exec(line) ?? [];
  if (!letter) throw malformed('it does not have the six fields of an entry');
  const status = STATUSES[letter as keyof typeof STATUSES];
  if (status !== 'revoked' && revocation) throw malformed('it has a date of revocation, but its status is not R');
  return {
    status,
    notAfter: dateIn(notAfter),
    ...(status === 'revoked' && { revocation: parseRevocation(revocation) }),
    serialNumber: serial.startsWith('-') ? -BigInt(`0x${serial.slice(1)}`) : BigInt(`0x${serial}`),
    file: file.replaceAll('\\\t', '\t'),
    subject: subject.replaceAll('\\\t', '\t'),
  };
}

export function formatEntry({ status, notAfter, revocation, serialNumber, file, subject }: IndexEntry): string {
  const fields = [
    status.charAt(0).toUpperCase(),
    formatCaTime(notAfter),
    revocation ? formatRevocation(revocation) : '',
    hexInteger(serialNumber),
    file,
    subject,
  ];
  const line = fields.map((field) => field.replaceAll('\t', '\\\t')).join('\t');
  if (ENTRY.test(line) && !/[\0\r\n]/.test(line) && (status === 'revoked') === Boolean(revocation)) return line;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the entry for serial number ${fields[3]} cannot go in an index`);
}

/** What a CRL entry or an OCSP answer says of a revocation, besides its date and reason. */
export function revocationExtensions({ invalidityDate, holdInstruction }: IndexRevocation): Extension[] | undefined {
  if (invalidityDate) return [extension('invalidityDate', invalidityDate)];
  return holdInstruction === undefined ? undefined : [extension('holdInstructionCode', oids.resolve(holdInstruction))];
}
