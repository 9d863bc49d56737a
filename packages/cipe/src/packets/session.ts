import { CipherbayError } from '@cipherbay/core';
import type { Direction, LinkKeys } from './link-keys.ts';
import { ReplayWindow } from './replay-window.ts';

/** The type, the label and the counter. The header is the nonce, and so needs no other protection. */
const HEADER_LENGTH = 12;
const TAG_LENGTH = 16;
/** Keeps AES-GCM within the limit of RFC 8446 section 5.5. */
const MAX_PACKETS = 2 ** 24;

const word = (bytes: Uint8Array, at: number): number =>
  ((bytes[at]! << 24) | (bytes[at + 1]! << 16) | (bytes[at + 2]! << 8) | bytes[at + 3]!) >>> 0;

export interface Opened {
  readonly payload: Uint8Array;
  /** Whether no later packet of the session has arrived. */
  readonly isNewest: boolean;
}

/** A pair of keys that two fresh ids gave, with their counters. */
export class Session {
  readonly started: number;
  sent = 0;
  readonly #outgoing: Direction;
  readonly #incoming: Direction;
  readonly #window = new ReplayWindow();

  constructor(keys: LinkKeys, ownId: Uint8Array, peerId: Uint8Array, now: number) {
    this.#outgoing = keys.direction(ownId, peerId);
    this.#incoming = keys.direction(peerId, ownId);
    this.started = now;
  }

  get isSpent(): boolean {
    return this.sent >= MAX_PACKETS;
  }

  /** The two parts of a datagram. */
  seal(type: number, payload: Uint8Array): Uint8Array[] {
    if (this.isSpent) throw new CipherbayError('ERR_LIMIT', 'the session has sent all the packets that it may');
    const { label, key } = this.#outgoing;
    const counter = this.sent++;
    const header = Uint8Array.of(
      type,
      label >> 16,
      label >> 8,
      label,
      0,
      0,
      0,
      0,
      counter >> 24,
      counter >> 16,
      counter >> 8,
      counter,
    );
    return [header, key.seal(header, payload)];
  }

  /** Nothing, if the datagram is not an authentic one of this session. */
  open(datagram: Uint8Array): Opened | 'replayed' | undefined {
    if (datagram.length < HEADER_LENGTH + TAG_LENGTH || (word(datagram, 0) & 0xffffff) !== this.#incoming.label)
      return undefined;
    const counter = word(datagram, 8);
    if (word(datagram, 4) !== 0 || counter >= MAX_PACKETS) return undefined;
    try {
      const payload = this.#incoming.key.open(datagram.subarray(0, HEADER_LENGTH), datagram.subarray(HEADER_LENGTH));
      const order = this.#window.admit(counter);
      return order ? { payload, isNewest: order === 'newest' } : 'replayed';
    } catch (error) {
      if (error instanceof CipherbayError && error.code === 'ERR_AUTHENTICATION') return undefined;
      throw error;
    }
  }

  wipe(): void {
    this.#outgoing.key.wipe();
    this.#incoming.key.wipe();
  }
}
