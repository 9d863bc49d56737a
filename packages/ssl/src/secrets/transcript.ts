import type { Digest } from '@cipherbay/core';
import { ByteBuffer } from '@cipherbay/core/bio';
import { copyBytes } from '@cipherbay/core/bytes';
import { encodeMessage } from '../messages/message.ts';
import { messageHash } from '../messages/signals.ts';

/**
 * The handshake messages so far, RFC 8446 section 4.4.1. They are kept, since the digest is not known at first and
 * TLS 1.2 signs them whole. Hashing a few kilobytes again at each step costs less than cloning a digest's state.
 */
export class Transcript {
  #messages = new ByteBuffer();
  #last: { digest: Digest; hash: Uint8Array } | undefined;

  add(message: Uint8Array): void {
    this.#messages.append(message);
    this.#last = undefined;
  }

  bytes(): Uint8Array {
    return copyBytes(this.#messages.view());
  }

  hash(digest: Digest): Uint8Array {
    if (this.#last?.digest !== digest) this.#last = { digest, hash: digest.hash(this.#messages.view()) };
    return this.#last.hash;
  }

  /** The hash as it would be with `more` added. */
  hashWith(digest: Digest, more: Uint8Array): Uint8Array {
    return digest.hash(this.fork().#messages.append(more).view());
  }

  /** A HelloRetryRequest replaces the first ClientHello with its hash. */
  collapse(digest: Digest): void {
    const summary = encodeMessage(messageHash, this.hash(digest));
    this.#messages = new ByteBuffer();
    this.add(summary);
  }

  /** A transcript that goes on from here by itself, as each post-handshake authentication does. */
  fork(): Transcript {
    const fork = new Transcript();
    fork.add(this.#messages.view());
    return fork;
  }
}
