// The key schedule of RFC 8446 section 7.

import { CipherbayError, type Digest, type Hkdf, type Registry } from '@cipherbay/core';
import { encodeUtf8, wipe } from '@cipherbay/core/bytes';
import { NO_BYTES } from '../messages/fields.ts';
import type { AeadCipher, CipherSuite } from '../protocol/suites.ts';
import { NONCE_LENGTH, Tls13Protection } from '../record/aead.ts';

/** One value for each side. */
export interface BySide<T> {
  client: T;
  server: T;
}

export interface ApplicationSecrets extends BySide<Uint8Array> {
  readonly exporter: Uint8Array;
}

const LABEL_PREFIX = 'tls13 ';

/** Derivation is synchronous, so every label can be put together in one place. */
let scratch: Uint8Array | undefined;

/** The HkdfLabel of section 7.1, for a label in ASCII, and then the number of HKDF-Expand's first block. */
function firstBlockInput(label: string, context: Uint8Array, length: number): Uint8Array {
  const text = LABEL_PREFIX + label;
  const input = (scratch ??= new Uint8Array(2 + 256 + 256 + 1));
  input[0] = length >> 8;
  input[1] = length;
  input[2] = text.length;
  for (let i = 0; i < text.length; i++) input[3 + i] = text.charCodeAt(i);
  input[3 + text.length] = context.length;
  input.set(context, 4 + text.length);
  input[4 + text.length + context.length] = 1;
  return input.subarray(0, 5 + text.length + context.length);
}

/** What follows from the digest alone, and so is worked out once for all handshakes. */
const constants = new WeakMap<Digest, { emptyHash: Uint8Array; saltWithoutPsk?: Uint8Array }>();

export class KeySchedule {
  readonly suite: CipherSuite;
  readonly digest: Digest;
  readonly #registry: Registry;
  readonly #hkdf: Hkdf;
  readonly #constants: { emptyHash: Uint8Array; saltWithoutPsk?: Uint8Array };
  /** The handshake secret, and then the master secret. */
  #secret: Uint8Array = NO_BYTES;

  constructor(registry: Registry, suite: CipherSuite) {
    this.suite = suite;
    this.digest = registry.digest(suite.digest);
    this.#registry = registry;
    this.#hkdf = registry.hkdf(suite.digest);
    this.#constants = constants.get(this.digest) ?? { emptyHash: this.digest.hash(NO_BYTES) };
    constants.set(this.digest, this.#constants);
  }

  /** Section 4.2.11.2. */
  binder(psk: Uint8Array, transcriptHash: Uint8Array): Uint8Array {
    const key = this.#fromEarlySecret(psk, 'res binder');
    const binder = this.finished(key, transcriptHash);
    wipe(key);
    return binder;
  }

  /** Wipes `sharedSecret`. */
  handshakeSecrets(
    psk: Uint8Array | undefined,
    sharedSecret: Uint8Array,
    transcriptHash: Uint8Array,
  ): BySide<Uint8Array> {
    const salt = psk
      ? this.#fromEarlySecret(psk, 'derived')
      : (this.#constants.saltWithoutPsk ??= this.#fromEarlySecret(this.#zeros(), 'derived'));
    this.#secret = this.#extract(salt, sharedSecret);
    wipe(sharedSecret, psk && salt);
    return {
      client: this.#expand(this.#secret, 'c hs traffic', transcriptHash),
      server: this.#expand(this.#secret, 's hs traffic', transcriptHash),
    };
  }

  applicationSecrets(transcriptHash: Uint8Array): ApplicationSecrets {
    const salt = this.#expand(this.#secret, 'derived', this.#constants.emptyHash);
    wipe(this.#secret);
    this.#secret = this.#extract(salt, this.#zeros());
    wipe(salt);
    return {
      client: this.#expand(this.#secret, 'c ap traffic', transcriptHash),
      server: this.#expand(this.#secret, 's ap traffic', transcriptHash),
      exporter: this.#expand(this.#secret, 'exp master', transcriptHash),
    };
  }

  /** The last use of the master secret, which is wiped. */
  resumptionSecret(transcriptHash: Uint8Array): Uint8Array {
    const secret = this.#expand(this.#secret, 'res master', transcriptHash);
    wipe(this.#secret);
    return secret;
  }

  /** Section 4.6.1. */
  ticketPsk(resumptionSecret: Uint8Array, nonce: Uint8Array): Uint8Array {
    return this.#expand(resumptionSecret, 'resumption', nonce);
  }

  /** Section 4.4.4. HKDF-Extract is the HMAC that it asks for. */
  finished(trafficSecret: Uint8Array, transcriptHash: Uint8Array): Uint8Array {
    const key = this.#expand(trafficSecret, 'finished', NO_BYTES);
    const verifyData = this.#extract(key, transcriptHash);
    wipe(key);
    return verifyData;
  }

  /** Section 7.2. Wipes the old secret. */
  nextTrafficSecret(trafficSecret: Uint8Array): Uint8Array {
    const next = this.#expand(trafficSecret, 'traffic upd', NO_BYTES);
    wipe(trafficSecret);
    return next;
  }

  /** Section 7.3. */
  protection(trafficSecret: Uint8Array): Tls13Protection {
    const cipher = this.suite.cipher as AeadCipher;
    const key = this.#expand(trafficSecret, 'key', NO_BYTES, cipher.keyLength);
    const iv = this.#expand(trafficSecret, 'iv', NO_BYTES, NONCE_LENGTH);
    const protection = new Tls13Protection(this.#registry, cipher, key, iv);
    wipe(key, iv);
    return protection;
  }

  /** Section 7.5. */
  export(exporterSecret: Uint8Array, label: string, context: Uint8Array, length: number): Uint8Array {
    const labelBytes = encodeUtf8(label);
    if (labelBytes.length > 255 - LABEL_PREFIX.length) {
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an exporter label may be at most 249 bytes long');
    }
    const secret = this.#expand(exporterSecret, String.fromCharCode(...labelBytes), this.#constants.emptyHash);
    const material = this.#expand(secret, 'exporter', this.digest.hash(context), length);
    wipe(secret);
    return material;
  }

  #fromEarlySecret(psk: Uint8Array, label: string): Uint8Array {
    const early = this.#extract(this.#zeros(), psk);
    const derived = this.#expand(early, label, this.#constants.emptyHash);
    wipe(early);
    return derived;
  }

  #zeros(): Uint8Array {
    return new Uint8Array(this.digest.info.size);
  }

  #extract(salt: Uint8Array, keyMaterial: Uint8Array): Uint8Array {
    return this.#hkdf.extract(salt, keyMaterial);
  }

  #expand(secret: Uint8Array, label: string, context: Uint8Array, length = this.digest.info.size): Uint8Array {
    const input = firstBlockInput(label, context, length);
    if (length > this.digest.info.size) return this.#hkdf.expand(secret, input.subarray(0, -1), length);
    // One block of HKDF-Expand is one HMAC, and so is HKDF-Extract, which copies nothing.
    const block = this.#extract(secret, input);
    if (length === block.length) return block;
    const start = block.slice(0, length);
    wipe(block);
    return start;
  }
}
