import { copyBytes } from '@cipherbay/core/bytes';
import { MESSAGE_HEADER_LENGTH, messageName, messageTypes, type RawMessage } from '../messages/message.ts';
import { TlsError } from '../protocol/alerts.ts';
import { ByteQueue } from './byte-queue.ts';
import { ALERT, APPLICATION_DATA, CHANGE_CIPHER_SPEC, FRESH_MEMORY, HANDSHAKE, type PlainRecord } from './record.ts';
import { RecordReader } from './record-reader.ts';

export type Incoming =
  | { readonly kind: 'message'; readonly message: RawMessage }
  | { readonly kind: 'alert'; readonly level: number; readonly description: number }
  | { readonly kind: 'data'; readonly data: Uint8Array };

/** How many records in a row may carry nothing: empty data, warnings and dummy ChangeCipherSpecs. */
const MAX_IDLE_RECORDS = 32;

/** Turns records into whole messages, alerts and data, by the rules of RFC 8446 section 5.1. */
export class Inbox {
  readonly records: RecordReader;
  /** RFC 8446 appendix D.4: during a TLS 1.3 handshake it means nothing. */
  dropsChangeCipherSpec = false;
  /** How many more bytes of handshake messages the peer may send. */
  allowance = 0;
  readonly #fragments = new ByteQueue();
  #idleRecords = 0;

  constructor(allocate = FRESH_MEMORY.forPlaintext) {
    this.records = new RecordReader(allocate);
  }

  /** Returns nothing until more has arrived. */
  next(): Incoming | undefined {
    for (;;) {
      const message = this.#nextMessage();
      if (message) return { kind: 'message', message };
      const record = this.records.next();
      if (!record) return undefined;
      const incoming = this.#sort(record);
      if (incoming) return incoming;
    }
  }

  /** What was read under one key must not run on into the next. */
  checkBoundary(): void {
    if (this.#inMessage)
      throw new TlsError('unexpected_message', 'the peer sent a handshake record across a key change');
  }

  get #inMessage(): boolean {
    return this.#fragments.length > 0;
  }

  #nextMessage(): RawMessage | undefined {
    const fragments = this.#fragments;
    if (fragments.length < MESSAGE_HEADER_LENGTH) return undefined;
    const type = fragments.peek(0);
    const length = (fragments.peek(1) << 16) | (fragments.peek(2) << 8) | fragments.peek(3);
    if (length > this.allowance) {
      const why = `the peer's ${messageName(type)} of ${length} bytes goes past maxHandshakeSize`;
      throw new TlsError('illegal_parameter', why, { code: 'ERR_LIMIT' });
    }
    if (fragments.length < MESSAGE_HEADER_LENGTH + length) return undefined;
    this.allowance -= MESSAGE_HEADER_LENGTH + length;
    this.#idleRecords = 0;
    return { type, bytes: fragments.take(MESSAGE_HEADER_LENGTH + length) };
  }

  #sort({ type, fragment }: PlainRecord): Incoming | undefined {
    if (type !== HANDSHAKE && this.#inMessage) {
      throw new TlsError('unexpected_message', 'the peer broke off a handshake message to send something else');
    }
    if (type !== APPLICATION_DATA && fragment.length === 0) {
      throw new TlsError('unexpected_message', 'the peer sent an empty record that is not application data');
    }
    switch (type) {
      case HANDSHAKE:
        // A copy, so that a slow trickle cannot pin a large chunk for each byte.
        this.#fragments.push(copyBytes(fragment));
        return undefined;
      case APPLICATION_DATA:
        if (fragment.length > 0) this.#idleRecords = 0;
        else this.#countIdle();
        return { kind: 'data', data: fragment };
      case ALERT:
        if (fragment.length !== 2)
          throw new TlsError('decode_error', 'the peer sent an alert that is not two bytes long');
        this.#countIdle();
        return { kind: 'alert', level: fragment[0]!, description: fragment[1]! };
      case CHANGE_CIPHER_SPEC:
        if (fragment.length !== 1 || fragment[0] !== 1) {
          throw new TlsError('unexpected_message', 'the peer sent a malformed ChangeCipherSpec');
        }
        this.#countIdle();
        if (this.dropsChangeCipherSpec) return undefined;
        return { kind: 'message', message: { type: messageTypes.ChangeCipherSpec, bytes: Uint8Array.of(1) } };
      default:
        throw new TlsError('unexpected_message', `the peer sent a record of the unknown type ${type}`);
    }
  }

  #countIdle(): void {
    if (++this.#idleRecords > MAX_IDLE_RECORDS) {
      throw new TlsError('unexpected_message', 'the peer keeps sending records that carry nothing');
    }
  }
}
