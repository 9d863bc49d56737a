import { decodeUtf8 } from '@cipherbay/core/bytes';
import { isKind } from '@cipherbay/core/internal';

/** An object from another party, of which no member can be taken on trust. */
export type Json = Readonly<Record<string, unknown>>;

export const isJson = (value: unknown): value is Json => isKind(value, 'object');

export function parseJson(bytes: Uint8Array): Json | undefined {
  try {
    const value: unknown = JSON.parse(decodeUtf8(bytes));
    return isJson(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

/** A time in the form of RFC 3339. */
export function parseDate(value: unknown): Date | undefined {
  const isTime = typeof value === 'string' && /^\d{4}-\d\d-\d\dT[\d:.]{8,18}(?:Z|[+-]\d\d:\d\d)$/i.test(value);
  return isTime && !Number.isNaN(Date.parse(value)) ? new Date(value) : undefined;
}

export const dateText = (time: number): string => new Date(time).toISOString().replace(/\.\d+/, '');

export const SECOND = 1000;
export const MINUTE = 60 * SECOND;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
