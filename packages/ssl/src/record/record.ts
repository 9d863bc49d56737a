import { TlsError } from '../protocol/alerts.ts';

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
  /** Appends the record to `output`, in one or more parts. Only TLS 1.3 adds the `padding` zeros. */
  seal(type: number, fragment: Uint8Array, output: Uint8Array[], padding: number): void;
  /** Returns nothing, and leaves the sequence number alone, when the record is not authentic. */
  open(header: Uint8Array, body: Uint8Array): PlainRecord | undefined;
  destroy(): void;
}

export function recordHeader(type: number, version: number, length: number): Uint8Array {
  const header = new Uint8Array(HEADER_LENGTH);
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
