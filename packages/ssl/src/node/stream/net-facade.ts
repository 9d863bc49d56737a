import { type AddressInfo, Socket, type SocketConstructorOpts } from 'node:net';
import type { Duplex } from 'node:stream';

/** Any Duplex will do, so each member of a socket may be absent. */
export type Transport = Duplex & Partial<Omit<Socket, keyof Duplex>>;

export interface FacadeOptions {
  readonly allowHalfOpen?: boolean;
  readonly highWaterMark?: number;
}

export const ADDRESS_MEMBERS = [
  'remoteAddress',
  'remoteFamily',
  'remotePort',
  'localAddress',
  'localFamily',
  'localPort',
  'autoSelectFamilyAttemptedAddresses',
] as const;

const CONNECTING_EVENTS = [
  'lookup',
  'connectionAttempt',
  'connectionAttemptFailed',
  'connectionAttemptTimeout',
  'ready',
];

/** setTimeout takes anything longer for one millisecond. */
const MAX_DELAY = 2 ** 31 - 1;

/** Defines getters over what Node's types declare as fields, which a class body may not do. */
export function defineGetters<T extends object>(prototype: T, getters: Record<string, (self: T) => unknown>): void {
  for (const [name, read] of Object.entries(getters)) {
    Object.defineProperty(prototype, name, {
      configurable: true,
      get(this: T) {
        return read(this);
      },
      // Deno's constructor gives some of them a first value.
      set() {},
    });
  }
}

/** A `net.Socket` that has no handle of its own: what concerns the network is passed on to its transport. */
export abstract class NetFacade extends Socket {
  protected readonly transport: Transport;
  /** The transport's own would stop with it, while we may still hold data. */
  #idleTimer: NodeJS.Timeout | undefined;
  #idleLimit = 0;
  #watchesIdleness = false;

  static {
    defineGetters(NetFacade.prototype, {
      ...Object.fromEntries(ADDRESS_MEMBERS.map((name) => [name, (self: NetFacade) => self.transport[name]])),
      pending: (self) => self.connecting || self.destroyed,
      bufferSize: (self) => (self.destroyed ? undefined : self.writableLength),
    });
  }

  constructor(transport: Transport, { allowHalfOpen, highWaterMark }: FacadeOptions, connecting: boolean) {
    super({ allowHalfOpen, highWaterMark } as SocketConstructorOpts);
    this.transport = transport;
    if (!connecting) return;
    Object.assign(this, { connecting });
    for (const event of CONNECTING_EVENTS) transport.on(event, (...details: unknown[]) => this.emit(event, ...details));
    transport.once('connect', () => {
      if (this.destroyed) return;
      Object.assign(this, { connecting: false });
      this.noteActivity();
      this.emit('connect');
    });
  }

  override address(): AddressInfo | object {
    return this.transport.address?.() ?? {};
  }

  override setTimeout(milliseconds: number, listener?: () => void): this {
    if (this.destroyed) return this;
    // Node's own method has the errors for a bad argument.
    if (typeof milliseconds !== 'number' || !(milliseconds >= 0 && milliseconds < Infinity))
      super.setTimeout(milliseconds);
    (this as { timeout?: number }).timeout = milliseconds;
    this.#watchesIdleness = milliseconds > 0;
    // An HTTP server turns the same timeout off and on for each request, so the timer is kept.
    if (milliseconds === this.#idleLimit) this.noteActivity();
    else if (milliseconds > 0) this.#startIdleTimer(milliseconds);
    if (listener !== undefined) this[milliseconds > 0 ? 'once' : 'off']('timeout', listener);
    return this;
  }

  override setNoDelay(enable?: boolean): this {
    this.transport.setNoDelay?.(enable);
    return this;
  }

  override setKeepAlive(enable?: boolean, initialDelay?: number): this {
    this.transport.setKeepAlive?.(enable, initialDelay);
    return this;
  }

  override ref(): this {
    this.transport.ref?.();
    return this;
  }

  override unref(): this {
    this.transport.unref?.();
    return this;
  }

  override resetAndDestroy(): this {
    this.transport.resetAndDestroy?.();
    return this.destroy();
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    Object.assign(this, { connecting: false });
    clearTimeout(this.#idleTimer);
    this.#idleTimer = undefined;
    done(error);
    process.nextTick(() => this.emit('close', error !== null));
  }

  protected noteActivity(): void {
    if (this.#watchesIdleness) this.#idleTimer?.refresh();
  }

  #startIdleTimer(milliseconds: number): void {
    const expire = (): boolean => this.#watchesIdleness && this.emit('timeout');
    clearTimeout(this.#idleTimer);
    this.#idleLimit = milliseconds;
    this.#idleTimer = setTimeout(expire, Math.min(milliseconds, MAX_DELAY)).unref();
  }
}
