import type { Duplex } from 'node:stream';
import type { Registry } from '@cipherbay/core';
import { cipherSuites } from '../../protocol/suites.ts';
import { bytesOfView } from '../options/alpn.ts';
import { connectArguments } from '../options/connect-arguments.ts';
import { coded } from './arguments.ts';
import { type ConnectOptions, dial, type SocketClass } from './connect.ts';
import { Environment, type Settings } from './environment.ts';
import { Context, type ContextOptions, SecureContext } from './secure-context.ts';
import { checkServerIdentity } from './server-identity.ts';
import { Servers } from './servers.ts';
import { type Dialling, ModuleSocket, type SocketOptions } from './socket.ts';

export const SETTING_NAMES = [
  'DEFAULT_CIPHERS',
  'DEFAULT_ECDH_CURVE',
  'DEFAULT_MIN_VERSION',
  'DEFAULT_MAX_VERSION',
  'CLIENT_RENEG_LIMIT',
  'CLIENT_RENEG_WINDOW',
] as const;

export interface TlsModule extends Settings {
  readonly TLSSocket: SocketClass;
  connect(...args: unknown[]): ModuleSocket;
}

export interface TlsParts {
  readonly tls: TlsModule;
  readonly environment: Environment;
  readonly servers: Servers;
}

function convertALPNProtocols(protocols: string[] | ArrayBufferView, out: { ALPNProtocols?: Buffer }): void {
  if (ArrayBuffer.isView(protocols)) out.ALPNProtocols = Buffer.from(bytesOfView(protocols));
  if (!Array.isArray(protocols)) return;
  const entries = protocols.flatMap((name, place) => {
    const bytes = Buffer.from(name);
    if (bytes.length <= 255) return [Uint8Array.of(bytes.length), bytes];
    const message = `The byte length of the protocol at index ${place} exceeds the maximum length. It must be <= 255. Received ${bytes.length}`;
    throw coded(new RangeError(message), 'ERR_OUT_OF_RANGE');
  });
  out.ALPNProtocols = Buffer.concat(entries);
}

/** What stands in for `node:tls`. Its settings begin as those of Node's own, which has read the command line. */
export function tlsModule(registry: Registry): TlsParts {
  const node = process.getBuiltinModule('node:tls');
  const tls = Object.fromEntries(SETTING_NAMES.map((name) => [name, Reflect.get(node, name)])) as unknown as TlsModule;
  const environment = new Environment(registry, tls);

  class TLSSocket extends ModuleSocket {
    constructor(socket?: Duplex | null, options?: SocketOptions, dialling?: Dialling) {
      super(environment, socket, options ?? {}, dialling);
    }
  }
  const servers = new Servers(environment, TLSSocket);
  const Server = servers.extend(node.Server);
  // An HTTPS or HTTP/2 server is a TLS server too.
  Object.defineProperty(Server, Symbol.hasInstance, {
    value(this: object, value: object): boolean {
      return (
        Function.prototype[Symbol.hasInstance].call(this, value) || (this === Server && !!servers.terminationOf(value))
      );
    },
  });

  Object.defineProperty(tls, 'rootCertificates', { enumerable: true, get: () => node.rootCertificates });
  Object.assign(tls, {
    TLSSocket,
    Server,
    SecureContext,
    checkServerIdentity,
    convertALPNProtocols,
    connect(...args: unknown[]): ModuleSocket {
      const [options, listener] = connectArguments<ConnectOptions>(args);
      const socket = dial(environment, TLSSocket, options);
      return listener ? socket.once('secureConnect', listener) : socket;
    },
    createServer: (...args: unknown[]) => new Server(...args),
    createSecureContext: (options?: ContextOptions) => new SecureContext(new Context(environment, options || {})),
    getCiphers: () => cipherSuites.map(({ name }) => name.toLowerCase()).sort(),
    getCACertificates: (type?: string) => environment.anchors.list(type),
    setDefaultCACertificates: (certificates: unknown) => environment.anchors.replace(certificates),
  });
  return { tls, environment, servers };
}
