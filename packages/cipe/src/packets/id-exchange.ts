// The three-pass mutual challenge of ISO/IEC 9798-4, which gives both ends an id that is known to be fresh.

import type { MacKey, Registry } from '@cipherbay/core';
import { concatBytes, equalBytes } from '@cipherbay/core/bytes';

const [REQUEST, OFFER, CONFIRM] = [1, 2, 3];
const ID_LENGTH = 16;
/** The type, the sender's id and the echoed id. A request is as long as its answer, so it amplifies nothing. */
const BODY_LENGTH = 1 + 2 * ID_LENGTH;

export const isControl = (datagram: Uint8Array): boolean => datagram[0]! >= REQUEST && datagram[0]! <= CONFIRM;

export interface Outcome {
  readonly reply?: Uint8Array;
  /** Present once the peer has echoed an id of ours that no session has used. */
  readonly ids?: { readonly own: Uint8Array; readonly peer: Uint8Array };
}

export class IdExchange {
  readonly #registry: Registry;
  readonly #mac: MacKey;
  /** Our half of the next session. Only an echo of it changes any state, so replayed messages change none. */
  #unusedId: Uint8Array;

  constructor(registry: Registry, mac: MacKey) {
    this.#registry = registry;
    this.#mac = mac;
    this.#unusedId = registry.randomBytes(ID_LENGTH);
  }

  request(): Uint8Array {
    return this.#message(REQUEST, new Uint8Array(ID_LENGTH));
  }

  /** Nothing, if the message is not authentic. */
  receive(message: Uint8Array): Outcome | undefined {
    const body = message.subarray(0, BODY_LENGTH);
    if (body.length < BODY_LENGTH || !this.#mac.verify(body, message.subarray(BODY_LENGTH))) return undefined;
    const [own, peer, echo] = [this.#unusedId, body.subarray(1, 1 + ID_LENGTH), body.subarray(1 + ID_LENGTH)];
    // Our own message, sent back.
    if (equalBytes(peer, own)) return {};
    if (body[0] === REQUEST) return { reply: this.#message(OFFER, peer) };
    if (!equalBytes(echo, own)) return {};
    const reply = body[0] === OFFER ? this.#message(CONFIRM, peer) : undefined;
    this.#unusedId = this.#registry.randomBytes(ID_LENGTH);
    return { reply, ids: { own, peer } };
  }

  #message(type: number, echo: Uint8Array): Uint8Array {
    const body = concatBytes([Uint8Array.of(type), this.#unusedId, echo]);
    return concatBytes([body, this.#mac.compute(body)]);
  }
}
