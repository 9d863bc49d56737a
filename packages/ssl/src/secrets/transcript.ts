import type { Digest } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';
import { NO_BYTES } from '../messages/fields.ts';
import { encodeMessage } from '../messages/message.ts';
import { messageHash } from '../messages/signals.ts';

/** Enough for a handshake with one small certificate. */
const FIRST_SIZE = 2048;

/**
 * The handshake messages so far, RFC 8446 section 4.4.1. They are kept, since the digest is not known at first and
 * TLS 1.2 signs them whole. Hashing a few kilobytes again at each step costs less than cloning a digest's state.
 */
export class Transcript {
  #storage: Uint8Array = NO_BYTES;
  #length = 0;
  #last: { digest: Digest; hash: Uint8Array } | undefined;

  add(message: Uint8Array): void {
    const length = this.#length + message.length;
    if (length > this.#storage.length) {
      const grown = new Uint8Array(Math.max(FIRST_SIZE, 2 * length));
      grown.set(this.#storage);
      this.#storage = grown;
    }
    this.#storage.set(message, this.#length);
    this.#length = length;
    this.#last = undefined;
  }

  bytes(): Uint8Array {
    return this.#storage.slice(0, this.#length);
  }

  hash(digest: Digest): Uint8Array {
    if (this.#last?.digest !== digest) this.#last = { digest, hash: digest.hash(this.#view()) };
    return this.#last.hash;
  }

  /** The hash as it would be with `more` added. */
  hashWith(digest: Digest, more: Uint8Array): Uint8Array {
    return digest.hash(concatBytes([this.#view(), more]));
  }

  /** A HelloRetryRequest replaces the first ClientHello with its hash. */
  collapse(digest: Digest): void {
    const summary = encodeMessage(messageHash, this.hash(digest));
    this.#length = 0;
    this.add(summary);
  }

  /** A transcript that goes on from here by itself, as each post-handshake authentication does. */
  fork(): Transcript {
    const fork = new Transcript();
    fork.add(this.#view());
    return fork;
  }

  #view(): Uint8Array {
    return this.#storage.subarray(0, this.#length);
  }
}
