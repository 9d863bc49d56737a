import { type AeadKey, CipherbayError, type Registry } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { TlsError } from '../protocol/alerts.ts';
import type { AeadCipher } from '../protocol/suites.ts';
import { TLS12 } from '../protocol/versions.ts';
import {
  APPLICATION_DATA,
  MAX_PLAINTEXT,
  mixSequence,
  type PlainRecord,
  pseudoHeader,
  recordHeader,
  type RecordProtection,
  viewOf,
} from './record.ts';

export const NONCE_LENGTH = 12;
const LONG_RECORD = 8192;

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

  protected encrypt(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, output: Uint8Array[]): void {
    if (plaintext.length < LONG_RECORD) output.push(this.key.seal(nonce, plaintext, aad));
    else this.key.sealInParts(nonce, plaintext, aad, output);
  }

  protected decrypt(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array): Uint8Array | undefined {
    if (sealed.length < this.cipher.tagLength) return undefined;
    try {
      const plaintext = this.key.open(nonce, sealed, aad);
      this.sequence++;
      return plaintext;
    } catch (error) {
      if (error instanceof CipherbayError && error.code === 'ERR_AUTHENTICATION') return undefined;
      throw error;
    }
  }
}

/** Sealing is synchronous, so every connection can assemble its plaintext in the same place. */
let scratch: Uint8Array | undefined;

/** RFC 8446 section 5.2. */
export class Tls13Protection extends AeadProtection implements RecordProtection {
  readonly maxExpansion = 256;
  readonly hidesType = true;

  seal(type: number, fragment: Uint8Array, output: Uint8Array[], padding: number): void {
    scratch ??= new Uint8Array(MAX_PLAINTEXT + 1);
    const inner = viewOf(scratch, 0, fragment.length + 1 + padding);
    inner.set(fragment);
    inner[fragment.length] = type;
    if (padding > 0) inner.fill(0, fragment.length + 1);
    const header = recordHeader(APPLICATION_DATA, TLS12, inner.length + this.cipher.tagLength);
    output.push(header);
    this.encrypt(this.nonce(), inner, header, output);
    this.sequence++;
  }

  open(header: Uint8Array, body: Uint8Array): PlainRecord | undefined {
    const inner = this.decrypt(this.nonce(), body, header);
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

  seal(type: number, fragment: Uint8Array, output: Uint8Array[]): void {
    const { explicitNonceLength, tagLength } = this.cipher;
    const nonce = this.nonce();
    output.push(recordHeader(type, TLS12, explicitNonceLength + fragment.length + tagLength));
    if (explicitNonceLength > 0) output.push(nonce.slice(-explicitNonceLength));
    this.encrypt(nonce, fragment, pseudoHeader(this.sequence++, type, TLS12, fragment.length), output);
  }

  open(header: Uint8Array, body: Uint8Array): PlainRecord | undefined {
    const { explicitNonceLength, tagLength } = this.cipher;
    const type = header[0]!;
    const length = body.length - explicitNonceLength - tagLength;
    if (length < 0) return undefined;
    const nonce = this.nonce();
    nonce.set(body.subarray(0, explicitNonceLength), NONCE_LENGTH - explicitNonceLength);
    const aad = pseudoHeader(this.sequence, type, TLS12, length);
    const fragment = this.decrypt(nonce, body.subarray(explicitNonceLength), aad);
    return fragment && { type, fragment };
  }
}
