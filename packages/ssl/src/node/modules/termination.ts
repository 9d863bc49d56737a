// Our TLS, in one of Node's secure servers.

import type { Server } from 'node:net';
import type { Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { replaceTlsListener } from '../stream/node-servers.ts';
import { TICKET_KEYS_LENGTH } from '../options/ticket-keys.ts';
import { BYTES, checkType, coded, wrongType } from './arguments.ts';
import type { SocketClass } from './connect.ts';
import type { Environment } from './environment.ts';
import { hangUp, recoded } from './errors.ts';
import { Context, contextOf, type ContextOptions, refuseUnsupported } from './secure-context.ts';
import type { SniCallback } from './server-hooks.ts';
import type { SocketOptions } from './socket.ts';

/** Node's constructor has set these, and programs change them. */
export type NodeServer = Server &
  Pick<SocketOptions, 'requestCert' | 'rejectUnauthorized' | 'ALPNProtocols' | 'ALPNCallback' | 'highWaterMark'> & {
    pauseOnConnect?: boolean;
  };

export const HANDSHAKE_TIMEOUT = 120_000;

/** A star stands for one label, or a part of one. */
function patternOf(name: string): RegExp {
  return new RegExp(`^${name.replace(/[^\w*-]/g, String.raw`\$&`).replaceAll('*', '[^.]*')}$`, 'i');
}

export class Termination {
  readonly #environment: Environment;
  readonly #TLSSocket: SocketClass;
  readonly #server: NodeServer;
  /** Those that the server was made with. */
  readonly #options: SocketOptions;
  readonly #named: { pattern: RegExp; context: Context }[] = [];
  #context!: Context;

  constructor(environment: Environment, TLSSocket: SocketClass, server: NodeServer, options: SocketOptions) {
    refuseUnsupported(options);
    [this.#environment, this.#TLSSocket, this.#server, this.#options] = [environment, TLSSocket, server, options];
    // Node takes any value but `true` for a no.
    if (options.requestCert) Object.assign(server, { requestCert: true });
  }

  /** Takes the place of Node's own listener, once the server has been constructed. */
  engage(): void {
    replaceTlsListener(this.#server, (transport) => this.accept(transport));
  }

  setSecureContext(options: SocketOptions): void {
    checkType('options', options, 'object');
    const { secureContext, honorCipherOrder = true } = options;
    // Node's server would use the files and not the context. Either way, one of them would be passed over.
    const rival = (['key', 'cert', 'pfx', 'ca', 'crl'] as const).find((name) => options[name]);
    if (secureContext && rival) {
      const why = `a server takes secureContext or ${rival}, but not both; give ${rival} to createSecureContext`;
      throw recoded('ERR_INVALID_ARG_VALUE', undefined, TypeError)(new CipherbayError('ERR_INVALID_ARGUMENT', why));
    }
    this.#context = this.#loaded(
      secureContext
        ? contextOf(this.#environment, secureContext)
        : new Context(this.#environment, { ...options, honorCipherOrder }),
    );
  }

  addContext(name: string, given: ContextOptions): void {
    if (!name)
      throw coded(
        new Error('"servername" is required parameter for Server.addContext'),
        'ERR_TLS_REQUIRED_SERVER_NAME',
      );
    const context =
      'context' in Object(given) ? contextOf(this.#environment, given) : new Context(this.#environment, given ?? {});
    this.#named.push({ pattern: patternOf(name), context: this.#loaded(context) });
  }

  getTicketKeys(): Buffer {
    return this.#context.getTicketKeys();
  }

  setTicketKeys(keys: ArrayBufferView): void {
    if (!ArrayBuffer.isView(keys)) throw wrongType('keys', BYTES, keys);
    if (keys.byteLength !== TICKET_KEYS_LENGTH)
      throw coded(new TypeError('Session ticket keys must be a 48-byte buffer'), 'ERR_INVALID_ARG_VALUE');
    this.#context.setTicketKeys(keys);
  }

  accept(transport: Duplex, SNICallback = this.#options.SNICallback || this.#findNamed): void {
    const server = this.#server;
    const { requestCert, rejectUnauthorized, ALPNProtocols, ALPNCallback, highWaterMark } = server;
    const socket = new this.#TLSSocket(transport, {
      isServer: true,
      server,
      secureContext: this.#context,
      requestCert,
      rejectUnauthorized,
      ALPNProtocols,
      ALPNCallback,
      SNICallback,
      highWaterMark,
      handshakeTimeout: this.#options.handshakeTimeout || HANDSHAKE_TIMEOUT,
      enableTrace: this.#options.enableTrace,
    });
    if (server.pauseOnConnect) socket.pause();
    let settled = false;
    const report = (error: Error): void => {
      if (settled) return;
      settled = true;
      server.emit('tlsClientError', error, socket);
    };
    socket.on('_tlsError', report).on('close', () => settled || report(hangUp('server')));
    socket.once('secure', () => {
      settled = true;
      socket._releaseControl();
      server.emit('secureConnection', socket);
    });
  }

  readonly #findNamed: SniCallback = (name, reply) =>
    reply(null, this.#named.findLast(({ pattern }) => pattern.test(name))?.context);

  /** A key that cannot be had would fail every handshake, so the server hears of it at once. */
  #loaded(context: Context): Context {
    context.credentials().catch((error: unknown) => process.nextTick(() => this.#server.emit('error', error)));
    return context;
  }
}
