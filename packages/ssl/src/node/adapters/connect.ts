import { type BlockList, connect as connectTcp, type NetConnectOpts, type TcpSocketConnectOpts } from 'node:net';
import { addAbortSignal, type Duplex } from 'node:stream';
import type { Registry } from '@cipherbay/core';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import type { TrustStore } from '@cipherbay/pki';
import { systemTrust } from '@cipherbay/pki/node';
import { extend, mergeOptions } from '../../config/extend.ts';
import { CLIENT_OPTIONS, pickOptions } from '../../config/option-rules.ts';
import type { ClientOptions } from '../../config/options.ts';
import type { TlsContext } from '../../context.ts';
import { isIpAddress } from '../../protocol/host-names.ts';
import { readSession } from '../../sessions/format.ts';
import type { TlsSession } from '../../sessions/session.ts';
import { protocolsOf } from '../options/alpn.ts';
import { connectArguments } from '../options/connect-arguments.ts';
import type { Tunnel } from '../options/proxy.ts';
import type { OnRead } from '../stream/buffer-reader.ts';
import type { PeerCertificate } from '../stream/peer-certificate.ts';
import { checkedOptions } from './check-options.ts';
import { acceptsUntrusted, type CommonOptions, createSecureContext } from './options.ts';
import { type SocketSetup, TlsSocket } from './socket.ts';

export const TCP_OPTIONS = [
  'localAddress',
  'localPort',
  'family',
  'hints',
  'lookup',
  'noDelay',
  'keepAlive',
  'keepAliveInitialDelay',
  'autoSelectFamily',
  'autoSelectFamilyAttemptTimeout',
  'blockList',
] as const;

type TcpOptions = Pick<TcpSocketConnectOpts & { blockList?: BlockList }, (typeof TCP_OPTIONS)[number]>;

/** The options of node:tls's `connect`, beside our own. */
export interface ConnectOptions extends CommonOptions, TcpOptions, Omit<ClientOptions, 'session' | 'sessionIdContext'> {
  /** A Unix socket, in place of `host` and `port`. */
  readonly path?: string;
  /** A stream that is already open, as after STARTTLS. */
  readonly socket?: Duplex;
  /** The name to send and to check, where that is not `host`. With `''`, none is sent. */
  readonly servername?: string;
  /** Replaces the check of the name. It returns an error to refuse the server. */
  readonly checkServerIdentity?: (host: string, certificate: PeerCertificate) => Error | undefined;
  readonly session?: Uint8Array | TlsSession | false;
  readonly requestOCSP?: boolean;
  /** Milliseconds of silence before a `timeout` event. */
  readonly timeout?: number;
  readonly signal?: AbortSignal;
  readonly highWaterMark?: number;
  readonly onread?: OnRead;
}

const hostOf = ({ servername, host }: ConnectOptions): string => servername || host || 'localhost';

/** Reading the system's anchors takes longer than a handshake, so it is done once for each registry. */
const systemAnchors = new WeakMap<Registry, TrustStore>();

function defaultTrust(registry: Registry): TrustStore {
  if (!systemAnchors.has(registry)) systemAnchors.set(registry, systemTrust());
  return systemAnchors.get(registry)!;
}

function clientOptions(context: TlsContext, options: ConnectOptions): ClientOptions {
  const { servername, session } = options;
  const { trust = context.options.trust, pinnedKeys = context.options.pinnedKeys } = options;
  const translated: ClientOptions = {
    trust: trust ?? (pinnedKeys ? undefined : defaultTrust(context.registry)),
    serverName: servername === '' || (servername && isIpAddress(servername)) ? false : undefined,
    alpn: protocolsOf(options.ALPNProtocols),
    requestOcsp: options.requestOCSP,
    unsafeAcceptUntrustedPeer: acceptsUntrusted(options),
    unsafeSkipNameCheck: options.checkServerIdentity && true,
  };
  const ours = extend(pickOptions(options, CLIENT_OPTIONS), {
    host: hostOf(options),
    session: session instanceof Uint8Array ? readSession(session) : session,
    // A context that was made from these options has it already, with the CRLs of `crl` added.
    verify: options.secureContext && options.verify,
    sessionIdContext: undefined,
  });
  return mergeOptions<ClientOptions, ClientOptions>(translated, ours);
}

function openTransport(options: ConnectOptions): Duplex {
  if (options.socket) return options.socket;
  const { host, port, path, noDelay = true } = options;
  const tcp = Object.fromEntries(TCP_OPTIONS.map((name) => [name, options[name]]));
  return connectTcp({ ...tcp, host, port, path, noDelay, allowHalfOpen: true } as NetConnectOpts);
}

export function connectWith(
  registry: Registry,
  makeContext: () => Promise<TlsContext>,
  given: ConnectOptions,
  agent?: { readonly proxied: Tunnel | undefined },
): TlsSocket {
  const options = checkedOptions(given);
  const { checkServerIdentity, rejectUnauthorized, allowHalfOpen, highWaterMark, onread, signal, timeout } = options;
  const transport = agent?.proxied?.transport ?? openTransport(options);
  const begin: SocketSetup['begin'] = makeContext().then((context) => {
    const client = clientOptions(context, options);
    return (events, socket) =>
      context.connect(events, Object.assign(client, TlsSocket.clientHooks(socket, client, context.options)));
  });
  const checkPeer: SocketSetup['checkPeer'] =
    checkServerIdentity &&
    ((socket) => checkServerIdentity(hostOf(options), socket.getPeerCertificate(true) as PeerCertificate));
  const socket = new TlsSocket(transport, {
    registry,
    begin,
    checkPeer,
    rejectUnauthorized,
    allowHalfOpen,
    highWaterMark,
    onread,
    forAgent: agent !== undefined,
    tunnel: agent?.proxied?.tunnel,
  });
  if (timeout && !options.socket) socket.setTimeout(timeout);
  return signal ? addAbortSignal(signal, socket) : socket;
}

/**
 * Opens a TLS connection, as node:tls's `connect` does. Without `ca`, `trust` or `pinnedKeys` it trusts the system's
 * anchors.
 *
 * @example
 * const socket = connect(registry, { host: 'example.com', port: 443 }, () => socket.write(request));
 */
export function connect(registry: Registry, options: ConnectOptions, onSecureConnect?: () => void): TlsSocket;
export function connect(
  registry: Registry,
  portOrPath: number | string,
  options?: ConnectOptions,
  onSecureConnect?: () => void,
): TlsSocket;
export function connect(
  registry: Registry,
  port: number,
  host: string,
  options?: ConnectOptions,
  onSecureConnect?: () => void,
): TlsSocket;
export function connect(registry: Registry, ...args: unknown[]): TlsSocket {
  checkRegistry('connect', registry);
  checkArgument(args[0], 'the options or the port', 'object', 'number', 'string');
  const [options, onSecureConnect] = connectArguments<ConnectOptions>(args);
  const socket = connectWith(
    registry,
    async () => options.secureContext ?? createSecureContext(registry, options),
    options,
  );
  return onSecureConnect ? socket.once('secureConnect', onSecureConnect) : socket;
}
