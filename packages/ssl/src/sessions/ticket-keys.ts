// Time is cut into periods, each with a key of its own. A ticket is `period || nonce || AES-256-GCM(session)`.

import { type AeadKey, CipherbayError, type Registry } from '@cipherbay/core';
import { concatBytes, equalBytes } from '@cipherbay/core/bytes';
import { NONCE_LENGTH } from '../record/aead.ts';
import { decode, encode, uint32 } from '../wire/codec.ts';
import { decodeSession, encodeSession } from './format.ts';
import { nowInSeconds, type TlsSession } from './session.ts';

const KEY_LENGTH = 32;
const PERIOD_LENGTH = 4;
const HEADER_LENGTH = PERIOD_LENGTH + NONCE_LENGTH;

/** Milliseconds between checks that the store still has our key, so that a fleet agrees again after an outage. */
const RECHECK = { afterSuccess: 30_000, afterFailure: 1000 };

export interface TicketKeyOptions {
  readonly rotation: number;
  readonly sessionLifetimeSeconds: number;
  /** Resolves to the key that the fleet uses, or to nothing when that cannot be known. */
  readonly share: (name: string, key: Uint8Array, lifetime: number) => Promise<Uint8Array | undefined>;
}

interface Period {
  bytes: Uint8Array;
  key: AeadKey;
  /** The key that we used until the store told us of another. */
  former?: AeadKey;
  nextCheck: number;
  firstCheck?: Promise<void>;
}

export class TicketKeys {
  readonly #registry: Registry;
  readonly #options: TicketKeyOptions;
  readonly #periods = new Map<number, Period>();

  constructor(registry: Registry, options: TicketKeyOptions) {
    this.#registry = registry;
    this.#options = options;
  }

  async seal(session: TlsSession): Promise<Uint8Array> {
    const number = Math.floor(nowInSeconds() / this.#options.rotation);
    const { key } = await this.#period(number);
    const [label, nonce] = [encode(uint32, number), this.#registry.randomBytes(NONCE_LENGTH)];
    return concatBytes([label, nonce, key.seal(nonce, encodeSession(session), label)]);
  }

  /** Resolves to nothing for a ticket that is not ours, or whose key is gone. */
  async open(ticket: Uint8Array): Promise<TlsSession | undefined> {
    if (ticket.length < HEADER_LENGTH) return undefined;
    const [label, nonce] = [ticket.subarray(0, PERIOD_LENGTH), ticket.subarray(PERIOD_LENGTH, HEADER_LENGTH)];
    const number = decode(uint32, label, 'ticket');
    // Another server's clock may be a little ahead of ours.
    const tooNew = (number - 1) * this.#options.rotation > nowInSeconds();
    if (tooNew || this.#secondsLeft(number) <= 0) return undefined;
    const { key, former } = await this.#period(number);
    for (const candidate of former ? [key, former] : [key]) {
      try {
        return decodeSession(candidate.open(nonce, ticket.subarray(HEADER_LENGTH), label));
      } catch (error) {
        if (!(error instanceof CipherbayError)) throw error;
      }
    }
    return undefined;
  }

  /** Until the last ticket of a period expires. */
  #secondsLeft(number: number): number {
    return (number + 1) * this.#options.rotation + this.#options.sessionLifetimeSeconds - nowInSeconds();
  }

  /** Only the first use of a period waits for the store. */
  async #period(number: number): Promise<Period> {
    const period = this.#periods.get(number) ?? this.#begin(number);
    if (period.nextCheck <= Date.now()) {
      const check = this.#check(number, period);
      period.firstCheck ??= check;
    }
    await period.firstCheck;
    return period;
  }

  #begin(number: number): Period {
    for (const [other, { key, former }] of this.#periods) {
      if (this.#secondsLeft(other) > 0) continue;
      key.wipe();
      former?.wipe();
      this.#periods.delete(other);
    }
    const bytes = this.#registry.randomBytes(KEY_LENGTH);
    const period = { bytes, key: this.#keyFrom(bytes), nextCheck: 0 };
    this.#periods.set(number, period);
    return period;
  }

  async #check(number: number, period: Period): Promise<void> {
    period.nextCheck = Infinity;
    const name = `ticket-key:${this.#options.rotation}:${number}`;
    const shared = await this.#options.share(name, period.bytes, this.#secondsLeft(number));
    const usable = shared?.length === KEY_LENGTH;
    period.nextCheck = Date.now() + (usable ? RECHECK.afterSuccess : RECHECK.afterFailure);
    if (!usable || equalBytes(shared, period.bytes)) return;
    period.former = period.key;
    period.bytes = shared;
    period.key = this.#keyFrom(shared);
  }

  #keyFrom(bytes: Uint8Array): AeadKey {
    return this.#registry.aead('aes-256-gcm').withKey(bytes);
  }
}
