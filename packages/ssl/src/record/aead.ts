import { type AeadKey, CipherbayError, type Registry } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import type { AeadCipher } from '../protocol/suites.ts';
import { TLS12 } from '../protocol/versions.ts';
import {
  type Allocate,
  APPLICATION_DATA,
  HEADER_LENGTH,
  MAX_PLAINTEXT,
  mixSequence,
  type PlainRecord,
  pseudoHeader,
  recordHeader,
  type RecordProtection,
} from './record.ts';
import type { RecordOutput } from './record-output.ts';

export const NONCE_LENGTH = 12;

/** What the two AEAD record formats share. */
abstract class AeadProtection {
  readonly predictableIv = false;
  sequence = 0;
  protected readonly cipher: AeadCipher;
  protected readonly key: AeadKey;
  readonly #iv = new Uint8Array(NONCE_LENGTH);
  readonly #nonce = new Uint8Array(NONCE_LENGTH);

  constructor(registry: Registry, cipher: AeadCipher, key: Uint8Array, iv: Uint8Array) {
    this.cipher = cipher;
    this.key = registry.aead(cipher.algorithm).withKey(key, { tagLength: cipher.tagLength });
    this.#iv.set(iv);
  }

  destroy(): void {
    this.key.wipe();
    wipe(this.#iv, this.#nonce);
  }

  /**
   * RFC 8446 section 5.3 and RFC 7905. With a four-byte IV, the explicit part of RFC 5288 is the sequence number.
   * It is valid until the next call.
   */
  protected nonce(): Uint8Array {
    for (let i = 0; i < NONCE_LENGTH; i++) this.#nonce[i] = this.#iv[i]!;
    return mixSequence(this.#nonce, NONCE_LENGTH - 8, this.sequence);
  }

  protected decrypt(
    nonce: Uint8Array,
    sealed: Uint8Array,
    aad: Uint8Array,
    allocate: Allocate,
  ): Uint8Array | undefined {
    const length = sealed.length - this.cipher.tagLength;
    if (length < 0) return undefined;
    try {
      const room = this.key.opensInPlace ? allocate(length) : undefined;
      if (room) this.key.openInto(nonce, sealed, room, aad);
      const plaintext = room ?? this.key.open(nonce, sealed, aad);
      this.sequence++;
      return plaintext;
    } catch (error) {
      if (error instanceof CipherbayError && error.code === 'ERR_AUTHENTICATION') return undefined;
      throw error;
    }
  }
}

/** RFC 8446 section 5.2. */
export class Tls13Protection extends AeadProtection implements RecordProtection {
  readonly maxExpansion = 256;
  readonly hidesType = true;
  readonly overhead = 1 + this.cipher.tagLength;

  seal(type: number, fragment: Uint8Array, output: RecordOutput, padding: number): void {
    const end = HEADER_LENGTH + fragment.length + 1 + padding;
    const record = output.reserve(end + this.cipher.tagLength);
    recordHeader(APPLICATION_DATA, TLS12, record.length - HEADER_LENGTH, record);
    record.set(fragment, HEADER_LENGTH);
    record[HEADER_LENGTH + fragment.length] = type;
    if (padding > 0) record.fill(0, end - padding, end);
    const [header, inner] = [record.subarray(0, HEADER_LENGTH), record.subarray(HEADER_LENGTH, end)];
    this.key.sealInto(this.nonce(), inner, record.subarray(HEADER_LENGTH), header);
    output.commit(record.length);
    this.sequence++;
  }

  open(header: Uint8Array, body: Uint8Array, allocate: Allocate): PlainRecord | undefined {
    const inner = this.decrypt(this.nonce(), body, header, allocate);
    if (!inner) return undefined;
    if (inner.length > MAX_PLAINTEXT + 1) throw new TlsError('record_overflow', 'the peer padded a record past 16 KiB');
    let end = inner.length - 1;
    while (end >= 0 && inner[end] === 0) end--;
    if (end < 0) throw new TlsError('unexpected_message', 'the peer sent a record that has no content type');
    // Readers limit what they hold by its length, so a few bytes must not keep 16 KiB of padding alive.
    const fragment = inner.subarray(0, end);
    return { type: inner[end]!, fragment: 2 * (end + 1) < inner.length ? copyBytes(fragment) : fragment };
  }
}

/** RFC 5246 section 6.2.3.3. */
export class Tls12AeadProtection extends AeadProtection implements RecordProtection {
  readonly maxExpansion = 2048;
  readonly hidesType = false;
  readonly overhead = this.cipher.explicitNonceLength + this.cipher.tagLength;

  seal(type: number, fragment: Uint8Array, output: RecordOutput): void {
    const { explicitNonceLength } = this.cipher;
    const nonce = this.nonce();
    const record = output.reserve(HEADER_LENGTH + fragment.length + this.overhead);
    recordHeader(type, TLS12, record.length - HEADER_LENGTH, record);
    for (let i = 0; i < explicitNonceLength; i++)
      record[HEADER_LENGTH + i] = nonce[NONCE_LENGTH - explicitNonceLength + i]!;
    const aad = pseudoHeader(this.sequence, type, TLS12, fragment.length);
    this.key.sealInto(nonce, fragment, record.subarray(HEADER_LENGTH + explicitNonceLength), aad);
    output.commit(record.length);
    this.sequence++;
  }

  open(header: Uint8Array, body: Uint8Array, allocate: Allocate): PlainRecord | undefined {
    const { explicitNonceLength, tagLength } = this.cipher;
    const type = header[0]!;
    const length = body.length - explicitNonceLength - tagLength;
    if (length < 0) return undefined;
    const nonce = this.nonce();
    nonce.set(body.subarray(0, explicitNonceLength), NONCE_LENGTH - explicitNonceLength);
    const aad = pseudoHeader(this.sequence, type, TLS12, length);
    const fragment = this.decrypt(nonce, body.subarray(explicitNonceLength), aad, allocate);
    return fragment && { type, fragment };
  }
}
