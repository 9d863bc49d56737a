import { concatBytes } from '@cipherbay/core/bytes';
import { TLS10 } from '../protocol/versions.ts';
import {
  type Allocate,
  APPLICATION_DATA,
  HANDSHAKE,
  HEADER_LENGTH,
  recordHeader,
  type RecordProtection,
  viewOf,
} from './record.ts';
import { RecordOutput } from './record-output.ts';

/** Cuts outgoing data into records, seals them and holds them until they are taken. */
export class RecordWriter {
  /** For plaintext records. Until one is agreed it is the oldest, which no server refuses (RFC 8446 section 5.1). */
  version = TLS10;
  maxFragmentLength: number;
  readonly #paddingBlock: number;
  readonly #output: RecordOutput;
  #protection: RecordProtection | undefined;
  #messages: Uint8Array[] = [];

  constructor(maxFragmentLength: number, paddingBlock: number, allocate: Allocate) {
    this.#output = new RecordOutput(allocate);
    this.#paddingBlock = paddingBlock;
    this.maxFragmentLength = maxFragmentLength;
  }

  /** How many records the present keys have sealed. */
  get sequence(): number {
    return this.#protection?.sequence ?? 0;
  }

  protect(protection: RecordProtection): void {
    this.#sealMessages();
    this.#protection?.destroy();
    this.#protection = protection;
  }

  /** Messages that follow one another under one key share records. */
  writeMessage(message: Uint8Array): void {
    this.#messages.push(message);
  }

  /** Says that this much data is coming, so that its records can lie in one piece of memory. */
  expect(length: number): void {
    const perRecord = HEADER_LENGTH + (this.#protection?.overhead ?? 0) + this.#paddingBlock - 1;
    this.#output.expect(length + Math.ceil(length / this.maxFragmentLength) * perRecord);
  }

  write(type: number, data: Uint8Array): void {
    this.#sealMessages();
    // Against BEAST: a record of one byte makes the IV of the rest unpredictable.
    const first = type === APPLICATION_DATA && this.#protection?.predictableIv ? 1 : 0;
    if (first > 0) this.#seal(type, data.subarray(0, first));
    this.#seal(type, viewOf(data, first, data.length));
  }

  writeUnprotected(type: number, data: Uint8Array): void {
    this.#sealMessages();
    this.#output.add(recordHeader(type, this.version, data.length), data);
  }

  take(): readonly Uint8Array[] {
    this.#sealMessages();
    return this.#output.take();
  }

  destroy(): void {
    this.#messages = [];
    this.#output.take();
    this.#protection?.destroy();
  }

  /** Fills the last block of the fragment and its content type, as far as a record allows. */
  #padding(length: number): number {
    return Math.min(this.#paddingBlock - 1 - (length % this.#paddingBlock), this.maxFragmentLength - length);
  }

  #sealMessages(): void {
    if (this.#messages.length === 0) return;
    const flight = this.#messages.length === 1 ? this.#messages[0]! : concatBytes(this.#messages);
    this.#messages = [];
    this.#seal(HANDSHAKE, flight);
  }

  #seal(type: number, data: Uint8Array): void {
    for (let offset = 0; offset < data.length; offset += this.maxFragmentLength) {
      const fragment = viewOf(data, offset, offset + this.maxFragmentLength);
      if (this.#protection) this.#protection.seal(type, fragment, this.#output, this.#padding(fragment.length));
      else this.#output.add(recordHeader(type, this.version, fragment.length), fragment);
    }
  }
}
