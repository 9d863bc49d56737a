import { CipherbayError } from '@cipherbay/core';
import type { ConnectionOptions } from '../config/options.ts';
import type { HandshakeProgress } from '../connection/info.ts';
import type { MessageTrace } from '../connection/info.ts';
import {
  decodeMessage,
  encodeMessage,
  type MessageKind,
  type MessageName,
  messageName,
  messageTypes,
  type RawMessage,
} from '../messages/message.ts';
import {
  type AlertHints,
  type AlertName,
  alertName,
  alertNumbers,
  receivedAlertError,
  TlsError,
  WARNING,
} from '../protocol/alerts.ts';
import { TLS12, TLS13, versionName } from '../protocol/versions.ts';
import { Inbox, type Incoming } from '../record/inbox.ts';
import { ALERT, CHANGE_CIPHER_SPEC, FRESH_MEMORY, MAX_PLAINTEXT, type RecordProtection } from '../record/record.ts';
import { RecordWriter } from '../record/record-writer.ts';
import { Transcript } from '../secrets/transcript.ts';

/** What arrives and is not fatal. */
export type Arrival =
  | Exclude<Incoming, { kind: 'alert' }>
  | { readonly kind: 'close' }
  | { readonly kind: 'warning'; readonly name: AlertName | undefined };

export function unexpected({ type }: RawMessage, instead: string): TlsError {
  return new TlsError('unexpected_message', `the peer sent ${messageName(type)} ${instead}`);
}

/**
 * What a handshake sees of the connection: messages in order, and the keys that they travel under. A handshake names
 * the message that it wants next and gets no other, so its code is the state machine.
 */
export class Channel {
  readonly inbox: Inbox;
  readonly writer: RecordWriter;
  transcript = new Transcript();
  /** Whether application data may come between messages, as it may early in a renegotiation. */
  allowsData = false;
  /** What we know about why the peer might refuse us. */
  readonly hints: AlertHints = {};
  /** What the handshake under way has agreed. It is kept only for a connection with `onHandshakeFailure`. */
  progress: HandshakeProgress | undefined;
  /** The last Finished message in each direction. */
  readonly finished: Partial<Record<MessageTrace['direction'], Uint8Array>> = {};
  readonly #onMessage: ConnectionOptions['onMessage'];
  readonly #onWaiting: () => void;
  #next: RawMessage | undefined;
  #waiter: { resolve(message: RawMessage): void; reject(error: unknown): void } | undefined;
  #destroyed = false;

  /** `onWaiting` is told when a handshake begins to wait for a message. */
  constructor(
    { maxSendFragment, recordPadding, onMessage }: ConnectionOptions,
    onWaiting: () => void,
    memory = FRESH_MEMORY,
  ) {
    this.inbox = new Inbox(memory.forPlaintext);
    this.writer = new RecordWriter(maxSendFragment ?? MAX_PLAINTEXT, recordPadding || 1, memory.forRecords);
    this.#onMessage = onMessage;
    this.#onWaiting = onWaiting;
  }

  get version(): number | undefined {
    return this.inbox.records.version;
  }

  get waiting(): boolean {
    return this.#waiter !== undefined;
  }

  /** For the connection: the next thing from the peer, if it has arrived. A fatal alert is thrown. */
  next(): Arrival | undefined {
    const incoming = this.inbox.next();
    if (incoming?.kind === 'message') this.#traceMessage('received', incoming.message);
    if (incoming?.kind !== 'alert') return incoming;
    const { level, description } = incoming;
    const name = alertName(description);
    this.#traceAlert('received', name ?? `alert ${description}`, Uint8Array.of(level, description));
    if (name === 'close_notify') return { kind: 'close' };
    // RFC 8446 section 6: in TLS 1.3 the level means nothing. Java sends user_canceled before every close_notify.
    if (this.version === TLS13 ? name === 'user_canceled' : level === WARNING) return { kind: 'warning', name };
    throw receivedAlertError(description, this.hints);
  }

  /** For the connection: lets go of the messages of an exchange that is over. */
  endExchange(): void {
    this.transcript = new Transcript();
  }

  /** For the connection: hands a message to the handshake. */
  deliver(message: RawMessage): void {
    const waiter = this.#waiter;
    this.#next = message;
    this.#waiter = undefined;
    waiter?.resolve(message);
  }

  /** The next message, which stays out of the transcript until it is read. */
  peek(): RawMessage | Promise<RawMessage> {
    if (this.#destroyed) throw closed();
    if (this.#next) return this.#next;
    const arrival = new Promise<RawMessage>((resolve, reject) => (this.#waiter = { resolve, reject }));
    this.#onWaiting();
    return arrival;
  }

  async read<T>(kind: MessageKind<T>): Promise<T> {
    const message = this.#consume(await this.peek(), kind.name);
    this.transcript.add(message.bytes);
    return decodeMessage(kind, message);
  }

  /** Leaves it to the caller to put the message, which is returned too, in the transcript. */
  async readAside<T>(kind: MessageKind<T>): Promise<[value: T, encoded: Uint8Array]> {
    const message = this.#consume(await this.peek(), kind.name);
    return [decodeMessage(kind, message), message.bytes];
  }

  /** For a message that the peer may leave out. */
  async readIfNext<T>(kind: MessageKind<T>): Promise<T | undefined> {
    return (await this.peek()).type === kind.type ? this.read(kind) : undefined;
  }

  async readChangeCipherSpec(): Promise<void> {
    this.#consume(await this.peek(), 'ChangeCipherSpec');
  }

  send<T>(kind: MessageKind<T>, value: T): void {
    this.sendEncoded(encodeMessage(kind, value));
  }

  sendEncoded(bytes: Uint8Array): void {
    this.transcript.add(bytes);
    this.sendAside(bytes);
  }

  /** For the messages that belong to no transcript. */
  sendAside(bytes: Uint8Array): void {
    if (this.#destroyed) throw closed();
    this.writer.writeMessage(bytes);
    this.#traceMessage('sent', { type: bytes[0]!, bytes });
  }

  sendChangeCipherSpec(): void {
    const bytes = Uint8Array.of(1);
    if (this.version === TLS13) this.writer.writeUnprotected(CHANGE_CIPHER_SPEC, bytes);
    else this.writer.write(CHANGE_CIPHER_SPEC, bytes);
    this.#traceMessage('sent', { type: messageTypes.ChangeCipherSpec, bytes });
  }

  sendAlert(level: number, name: AlertName): void {
    const bytes = Uint8Array.of(level, alertNumbers[name]);
    this.writer.write(ALERT, bytes);
    this.#traceAlert('sent', name, bytes);
  }

  agreeOn(version: number): void {
    this.inbox.records.version = version;
    this.inbox.dropsChangeCipherSpec = version === TLS13;
    this.writer.version = Math.min(version, TLS12);
    this.note({ version: versionName(version) });
  }

  /** Adds to {@link progress}. */
  note(agreed: HandshakeProgress): void {
    this.progress &&= { ...this.progress, ...agreed };
  }

  /** RFC 6066 section 4. */
  limitFragments(length: number | undefined): void {
    if (length === undefined) return;
    this.inbox.records.maxFragmentLength = length;
    this.writer.maxFragmentLength = Math.min(this.writer.maxFragmentLength, length);
  }

  readWith(protection: RecordProtection): void {
    this.inbox.checkBoundary();
    this.inbox.records.protect(protection);
    this.allowsData = false;
  }

  writeWith(protection: RecordProtection): void {
    // A callback may have ended the connection, and so wiped the secret that these keys came from.
    if (this.#destroyed) throw closed();
    this.writer.protect(protection);
  }

  /** Wipes the keys, and stops the handshake that is under way. */
  destroy(): void {
    this.#destroyed = true;
    this.inbox.records.destroy();
    this.writer.destroy();
    this.#waiter?.reject(closed());
    this.#waiter = undefined;
  }

  #traceMessage(direction: MessageTrace['direction'], { type, bytes }: RawMessage): void {
    if (type === messageTypes.Finished) this.finished[direction] = bytes;
    if (!this.#onMessage) return;
    const contentType = type === messageTypes.ChangeCipherSpec ? 'change_cipher_spec' : 'handshake';
    this.#trace({ direction, contentType, name: messageName(type), bytes });
  }

  #traceAlert(direction: MessageTrace['direction'], name: string, bytes: Uint8Array): void {
    this.#trace({ direction, contentType: 'alert', name, bytes });
  }

  #trace(message: Omit<MessageTrace, 'version'>): void {
    if (!this.#destroyed) this.#onMessage?.({ ...message, version: versionName(this.version ?? 0) });
  }

  #consume(message: RawMessage, wanted: MessageName): RawMessage {
    if (message.type !== messageTypes[wanted]) throw unexpected(message, `where ${wanted} belongs`);
    this.#next = undefined;
    return message;
  }
}

function closed(): CipherbayError {
  return new CipherbayError('ERR_ABORTED', 'the connection was closed during its handshake');
}
