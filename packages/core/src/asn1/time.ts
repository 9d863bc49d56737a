import { CipherbayError } from '../errors.ts';
import { Tag } from './tags.ts';

const UTC_TIME = /^(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)?()(?:Z|([+-])(\d\d)(\d\d))$/;
const GENERALIZED_TIME = /^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(?:(\d\d)(\.\d+)?)?(?:Z|([+-])(\d\d)(\d\d))$/;

/**
 * Reads the text of a UTCTime or GeneralizedTime, or returns nothing if it is not valid. As in BER, the seconds may be
 * missing and the zone may be an offset. A local time with no zone names no instant, and is not valid.
 */
export function parseTime(tag: number, text: string): Date | undefined {
  const match = (tag === Tag.UTC_TIME ? UTC_TIME : GENERALIZED_TIME).exec(text);
  if (!match) return undefined;
  const field = (index: number): number => Number(match[index] ?? 0);
  // RFC 5280 section 4.1.2.5.1: two-digit years run from 1950 to 2049.
  const century = tag !== Tag.UTC_TIME ? 0 : field(1) < 50 ? 2000 : 1900;
  const date = new Date(0);
  date.setUTCFullYear(century + field(1), field(2) - 1, field(3));
  if (date.getUTCMonth() !== field(2) - 1 || field(4) > 23 || field(5) > 59 || field(6) > 59) return undefined;
  if (field(9) > 23 || field(10) > 59) return undefined;
  const offset = (match[8] === '-' ? -1 : 1) * (60 * field(9) + field(10));
  date.setUTCHours(field(4), field(5) - offset, field(6), Math.floor(1000 * field(7) + 1e-6));
  return date;
}

/** The type that RFC 5280 section 4.1.2.5 prescribes for a date. */
export function timeTagFor(date: Date): number {
  const year = date.getUTCFullYear();
  return year >= 1950 && year < 2050 ? Tag.UTC_TIME : Tag.GENERALIZED_TIME;
}

/** The text of a UTCTime or GeneralizedTime, in whole seconds. */
export function formatTime(tag: number, date: Date): string {
  const year = date.getUTCFullYear();
  if (!(year >= 0 && year <= 9999) || (tag === Tag.UTC_TIME && timeTagFor(date) !== tag)) {
    const range = tag === Tag.UTC_TIME ? '1950 to 2049' : '0 to 9999';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the date is not within the years ${range}`);
  }
  const digits = date.toISOString().replaceAll(/\D/g, '');
  return `${digits.slice(tag === Tag.UTC_TIME ? 2 : 0, 14)}Z`;
}
