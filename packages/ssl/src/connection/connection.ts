import { type Bytes, CipherbayError } from '@cipherbay/core';
import { checkBytes, isBytes, wrongType } from '@cipherbay/core/internal';
import { Channel } from '../handshake/channel.ts';
import type { Role } from '../protocol/roles.ts';
import type { Connected, Exchange, Handshake } from '../handshake/handshake.ts';
import { runHandshake } from '../handshake/start.ts';
import { messageTypes, type RawMessage } from '../messages/message.ts';
import { alertFor, FATAL, TlsError } from '../protocol/alerts.ts';
import { TLS13 } from '../protocol/versions.ts';
import type { TlsSession } from '../sessions/session.ts';
import { asFailure, truncation } from './failures.ts';
import { HandshakeGuard } from './guard.ts';
import type { ConnectionEvents, ConnectionInfo, ConnectionState } from './info.ts';
import { Outbox } from './outbox.ts';
import { Waiters } from './waiters.ts';

/** How much unread input is held while a handshake waits for a key or a callback. */
const MAX_BACKLOG = 2 ** 16;
const MAX_EXPORT_LENGTH = 8160;

/**
 * One end of a TLS connection, with no I/O of its own: it is given bytes, and calls its {@link ConnectionEvents}.
 * A {@link TlsContext} makes it.
 */
export class TlsConnection {
  readonly role: Role;
  readonly #events: ConnectionEvents;
  readonly #options: Handshake['options'];
  readonly #channel: Channel;
  readonly #outbox: Outbox;
  readonly #guard: HandshakeGuard;
  readonly #opened = new Waiters<ConnectionInfo>();
  readonly #drained = new Waiters<void>();
  #state: ConnectionState = 'handshaking';
  #connected: Connected | undefined;
  #error: CipherbayError | undefined;
  #input: 'open' | 'ending' | 'closed' = 'open';
  /** Whether we have asked the peer to begin an exchange. */
  #expecting = false;
  #rounds = 0;

  constructor(setup: Omit<Handshake, 'channel' | 'signal'>, events: ConnectionEvents) {
    this.role = setup.role;
    this.#events = events;
    this.#options = setup.options;
    this.#channel = new Channel(setup.options, () => this.#pump(), events.memory);
    this.#outbox = new Outbox(this.#channel, events);
    this.#guard = new HandshakeGuard(setup.options, this.#channel.inbox, (error) => this.destroy(error));
    const handshake = { channel: this.#channel, signal: () => this.#guard.signal, ...setup };
    // No callback runs before the caller has this object.
    this.#run(async () => {
      await Promise.resolve();
      if (!this.#ended) this.#options.onState?.('handshaking');
      return runHandshake(handshake);
    });
  }

  get state(): ConnectionState {
    return this.#state;
  }

  /** What the last handshake settled. */
  get info(): ConnectionInfo | undefined {
    return this.#connected?.info;
  }

  /** The newest session. A TLS 1.3 client has none until a ticket has arrived. */
  get session(): TlsSession | undefined {
    return this.#connected?.session;
  }

  /** Why the connection failed. */
  get error(): CipherbayError | undefined {
    return this.#error;
  }

  /** @internal Whether the peer has shown that it speaks TLS, by agreeing on a version. */
  get hasVersion(): boolean {
    return this.#channel.version !== undefined;
  }

  /** @internal The last Finished message in each direction, with its header. */
  get finished(): Channel['finished'] {
    return this.#channel.finished;
  }

  /** @internal Changes `maxSendFragment`, within what the peer has asked for. */
  limitFragments(length: number): void {
    this.#channel.writer.maxFragmentLength = Math.min(length, this.#channel.inbox.records.maxFragmentLength);
  }

  /** @internal For a transport that itself decides whether the process may end. */
  unrefClock(): void {
    this.#guard.unref();
  }

  /** Resolves when no handshake is under way, and rejects if one fails. */
  async whenOpen(): Promise<ConnectionInfo> {
    if (this.#ended) throw this.#refusal();
    return this.#state === 'open' && !this.#expecting ? this.info! : this.#opened.wait();
  }

  /** Takes bytes from the peer, which must not change afterwards. If it returns a promise, wait before giving more. */
  receive(bytes: Uint8Array): Promise<void> | undefined {
    // The caller is most often a transport's listener, where an exception would end the process.
    if (!isBytes(bytes)) this.destroy(wrongType("the transport's data", 'a Uint8Array', bytes));
    if (this.#input !== 'open' || this.#ended) return undefined;
    this.#channel.inbox.records.push(bytes);
    this.#pump();
    return this.#congested ? this.#drained.wait() : undefined;
  }

  /** Says that the transport will bring no more. Unless the peer sent close_notify, that is `ERR_TLS_TRUNCATED`. */
  receiveEnd(): void {
    if (this.#input === 'open') this.#input = 'ending';
    this.#pump();
  }

  /** Sends application data. During a handshake it is copied and held. */
  write(data: Uint8Array): void {
    checkBytes(data, 'TLS data');
    if (this.#ended || this.#outbox.state !== 'open') throw this.#refusal();
    if (this.#state === 'handshaking') this.#outbox.hold(data);
    else this.#attempt(() => this.#outbox.seal(this.#connected!, data));
  }

  /** Sends close_notify after all that was written. The peer's data still arrives until it does the same. */
  close(): void {
    if (this.#ended || this.#outbox.state !== 'open') return;
    this.#outbox.state = 'closing';
    if (this.#state === 'open') this.#attempt(() => this.#release());
  }

  /** Ends at once and wipes the keys. With an error the connection has failed, and a `TlsError`'s alert is sent. */
  destroy(reason?: unknown): void {
    if (this.#ended) return;
    const error = reason === undefined ? undefined : asFailure(reason);
    const alert = error && this.#outbox.state !== 'closed' ? alertFor(error) : undefined;
    const progress = this.#state === 'handshaking' ? this.#channel.progress : undefined;
    this.#error = error;
    this.#state = error ? 'failed' : 'closed';
    try {
      if (alert) this.#channel.sendAlert(FATAL, alert);
      this.#outbox.flush();
    } catch {
      // The first failure is the one to report.
    }
    try {
      if (error && progress) this.#options.onHandshakeFailure?.(error, progress);
    } catch {
      // Likewise, and the keys must still be wiped.
    }
    this.#outbox.discard();
    this.#guard.end();
    this.#channel.destroy();
    this.#connected?.destroy(error instanceof TlsError && error.alert !== undefined);
    this.#opened.reject(() => this.#refusal());
    this.#drained.resolve();
    this.#events.closed(error);
    this.#options.onState?.(this.#state);
  }

  /** RFC 8446 section 7.5 and RFC 5705: bytes that both ends, and nobody else, can compute. */
  exportKeyingMaterial(label: string, length: number, context?: Uint8Array): Bytes {
    if (this.#ended || !this.#connected) throw this.#refusal();
    if (!Number.isInteger(length) || length < 1 || length > MAX_EXPORT_LENGTH) {
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        `an exporter gives 1 to ${MAX_EXPORT_LENGTH} bytes, not ${length}`,
      );
    }
    return this.#connected.exportKeyingMaterial(label, context, length);
  }

  /** TLS 1.3: changes the keys that we write with, and may ask the peer to change its own. */
  updateKeys({ askPeer = false }: { askPeer?: boolean } = {}): void {
    this.#idle().updateKeys(askPeer);
    this.#attempt(() => {});
  }

  /** Below TLS 1.3, with `allowRenegotiation`: runs a new full handshake. If the peer declines, the connection fails. */
  async renegotiate(): Promise<ConnectionInfo> {
    return this.#request(this.#idle().renegotiate());
  }

  /** Server: asks for a certificate now, by post-handshake authentication or else by renegotiation. */
  async requestClientCertificate({ required = true }: { required?: boolean } = {}): Promise<ConnectionInfo> {
    if (this.role !== 'server') throw new CipherbayError('ERR_INVALID_STATE', 'only a server asks for certificates');
    return this.#request(this.#idle().requestClientCertificate(required ? 'require' : 'request'));
  }

  get #ended(): boolean {
    return this.#state === 'closed' || this.#state === 'failed';
  }

  /** Whether a handshake is at work, and not ready for its next message. */
  get #busy(): boolean {
    return this.#state === 'handshaking' && !this.#channel.waiting;
  }

  get #congested(): boolean {
    return this.#busy && this.#channel.inbox.records.backlog > MAX_BACKLOG;
  }

  #refusal(): CipherbayError {
    const why = this.#ended || this.#outbox.state !== 'open' ? 'is closed' : 'is in the middle of a handshake';
    return this.#error ?? new CipherbayError('ERR_INVALID_STATE', `the TLS connection ${why}`);
  }

  #idle(): Connected {
    if (this.#state !== 'open' || this.#expecting || this.#outbox.state !== 'open') throw this.#refusal();
    return this.#connected!;
  }

  #request(exchange: Exchange | undefined): Promise<ConnectionInfo> {
    const opened = this.#opened.wait();
    this.#attempt(() => {
      if (this.#input === 'closed') throw truncation(true);
      this.#expecting = true;
      if (exchange) this.#run(exchange);
      else this.#guard.startClock();
    });
    return opened;
  }

  #run(exchange: Exchange): void {
    this.#state = 'handshaking';
    this.#guard.startClock();
    if (this.#options.onHandshakeFailure) this.#channel.progress = {};
    if (this.#connected) this.#options.onState?.('handshaking');
    exchange().then(
      (connected) => this.#open(connected),
      (error: unknown) => this.destroy(asFailure(error)),
    );
  }

  #open(connected: Connected): void {
    if (this.#ended) return connected.destroy(false);
    if (connected !== this.#connected) this.#connected?.destroy(false);
    this.#connected = connected;
    this.#state = 'open';
    this.#expecting = false;
    this.#guard.stopClock();
    this.#channel.endExchange();
    this.#opened.resolve(connected.info);
    this.#attempt(() => {
      this.#release();
      if (!this.#ended) this.#options.onState?.('open');
      if (!this.#ended) this.#events.open?.(connected.info);
    });
    this.#pump();
  }

  #release(): void {
    this.#outbox.release(this.#connected!);
    if (this.#input === 'closed' && this.#outbox.state === 'closed') this.destroy();
  }

  /** Does some work, and sends what came of it. Any error ends the connection. */
  #attempt(work: () => void): void {
    try {
      work();
      if (!this.#busy) this.#outbox.flush();
    } catch (error) {
      this.destroy(asFailure(error));
    }
  }

  #pump(): void {
    // A transport in memory may answer from inside `send`, which asks for another round.
    if (this.#rounds++ > 0) return;
    for (; this.#rounds > 0; this.#rounds--) {
      this.#attempt(() => {
        while (!this.#ended && !this.#busy && this.#input !== 'closed' && this.#step());
      });
    }
    if (!this.#congested) this.#drained.resolve();
  }

  /** Deals with the next thing that has arrived, if anything has. */
  #step(): boolean {
    const incoming = this.#channel.next();
    if (!incoming && this.#input !== 'ending') return false;
    if (!incoming && !(this.#options.unsafeIgnoreTruncation && this.#connected))
      throw truncation(this.#state !== 'open');
    if (!incoming || incoming.kind === 'close') this.#takeClose();
    else if (incoming.kind === 'message') this.#takeMessage(incoming.message);
    else if (incoming.kind === 'data') this.#takeData(incoming.data);
    else if (incoming.name === 'no_renegotiation' && this.#expecting) {
      throw new TlsError('handshake_failure', 'the peer declined to renegotiate');
    }
    return true;
  }

  #takeData(data: Uint8Array): void {
    if (this.#state !== 'open' && !this.#channel.allowsData) {
      throw new TlsError('unexpected_message', 'the peer sent application data in the middle of a handshake');
    }
    if (data.length > 0) this.#events.data(data);
  }

  #takeMessage(message: RawMessage): void {
    const isHelloRequest = message.type === messageTypes.HelloRequest;
    if (this.#state === 'handshaking') {
      // RFC 5246 section 7.4.1.1: a client that is already negotiating ignores it.
      const ignored = isHelloRequest && message.bytes.length === 4 && this.role === 'client';
      if (!ignored || (this.#channel.version ?? TLS13) === TLS13) this.#channel.deliver(message);
      return;
    }
    const asksForReply = this.#guard.admit(message, this.#expecting);
    if (asksForReply && this.#outbox.state === 'closed') return;
    const exchange = this.#connected!.receive(message);
    if (!exchange) return;
    if (!isHelloRequest) this.#channel.deliver(message);
    this.#run(exchange);
  }

  #takeClose(): void {
    if (this.#state !== 'open' || this.#expecting) throw truncation(true);
    this.#input = 'closed';
    this.#channel.inbox.records.destroy();
    this.#events.end();
    if (this.#outbox.state === 'closed') this.destroy();
  }
}
