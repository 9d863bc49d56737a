import { CipherbayError } from '@cipherbay/core';
import type { ConnectionOptions } from '../config/options.ts';
import { messageTypes, type RawMessage } from '../messages/message.ts';
import { TlsError } from '../protocol/alerts.ts';
import type { Inbox } from '../record/inbox.ts';

/** How often a peer may ask for a renegotiation or a certificate. Each costs us a reply, and perhaps a signature. */
const MAX_REQUESTS = { count: 32, milliseconds: 600_000 };
const REQUESTS: readonly number[] = [
  messageTypes.HelloRequest,
  messageTypes.ClientHello,
  messageTypes.CertificateRequest,
];

/** Bounds the time, bytes and work that a peer can take up with handshakes. */
export class HandshakeGuard {
  readonly #timeout: number;
  readonly #maxSize: number;
  readonly #inbox: Inbox;
  readonly #fail: (error: CipherbayError) => void;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #controller: AbortController | undefined;
  #holdsProcess = true;
  #ended = false;
  #requests = 0;
  #windowEnd = 0;

  constructor(options: ConnectionOptions, inbox: Inbox, fail: (error: CipherbayError) => void) {
    this.#timeout = options.handshakeTimeout ?? 30_000;
    this.#maxSize = options.maxHandshakeSize ?? 2 ** 18;
    this.#inbox = inbox;
    this.#fail = fail;
    inbox.allowance = this.#maxSize;
  }

  /** Fires when the connection ends. */
  get signal(): AbortSignal {
    this.#controller ??= new AbortController();
    if (this.#ended) this.#controller.abort();
    return this.#controller.signal;
  }

  startClock(): void {
    if (this.#timeout === 0 || this.#timer !== undefined) return;
    this.#timer = setTimeout(() => {
      this.#fail(new CipherbayError('ERR_TIMEOUT', `the TLS handshake was not done within ${this.#timeout} ms`));
    }, this.#timeout);
    if (!this.#holdsProcess) this.unref();
  }

  /** Lets the process end while the clock runs. A browser's timer is a number, and holds nothing. */
  unref(): void {
    this.#holdsProcess = false;
    if (typeof this.#timer === 'object') this.#timer.unref();
  }

  stopClock(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#inbox.allowance = this.#maxSize;
  }

  /** For each message outside a handshake. Returns whether it is one that asks for a reply. */
  admit({ type }: RawMessage, invited: boolean): boolean {
    this.#inbox.allowance = this.#maxSize;
    if (!REQUESTS.includes(type)) return false;
    if (Date.now() >= this.#windowEnd) [this.#requests, this.#windowEnd] = [0, Date.now() + MAX_REQUESTS.milliseconds];
    if (!invited && ++this.#requests > MAX_REQUESTS.count) {
      throw new TlsError('unexpected_message', 'the peer keeps asking for new handshakes', { code: 'ERR_LIMIT' });
    }
    return true;
  }

  end(): void {
    this.#ended = true;
    this.stopClock();
    this.#controller?.abort();
  }
}
