import { connect as connectTcp, type NetConnectOpts, type TcpSocketConnectOpts } from 'node:net';
import { addAbortSignal, type Duplex } from 'node:stream';
import type { Registry } from '@cipherbay/core';
import { checkRegistry } from '@cipherbay/core/internal';
import type { TrustStore } from '@cipherbay/pki';
import { systemTrust } from '@cipherbay/pki/node';
import { extend, mergeOptions } from '../config/extend.ts';
import { CLIENT_OPTIONS, pickOptions } from '../config/option-rules.ts';
import type { ClientOptions } from '../config/options.ts';
import type { TlsContext } from '../context.ts';
import { isIpAddress } from '../protocol/host-names.ts';
import { readSession } from '../sessions/format.ts';
import type { TlsSession } from '../sessions/session.ts';
import { checkedOptions } from './check-options.ts';
import { acceptsUntrusted, type CommonOptions, createSecureContext } from './options.ts';
import type { PeerCertificate } from './peer-certificate.ts';
import { type SocketSetup, TlsSocket } from './socket.ts';

type TcpOptions = Pick<
  TcpSocketConnectOpts,
  'localAddress' | 'localPort' | 'family' | 'lookup' | 'noDelay' | 'keepAlive'
>;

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
    alpn: options.ALPNProtocols,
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
  const { host, port, path, localAddress, localPort, family, lookup, noDelay = true, keepAlive, timeout } = options;
  const tcp = {
    host,
    port,
    path,
    localAddress,
    localPort,
    family,
    lookup,
    noDelay,
    keepAlive,
    timeout,
    allowHalfOpen: true,
  };
  return connectTcp(tcp as NetConnectOpts);
}

export function connectWith(
  registry: Registry,
  makeContext: () => Promise<TlsContext>,
  given: ConnectOptions,
  isComplete?: SocketSetup['isComplete'],
): TlsSocket {
  const options = checkedOptions(given);
  const { checkServerIdentity, rejectUnauthorized, allowHalfOpen, signal } = options;
  const transport = openTransport(options);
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
    isComplete,
  });
  return signal ? addAbortSignal(signal, socket) : socket;
}

/**
 * Opens a TLS connection, as node:tls's `connect` does. Without `ca`, `trust` or `pinnedKeys` it trusts the system's
 * anchors.
 *
 * @example
 * const socket = connect(registry, { host: 'example.com', port: 443 }, () => socket.write(request));
 */
export function connect(registry: Registry, options: ConnectOptions, onSecureConnect?: () => void): TlsSocket {
  checkRegistry('connect', registry);
  const socket = connectWith(
    registry,
    async () => options.secureContext ?? createSecureContext(registry, options),
    options,
  );
  return onSecureConnect ? socket.once('secureConnect', onSecureConnect) : socket;
}
