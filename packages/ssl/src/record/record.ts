import { TlsError } from '../protocol/alerts.ts';
import type { RecordOutput } from './record-output.ts';

/** ContentType, RFC 8446 section 5.1. */
export const CHANGE_CIPHER_SPEC = 20;
export const ALERT = 21;
export const HANDSHAKE = 22;
export const APPLICATION_DATA = 23;

export const HEADER_LENGTH = 5;
export const MAX_PLAINTEXT = 2 ** 14;

export interface PlainRecord {
  readonly type: number;
  readonly fragment: Uint8Array;
}

/** Gives `length` bytes that nobody else holds. They need not be zeros. */
export type Allocate = (length: number) => Uint8Array;

/** Where a connection's memory comes from, for a transport that has a cheaper source than the language's. */
export interface RecordMemory {
  /** It may give more than it is asked for. Each block leaves as one part. */
  readonly forRecords: Allocate;
  readonly forPlaintext: Allocate;
}

const allocate: Allocate = (length) => new Uint8Array(length);

export const FRESH_MEMORY: RecordMemory = { forRecords: allocate, forPlaintext: allocate };

/** The keys of one direction, with its sequence number. */
export interface RecordProtection {
  /** How many records it has sealed or opened. */
  readonly sequence: number;
  /** How much longer than its plaintext a record may be. */
  readonly maxExpansion: number;
  /** Whether the content type travels encrypted, as in TLS 1.3. */
  readonly hidesType: boolean;
  /** Whether a record's IV is known before its plaintext is chosen, as with CBC in TLS 1.0. */
  readonly predictableIv: boolean;
  /** The most that `seal` adds to a fragment, besides the header and the padding. */
  readonly overhead: number;
  /** Appends the record to `output`. Only TLS 1.3 adds the `padding` zeros. */
  seal(type: number, fragment: Uint8Array, output: RecordOutput, padding: number): void;
  /** Returns nothing, and leaves the sequence number alone, when the record is not authentic. */
  open(header: Uint8Array, body: Uint8Array, allocate: Allocate): PlainRecord | undefined;
  destroy(): void;
}

/** Writes at the start of `header`, if that is given. */
export function recordHeader(
  type: number,
  version: number,
  length: number,
  header: Uint8Array = new Uint8Array(HEADER_LENGTH),
): Uint8Array {
  header[0] = type;
  header[1] = version >> 8;
  header[2] = version;
  header[3] = length >> 8;
  header[4] = length;
  return header;
}

/** `subarray`, except that the whole is itself. Each new view is a measurable part of what a record costs. */
export function viewOf(bytes: Uint8Array, start: number, end: number): Uint8Array {
  return start === 0 && end >= bytes.length ? bytes : bytes.subarray(start, end);
}

/** XORs a 64-bit sequence number into `bytes` at `offset`. */
export function mixSequence(bytes: Uint8Array, offset: number, sequence: number): Uint8Array {
  if (!Number.isSafeInteger(sequence)) throw new TlsError('internal_error', 'the record sequence number ran out');
  for (let i = offset + 7, left = sequence; left > 0; i--, left = Math.floor(left / 256)) bytes[i]! ^= left % 256;
  return bytes;
}

/** What a MAC or AEAD covers besides the data, up to TLS 1.2: RFC 5246 section 6.2.3. */
export function pseudoHeader(sequence: number, type: number, version: number, length: number): Uint8Array {
  const header = new Uint8Array(8 + HEADER_LENGTH);
  header.set(recordHeader(type, version, length), 8);
  return mixSequence(header, 0, sequence);
}
