import type { Registry } from '@cipherbay/core';
import { copyBytes, wipe } from '@cipherbay/core/bytes';
import { IdExchange, isControl } from './id-exchange.ts';
import { LinkKeys, type LinkSecret } from './link-keys.ts';
import { type Opened, Session } from './session.ts';

const [DATA, PING, PONG] = [4, 5, 6];
const EMPTY = new Uint8Array(0);

// Times are in ticks, which are seconds.
const REKEY_AFTER = 120;
const EXPIRE_AFTER = 360;
const REKEY_AFTER_PACKETS = 2 ** 22;
/** A peer that has been silent this long after a packet of ours may have restarted. */
const SUSPECT_AFTER = 5;
const MAX_SESSIONS = 4;
const MAX_WAITING = 32;
/** Room for a jumbo frame. A longer packet gets memory of its own. */
const USUAL_PACKET = 9216;

export interface LinkStatistics {
  sentPackets: number;
  sentBytes: number;
  receivedPackets: number;
  receivedBytes: number;
  /** Datagrams that were not authentic, or whose session is gone. */
  rejected: number;
  replayed: number;
  /** Packets that could not wait for the link to come up. */
  dropped: number;
  sessions: number;
}

/** `Source` is whatever the carrier knows a datagram's sender by. */
export interface LinkEvents<Source> {
  /** Sends one datagram to the peer or, as an answer, to `source`. */
  send(parts: readonly Uint8Array[], source?: Source): void;
  /** The packet is valid only during the call. */
  deliver(packet: Uint8Array): void;
  /** The peer is alive, and its newest datagram came from `source`. */
  heard(source: Source): void;
}

/** The packet layer, with no I/O and no clock of its own. Nothing that arrives can make it throw or lose its keys. */
export class Link<Source> {
  readonly statistics: LinkStatistics = {
    sentPackets: 0,
    sentBytes: 0,
    receivedPackets: 0,
    receivedBytes: 0,
    rejected: 0,
    replayed: 0,
    dropped: 0,
    sessions: 0,
  };
  readonly #events: LinkEvents<Source>;
  readonly #keys: LinkKeys;
  readonly #exchange: IdExchange;
  readonly #room = new Uint8Array(USUAL_PACKET);
  /** Newest first. Older ones stay for the packets that are still on their way. */
  #sessions: Session[] = [];
  /** The one that we send on: the newest that the peer is known to have. */
  #current: Session | undefined;
  #waiting: Uint8Array[] = [];
  #now = 0;
  #lastInvitation = -1;
  #unansweredSince = Infinity;
  #owesAnswer = false;

  constructor(registry: Registry, secret: LinkSecret, events: LinkEvents<Source>) {
    this.#events = events;
    this.#keys = new LinkKeys(registry, secret);
    this.#exchange = new IdExchange(registry, this.#keys.control);
  }

  get isUp(): boolean {
    return this.#current?.isSpent === false;
  }

  send(packet: Uint8Array): void {
    if (this.isUp) {
      this.#transmit(this.#current!, DATA, packet);
      this.statistics.sentPackets++;
      this.statistics.sentBytes += packet.length;
    } else if (this.#waiting.push(copyBytes(packet)) > MAX_WAITING) {
      this.#waiting.shift();
      this.statistics.dropped++;
    }
  }

  /** Asks the peer for a sign of life. */
  ping(): void {
    if (this.isUp) this.#transmit(this.#current!, PING, EMPTY);
  }

  receive(datagram: Uint8Array, source: Source): void {
    if (isControl(datagram)) return this.#receiveControl(datagram, source);
    for (const session of this.#sessions) {
      const opened = session.open(datagram, this.#room);
      if (opened === 'replayed') this.statistics.replayed++;
      else if (opened) this.#accept(session, datagram[0]!, opened, source);
      if (opened) return;
    }
    this.statistics.rejected++;
    // This may be the peer, sending on a session from before our restart.
    if (this.isUp || this.#lastInvitation === this.#now) return;
    this.#lastInvitation = this.#now;
    this.#events.send([this.#exchange.request()], source);
  }

  /** Call this at the start, and then once a second. */
  tick(): void {
    const now = ++this.#now;
    this.#keep(({ started }) => now - started < EXPIRE_AFTER);
    const current = this.#current;
    if (this.#owesAnswer && this.isUp) this.#transmit(current!, PONG, EMPTY);
    const isStale = !current || now - current.started >= REKEY_AFTER || current.sent >= REKEY_AFTER_PACKETS;
    if (isStale || now - this.#unansweredSince >= SUSPECT_AFTER) this.#events.send([this.#exchange.request()]);
  }

  /** Wipes every key. */
  close(): void {
    this.#keep(() => false);
    this.#keys.wipe();
    wipe(this.#room);
  }

  #keep(wanted: (session: Session, place: number) => boolean): void {
    const kept = this.#sessions.filter(wanted);
    for (const session of this.#sessions) if (!kept.includes(session)) session.wipe();
    if (!kept.includes(this.#current!)) this.#current = undefined;
    this.#sessions = kept;
  }

  #transmit(session: Session, type: number, payload: Uint8Array, source?: Source): void {
    if (session.isSpent) return;
    if (type !== PONG) this.#unansweredSince = Math.min(this.#unansweredSince, this.#now);
    this.#owesAnswer = false;
    this.#events.send([session.seal(type, payload)], source);
  }

  #receiveControl(message: Uint8Array, source: Source): void {
    const outcome = this.#exchange.receive(message);
    if (!outcome?.reply && !outcome?.ids) this.statistics[outcome ? 'replayed' : 'rejected']++;
    if (outcome?.reply) this.#events.send([outcome.reply], source);
    if (!outcome?.ids) return;
    const session = new Session(this.#keys, outcome.ids.own, outcome.ids.peer, this.#now);
    this.#sessions.unshift(session);
    this.#keep((kept, place) => place < MAX_SESSIONS || kept === this.#current);
    this.statistics.sessions++;
    this.#transmit(session, PING, EMPTY, source);
  }

  #accept(session: Session, type: number, { payload, isNewest }: Opened, source: Source): void {
    if (
      session !== this.#current &&
      (!this.#current || this.#sessions.indexOf(session) < this.#sessions.indexOf(this.#current))
    )
      this.#current = session;
    if (session === this.#current && isNewest) {
      this.#unansweredSince = Infinity;
      this.#events.heard(source);
    }
    if (type === PING) this.#transmit(this.#current!, PONG, EMPTY);
    if (this.#waiting.length > 0) for (const packet of this.#waiting.splice(0)) this.send(packet);
    if (type !== DATA) return;
    this.#owesAnswer = true;
    this.statistics.receivedPackets++;
    this.statistics.receivedBytes += payload.length;
    this.#events.deliver(payload);
  }
}
