import { copyBytes } from '@cipherbay/core/bytes';
import type { Channel } from '../handshake/channel.ts';
import type { Connected } from '../handshake/handshake.ts';
import { WARNING } from '../protocol/alerts.ts';
import { APPLICATION_DATA, viewOf } from '../record/record.ts';
import type { ConnectionEvents } from './info.ts';

/** The writing half of a connection. */
export class Outbox {
  /** `closing` is a close that waits, like the held data, for the end of a handshake. */
  state: 'open' | 'closing' | 'closed' = 'open';
  readonly #channel: Channel;
  readonly #events: ConnectionEvents;
  #held: Uint8Array[] = [];
  #flushing = false;

  constructor(channel: Channel, events: ConnectionEvents) {
    this.#channel = channel;
    this.#events = events;
  }

  hold(data: Uint8Array): void {
    this.#held.push(copyBytes(data));
  }

  seal(connected: Connected, data: Uint8Array): void {
    const { writer } = this.#channel;
    writer.expect(data.length);
    for (let offset = 0; offset < data.length; offset += writer.maxFragmentLength) {
      connected.beforeRecord();
      writer.write(APPLICATION_DATA, viewOf(data, offset, offset + writer.maxFragmentLength));
    }
  }

  /** Writes all that has waited. */
  release(connected: Connected): void {
    for (const data of this.#held.splice(0)) this.seal(connected, data);
    if (this.state !== 'closing') return;
    this.#channel.sendAlert(WARNING, 'close_notify');
    this.state = 'closed';
    this.flush();
  }

  /** What `send` itself causes to be written goes out after it returns, so the order holds. */
  flush(): void {
    if (this.#flushing) return;
    this.#flushing = true;
    try {
      let sent = false;
      for (let parts; (parts = this.#channel.writer.take()).length > 0; sent = true) this.#events.send(parts);
      if (sent && this.state === 'closed') this.#events.sendEnd?.();
    } finally {
      this.#flushing = false;
    }
  }

  discard(): void {
    this.#held = [];
  }
}
