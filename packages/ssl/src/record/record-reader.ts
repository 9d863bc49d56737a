import { decodeUtf8 } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import { describeVersion, TLS13 } from '../protocol/versions.ts';
import { ByteQueue } from './byte-queue.ts';
import {
  ALERT,
  type Allocate,
  FRESH_MEMORY,
  APPLICATION_DATA,
  CHANGE_CIPHER_SPEC,
  HEADER_LENGTH,
  MAX_PLAINTEXT,
  type PlainRecord,
  type RecordProtection,
} from './record.ts';

/** How much 0-RTT data we pass over, with its overhead. Servers usually allow 16 KiB. */
const MAX_EARLY_DATA = 2 ** 17;

const MAX_RECORD = MAX_PLAINTEXT + 2048;

/** Where a record that came in pieces is joined. It is decrypted or copied before any other is read. */
let scratch: Uint8Array | undefined;

/** Says what the peer seems to speak instead. */
function notTls(header: Uint8Array): TlsError {
  const start = decodeUtf8(header);
  if (header[0]! & 0x80 && header[2] === 1) {
    return new TlsError('protocol_version', 'the peer sent an SSLv2 hello, which is not supported (RFC 6176)');
  }
  if (/^(GET |POST |HEAD |PUT |HTTP\/|CONNE)/.test(start)) {
    return new TlsError('unexpected_message', 'the peer speaks plain HTTP, not TLS; check the port and the URL scheme');
  }
  return new TlsError(
    'unexpected_message',
    'the peer does not speak TLS here; check the port, or whether it needs STARTTLS',
  );
}

/** Cuts the incoming stream into records and opens them. */
export class RecordReader {
  /** Once it is agreed. */
  version: number | undefined;
  maxFragmentLength = MAX_PLAINTEXT;
  /** Whether a TLS 1.3 peer may still report a failure before it has installed its keys, as OpenSSL's client does. */
  acceptsPlainAlert = false;
  readonly #input = new ByteQueue();
  #header: Uint8Array | undefined;
  #protection: RecordProtection | undefined;
  #skippable = 0;
  readonly #allocate: Allocate;

  constructor(allocate = FRESH_MEMORY.forPlaintext) {
    this.#allocate = allocate;
  }

  /** Bytes that have arrived, of records that are not yet opened. */
  get backlog(): number {
    return this.#input.length + (this.#header?.length ?? 0);
  }

  push(bytes: Uint8Array): void {
    // Cutting up a Node Buffer costs several times as much as cutting up a plain array.
    this.#input.push(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  }

  protect(protection: RecordProtection): void {
    this.#protection?.destroy();
    this.#protection = protection;
  }

  /** RFC 8446 section 4.2.10: passes over records that we have no key for, up to the first that we can read. */
  skipEarlyData(): void {
    this.#skippable = MAX_EARLY_DATA;
  }

  /** Returns nothing until a whole record has arrived. */
  next(): PlainRecord | undefined {
    for (;;) {
      if (!this.#header && this.#input.length < HEADER_LENGTH) return undefined;
      const header = (this.#header ??= this.#checkHeader(this.#input.take(HEADER_LENGTH)));
      const length = (header[3]! << 8) | header[4]!;
      if (this.#input.length < length) return undefined;
      this.#header = undefined;
      const record = this.#open(header, this.#input.take(length, (scratch ??= new Uint8Array(MAX_RECORD))));
      if (record) return record;
      this.#skippable -= HEADER_LENGTH + length;
      if (this.#skippable <= 0) throw new TlsError('unexpected_message', 'the client sent too much early data');
    }
  }

  destroy(): void {
    this.#protection?.destroy();
    this.#input.clear();
  }

  #checkHeader(header: Uint8Array): Uint8Array {
    const type = header[0]!;
    const version = (header[1]! << 8) | header[2]!;
    const length = (header[3]! << 8) | header[4]!;
    const knownType = type >= CHANGE_CIPHER_SPEC && type <= APPLICATION_DATA;
    if (this.version === undefined && (!knownType || header[1] !== 3)) throw notTls(header);
    if (!knownType) throw new TlsError('unexpected_message', `the peer sent a record of the unknown type ${type}`);
    // TLS 1.3 ignores the field. A peer that refuses our choice of version says so in its own.
    const versionCounts = this.version !== undefined && this.version < TLS13 && (type !== ALERT || this.#protection);
    if (versionCounts && version !== this.version) {
      throw new TlsError(
        'protocol_version',
        `the peer sent a record marked ${describeVersion(version)}, not as agreed`,
      );
    }
    const limit = MAX_PLAINTEXT + (this.#protection?.maxExpansion ?? (this.#skippable > 0 ? 256 : 0));
    if (length > limit) throw new TlsError('record_overflow', `the peer sent a record of ${length} bytes`);
    return header;
  }

  /** Returns nothing for early data. */
  #open(header: Uint8Array, body: Uint8Array): PlainRecord | undefined {
    const type = header[0]!;
    const protection = this.#protection;
    if (!protection) {
      if (type === APPLICATION_DATA && this.#skippable > 0) return undefined;
      if (type !== CHANGE_CIPHER_SPEC) this.#skippable = 0;
      return this.#checkLength({ type, fragment: body });
    }
    if (protection.hidesType && type !== APPLICATION_DATA) {
      if (type === CHANGE_CIPHER_SPEC || (type === ALERT && this.acceptsPlainAlert)) return { type, fragment: body };
      throw new TlsError('unexpected_message', 'the peer sent plaintext after it should have begun to encrypt');
    }
    const record = protection.open(header, body, this.#allocate);
    if (!record) {
      if (this.#skippable > 0) return undefined;
      throw new TlsError('bad_record_mac', 'a record failed authentication: it was damaged, forged or reordered');
    }
    if (protection.hidesType && record.type === CHANGE_CIPHER_SPEC) {
      throw new TlsError('unexpected_message', 'the peer sent an encrypted ChangeCipherSpec');
    }
    this.#skippable = 0;
    this.acceptsPlainAlert = false;
    return this.#checkLength(record);
  }

  #checkLength(record: PlainRecord): PlainRecord {
    if (record.fragment.length <= this.maxFragmentLength) return record;
    throw new TlsError('record_overflow', `the peer sent a record that holds ${record.fragment.length} bytes`);
  }
}
