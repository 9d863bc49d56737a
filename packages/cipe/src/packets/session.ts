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

function setWord(bytes: Uint8Array, at: number, value: number): void {
  for (let i = 0; i < 4; i++) bytes[at + i] = value >>> (24 - 8 * i);
}

const BLOCK_SIZE = 2 ** 16;
let [block, used] = [new Uint8Array(0), 0];

/** Zeros, cut from a larger allocation. They are never used again, since a socket may hold them for a while. */
function newDatagram(length: number): Uint8Array {
  if (used + length > block.length) [block, used] = [new Uint8Array(Math.max(length, BLOCK_SIZE)), 0];
  return block.subarray(used, (used += length));
}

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

  seal(type: number, payload: Uint8Array): Uint8Array {
    if (this.isSpent) throw new CipherbayError('ERR_LIMIT', 'the session has sent all the packets that it may');
    const { label, key } = this.#outgoing;
    const datagram = newDatagram(HEADER_LENGTH + payload.length + TAG_LENGTH);
    setWord(datagram, 0, (type << 24) | label);
    setWord(datagram, 8, this.sent++);
    key.sealInto(datagram.subarray(0, HEADER_LENGTH), payload, datagram.subarray(HEADER_LENGTH));
    return datagram;
  }

  /** Nothing, if the datagram is not an authentic one of this session. The payload is put in `room`, if it fits. */
  open(datagram: Uint8Array, room?: Uint8Array): Opened | 'replayed' | undefined {
    if (datagram.length < HEADER_LENGTH + TAG_LENGTH || (word(datagram, 0) & 0xffffff) !== this.#incoming.label)
      return undefined;
    const counter = word(datagram, 8);
    if (word(datagram, 4) !== 0 || counter >= MAX_PACKETS) return undefined;
    try {
      const length = datagram.length - HEADER_LENGTH - TAG_LENGTH;
      const payload = room && length <= room.length ? room.subarray(0, length) : new Uint8Array(length);
      this.#incoming.key.openInto(datagram.subarray(0, HEADER_LENGTH), datagram.subarray(HEADER_LENGTH), payload);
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
