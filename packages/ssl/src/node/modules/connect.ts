import { Socket, type SocketConnectOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Tunnel } from '../options/proxy.ts';
import { checkType, coded, outOfRange } from './arguments.ts';
import type { Environment, IdentityCheck } from './environment.ts';
import type { Dialling, ModuleSocket, SocketOptions } from './socket.ts';

export interface ConnectOptions extends SocketOptions {
  readonly socket?: Duplex;
  readonly host?: string;
  readonly port?: number | string;
  readonly path?: string;
  readonly localAddress?: string;
  readonly timeout?: number;
  readonly checkServerIdentity?: IdentityCheck;
  readonly minDHSize?: number;
}

export type SocketClass = new (socket?: Duplex | null, options?: SocketOptions, dialling?: Dialling) => ModuleSocket;

/** Those that Node takes when a socket is made, and not when it connects. */
const TRANSPORT_OPTIONS = ['noDelay', 'keepAlive', 'keepAliveInitialDelay', 'blockList', 'typeOfService'];

function rejectsByDefault(environment: Environment): boolean {
  if (process.env.NODE_TLS_REJECT_UNAUTHORIZED !== '0') return true;
  environment.warnOnce(
    "Setting the NODE_TLS_REJECT_UNAUTHORIZED environment variable to '0' makes TLS connections and HTTPS requests insecure by disabling certificate verification.",
  );
  return false;
}

/** `tls.connect`. */
export function dial(
  environment: Environment,
  TLSSocket: SocketClass,
  given: ConnectOptions,
  proxied?: Tunnel,
): ModuleSocket {
  const { checkServerIdentity, DEFAULT_CIPHERS: ciphers } = environment.settings;
  const options = {
    rejectUnauthorized: rejectsByDefault(environment),
    ciphers,
    checkServerIdentity,
    minDHSize: 1024,
    ...given,
  };
  const { host, port, path, localAddress, minDHSize, servername } = options;
  checkType('options.checkServerIdentity', options.checkServerIdentity, 'function');
  checkType('options.minDHSize', minDHSize, 'number');
  if (!(minDHSize >= 1)) throw outOfRange('options.minDHSize', '>= 1', minDHSize);
  if (servername) checkType('name', servername, 'string');

  const tuning = TRANSPORT_OPTIONS.map((name) => [name, Reflect.get(options, name) as unknown]);
  const transport = options.socket || proxied?.transport || new Socket(Object.fromEntries(tuning) as object);
  const dialling: Dialling = {
    ownsTransport: !options.socket,
    tunnel: proxied?.tunnel,
    target: { path, host, port, localAddress },
    checkName() {
      const name = servername || host || (options.socket as { _host?: string } | undefined)?._host || 'localhost';
      return options.checkServerIdentity(name, socket.getPeerCertificate(true)) || undefined;
    },
    checkTerms() {
      const { type, size = 0 } = socket.getEphemeralKeyInfo()!;
      return type === 'DH' && size < minDHSize
        ? coded(new Error(`DH parameter size ${size} is less than ${minDHSize}`), 'ERR_TLS_DH_PARAM_SIZE')
        : undefined;
    },
  };
  const socket = new TLSSocket(
    transport,
    { ...options, isServer: false, server: undefined, rejectUnauthorized: options.rejectUnauthorized !== false },
    dialling,
  );
  if (!options.socket && options.timeout) socket.setTimeout(options.timeout);
  if (!options.socket && !proxied && !socket.destroyed)
    socket.connect({ ...options, onread: undefined, signal: undefined } as SocketConnectOpts);
  socket._start();
  return socket;
}
