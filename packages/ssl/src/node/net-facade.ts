import type { AddressInfo, Socket } from 'node:net';
import { Duplex } from 'node:stream';

/** A Duplex with the members of `net.Socket` that `node:http` and applications use, passed on to its transport. */
export abstract class NetFacade extends Duplex {
  /** Any Duplex will do, so each member of a socket may be absent. */
  protected readonly transport: Duplex & Partial<Omit<Socket, keyof Duplex>>;

  constructor(transport: Duplex, allowHalfOpen: boolean) {
    super({ allowHalfOpen });
    this.transport = transport;
    for (const event of ['connect', 'lookup', 'timeout'])
      transport.on(event, (...details: unknown[]) => this.emit(event, ...details));
  }

  get connecting(): boolean {
    return this.transport.connecting ?? false;
  }

  get remoteAddress(): string | undefined {
    return this.transport.remoteAddress;
  }

  get remoteFamily(): string | undefined {
    return this.transport.remoteFamily;
  }

  get remotePort(): number | undefined {
    return this.transport.remotePort;
  }

  get localAddress(): string | undefined {
    return this.transport.localAddress;
  }

  get localPort(): number | undefined {
    return this.transport.localPort;
  }

  /** Like `bytesWritten`, it counts what is on the wire. */
  get bytesRead(): number | undefined {
    return this.transport.bytesRead;
  }

  get bytesWritten(): number | undefined {
    return this.transport.bytesWritten;
  }

  get timeout(): number | undefined {
    return this.transport.timeout;
  }

  address(): AddressInfo | object {
    return this.transport.address?.() ?? {};
  }

  setTimeout(milliseconds: number, listener?: () => void): this {
    this.transport.setTimeout?.(milliseconds);
    if (listener && milliseconds === 0) this.off('timeout', listener);
    else if (listener) this.once('timeout', listener);
    return this;
  }

  setNoDelay(enable?: boolean): this {
    this.transport.setNoDelay?.(enable);
    return this;
  }

  setKeepAlive(enable?: boolean, initialDelay?: number): this {
    this.transport.setKeepAlive?.(enable, initialDelay);
    return this;
  }

  ref(): this {
    this.transport.ref?.();
    return this;
  }

  unref(): this {
    this.transport.unref?.();
    return this;
  }

  /** Destroys the socket once all that was written has gone out. */
  destroySoon(): void {
    if (this.writable) this.end();
    if (this.writableFinished) this.destroy();
    else this.once('finish', () => this.destroy());
  }
}
