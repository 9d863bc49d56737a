// Everything that is derived from the link key. docs/tunnel.md has the format.

import type { Aead, AeadKey, Hkdf, MacKey, Registry } from '@cipherbay/core';
import { concatBytes, encodeUtf8, wipe } from '@cipherbay/core/bytes';

export interface LinkSecret {
  readonly key: Uint8Array;
  readonly cipher: string;
  readonly protocol: number;
}

/** One direction of a session. */
export interface Direction {
  /** 24 bits by which the receiver finds the session. */
  readonly label: number;
  readonly key: AeadKey;
}

export class LinkKeys {
  /** Authenticates the messages that carry session ids. */
  readonly control: MacKey;
  readonly #aead: Aead;
  readonly #hkdf: Hkdf;
  readonly #root: Uint8Array;

  constructor(registry: Registry, { key, cipher, protocol }: LinkSecret) {
    this.#aead = registry.aead(cipher);
    this.#hkdf = registry.hkdf('sha256');
    this.#root = this.#hkdf.extract(encodeUtf8(`cipherbay cipe 1 ${protocol} ${this.#aead.info.name}`), key);
    const control = this.#hkdf.expand(this.#root, encodeUtf8('control'), 32);
    this.control = registry.hmac('sha256').withKey(control);
    wipe(control);
  }

  direction(senderId: Uint8Array, receiverId: Uint8Array): Direction {
    const info = concatBytes([encodeUtf8('traffic'), senderId, receiverId]);
    const bytes = this.#hkdf.expand(this.#root, info, 3 + this.#aead.info.keyLength);
    const direction = {
      label: (bytes[0]! << 16) | (bytes[1]! << 8) | bytes[2]!,
      key: this.#aead.withKey(bytes.subarray(3)),
    };
    wipe(bytes);
    return direction;
  }

  wipe(): void {
    this.control.wipe();
    wipe(this.#root);
  }
}
