import type { RemoteInfo } from 'node:dgram';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkOptions, checkRegistry, messageOf } from '@cipherbay/core/internal';
import type { SocketAddress } from '@cipherbay/core/node';
import { formatEndpoint } from '../files/endpoint.ts';
import { DEFAULTS, formatLinkOptions, type LinkOptions, parseLinkOptions } from '../files/options.ts';
import { Link, type LinkStatistics } from '../packets/link.ts';
import { type Carrier, openCarrier } from './carrier.ts';
import { type Device, openDevice } from './device.ts';
import { findScript, runScript } from './scripts.ts';

export interface TunnelOptions extends LinkOptions {
  /** Where `ip-up` and `ip-down` are. Without it, none is run. */
  readonly folder?: string;
  readonly log?: (message: string) => void;
}

type Settings = TunnelOptions & Required<Pick<LinkOptions, 'key' | keyof typeof DEFAULTS>>;

function settingsOf(options: TunnelOptions): Settings {
  const refuse = (why: string): CipherbayError => new CipherbayError('ERR_CONFIG', why);
  const { key, folder, log, ...others } = options;
  if (!key || key.length < 16) throw refuse('the option key is needed, with 128 bits or more');
  const settings = {
    ...DEFAULTS,
    ...parseLinkOptions(formatLinkOptions(others)),
    key,
    folder,
    log,
  };
  if (!settings.peer && !settings.me?.port)
    throw refuse('the option peer is needed, or else me with a port to wait on');
  if (settings.hwaddr && settings.protocol !== 4) throw refuse('hwaddr is for protocol 4 only');
  if ((settings.mask ?? settings.ptpaddr) && !settings.ipaddr) throw refuse('mask and ptpaddr need ipaddr');
  return settings;
}

/** A running tunnel. Make one with {@link startTunnel}. */
export class Tunnel {
  /** Settles when the tunnel has closed: with the reason, if that was a failure. */
  readonly closed: Promise<CipherbayError | undefined>;
  readonly #settings: Settings;
  readonly #carrier: Carrier;
  readonly #link: Link<RemoteInfo>;
  readonly #device: Device;
  readonly #timer: NodeJS.Timeout;
  /** Whether datagrams go to wherever the peer was last heard from. */
  readonly #follows: boolean;
  #stop!: (reason: CipherbayError | undefined) => void;
  #peer: SocketAddress | undefined;
  #isUp = false;
  #seconds = 0;
  #unansweredPings = 0;

  constructor(registry: Registry, settings: Settings, carrier: Carrier, ipDown: string | undefined) {
    this.#settings = settings;
    this.#carrier = carrier;
    this.#peer = carrier.peer;
    this.#follows = settings.dynip ?? !carrier.peer;
    this.#link = new Link(registry, settings, {
      send: (parts, source) => this.#send(parts, source),
      deliver: (packet) => this.#device.write(packet),
      heard: (source) => this.#heard(source),
    });
    try {
      this.#device = openDevice(settings, {
        packet: this.#guarded((packet) => this.#link.send(packet)),
        failed: (error) => this.#stop(error),
      });
    } catch (error) {
      this.#link.close();
      throw error;
    }
    // A datagram that cannot be sent is a lost one: the route may come back.
    const receive = this.#guarded((datagram: Uint8Array, source: RemoteInfo) => this.#link.receive(datagram, source));
    carrier.socket.on('error', () => {}).on('message', receive);
    this.#timer = setInterval(
      this.#guarded(() => this.#tick()),
      1000,
    );
    this.closed = new Promise<CipherbayError | undefined>((resolve) => (this.#stop = resolve)).finally(() =>
      this.#shutDown(ipDown),
    );
    this.#link.tick();
  }

  /** The options as they now stand, without the key: the device's real name, our port and the peer's address. */
  get options(): LinkOptions {
    const { key: _key, folder: _folder, log: _log, ...options } = this.#settings;
    return { ...options, device: this.#device.name, me: this.#carrier.me, peer: this.#peer };
  }

  get statistics(): Readonly<LinkStatistics> {
    return { ...this.#link.statistics };
  }

  /** Wipes the keys, runs `ip-down` and removes the device. */
  async close(): Promise<void> {
    this.#stop(undefined);
    await this.closed;
  }

  /** An engine that fails, such as a token that is removed, closes the tunnel and not the process. */
  #guarded<Args extends unknown[]>(handle: (...args: Args) => void): (...args: Args) => void {
    return (...args) => {
      try {
        handle(...args);
      } catch (cause) {
        this.#stop(new CipherbayError('ERR_IO', `the tunnel has failed: ${messageOf(cause)}`, { cause }));
      }
    };
  }

  #send(parts: readonly Uint8Array[], source: RemoteInfo | undefined): void {
    if (this.#follows && source?.port) this.#carrier.socket.send(parts, source.port, source.address);
    else if (this.#peer) this.#carrier.socket.send(parts, this.#peer.port, this.#peer.host);
  }

  #heard({ address, port }: RemoteInfo): void {
    const hasMoved = this.#follows && port !== 0 && (address !== this.#peer?.host || port !== this.#peer.port);
    if (hasMoved) this.#peer = { host: address, port };
    if (this.#peer && (hasMoved || !this.#isUp)) this.#settings.log?.(`link up with ${formatEndpoint(this.#peer)}`);
    this.#isUp = true;
    this.#unansweredPings = 0;
  }

  #tick(): void {
    const { ping, maxerr, log } = this.#settings;
    this.#link.tick();
    if (this.#isUp && !this.#link.isUp) log?.('link down');
    this.#isUp &&= this.#link.isUp;
    if (ping === 0 || ++this.#seconds % ping !== 0) return;
    if (maxerr >= 0 && this.#unansweredPings > maxerr) {
      this.#stop(
        new CipherbayError(
          'ERR_TIMEOUT',
          `the peer has not answered ${this.#unansweredPings} pings, more than maxerr allows`,
        ),
      );
    }
    this.#unansweredPings++;
    this.#link.ping();
  }

  async #shutDown(ipDown: string | undefined): Promise<void> {
    clearInterval(this.#timer);
    this.#device.pause();
    this.#carrier.socket.removeAllListeners('message').close();
    this.#link.close();
    if (ipDown) await runScript(ipDown, this.options).catch((error: unknown) => this.#settings.log?.(messageOf(error)));
    this.#device.close();
  }
}

/**
 * Creates the device and starts to carry its packets. It needs Linux and the capability CAP_NET_ADMIN.
 * The tunnel keeps no copy of `key`, so the caller can wipe it.
 *
 * @example
 * const tunnel = await startTunnel(registry, { ...readLinkOptionsFile('/etc/cipe/options'), folder: '/etc/cipe' });
 */
export async function startTunnel(registry: Registry, options: TunnelOptions): Promise<Tunnel> {
  checkRegistry('startTunnel', registry);
  checkArgument(options, 'options', 'object');
  checkOptions(options, {
    folder: 'string',
    log: 'function',
    device: 'string',
    protocol: 'number',
    ipaddr: 'string',
    ptpaddr: 'string',
    mask: 'string',
    hwaddr: 'string',
    mtu: 'number',
    me: 'object',
    peer: 'object',
    dynip: 'boolean',
    key: 'bytes',
    cipher: 'string',
    ping: 'number',
    maxerr: 'number',
  });
  const settings = settingsOf(options);
  const [ipUp, ipDown] = [findScript(options.folder, 'ip-up'), findScript(options.folder, 'ip-down')];
  const carrier = await openCarrier(settings.me, settings.peer);
  let tunnel: Tunnel | undefined;
  try {
    tunnel = new Tunnel(registry, settings, carrier, ipDown);
    if (ipUp) await runScript(ipUp, tunnel.options);
    return tunnel;
  } catch (error) {
    if (tunnel) await tunnel.close();
    else carrier.socket.close();
    throw error;
  }
}
