import type { Digest, DigestContext } from '@cipherbay/core';
import { concatBytes } from '@cipherbay/core/bytes';
import { encodeMessage } from '../messages/message.ts';
import { messageHash } from '../messages/signals.ts';

/**
 * The handshake messages so far, RFC 8446 section 4.4.1. They are kept, since the digest is not known at first and
 * TLS 1.2 signs them whole.
 */
export class Transcript {
  #messages: Uint8Array[] = [];
  #running: { readonly digest: Digest; readonly context: DigestContext; count: number } | undefined;

  add(message: Uint8Array): void {
    this.#messages.push(message);
  }

  bytes(): Uint8Array {
    return concatBytes(this.#messages);
  }

  hash(digest: Digest): Uint8Array {
    return this.#caughtUp(digest).clone().final();
  }

  /** The hash as it would be with `more` added. */
  hashWith(digest: Digest, more: Uint8Array): Uint8Array {
    return this.#caughtUp(digest).clone().update(more).final();
  }

  /** A HelloRetryRequest replaces the first ClientHello with its hash. */
  collapse(digest: Digest): void {
    this.#messages = [encodeMessage(messageHash, this.hash(digest))];
    this.#running = undefined;
  }

  /** A transcript that goes on from here by itself, as each post-handshake authentication does. */
  fork(): Transcript {
    const fork = new Transcript();
    fork.#messages = [...this.#messages];
    return fork;
  }

  #caughtUp(digest: Digest): DigestContext {
    if (this.#running?.digest !== digest) this.#running = { digest, context: digest.create(), count: 0 };
    const running = this.#running;
    while (running.count < this.#messages.length) running.context.update(this.#messages[running.count++]!);
    return running.context;
  }
}
