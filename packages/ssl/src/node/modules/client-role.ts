import { isIP } from 'node:net';
import { CipherbayError } from '@cipherbay/core';
import type { Credential } from '../../config/credentials.ts';
import { mergeOptions } from '../../config/extend.ts';
import type { ConnectionOptions } from '../../config/options.ts';
import type { TlsConnection } from '../../connection/connection.ts';
import type { ConnectionEvents } from '../../connection/info.ts';
import { decodeSession } from '../../sessions/format.ts';
import type { TlsSession } from '../../sessions/session.ts';
import { contentsOf } from './arguments.ts';
import type { Environment } from './environment.ts';
import type { Context } from './secure-context.ts';
import type { SocketOptions } from './socket.ts';

/** How a socket begins a client's connection. The chain is judged in the handshake, and the name after it. */
export class ClientRole {
  readonly asksForCertificate = true;
  rejectUnauthorized: boolean;
  serverName: string | undefined;
  /** The one to offer. */
  session: TlsSession | undefined;
  readonly #environment: Environment;
  readonly #context: Context;
  readonly #options: ConnectionOptions;
  #credentials: Credential[] = [];

  constructor(environment: Environment, context: Context, options: SocketOptions, alpn: string[] | undefined) {
    [this.#environment, this.#context] = [environment, context];
    this.rejectUnauthorized = Boolean(options.rejectUnauthorized);
    this.serverName = options.servername;
    this.#options = { alpn, requestOcsp: Boolean(options.requestOCSP), handshakeTimeout: 0 };
    if (options.session) this.offer(options.session);
  }

  /** One that cannot be read, such as one of Node's own, leads to a full handshake. */
  offer(session: Uint8Array | string): void {
    const contents = contentsOf('session', session);
    try {
      this.session = decodeSession(typeof contents === 'string' ? Buffer.from(contents, 'latin1') : contents);
    } catch (error) {
      if (!(error instanceof CipherbayError)) throw error;
    }
  }

  async prepare(): Promise<void> {
    this.#credentials = await this.#context.credentials();
  }

  begin(events: ConnectionEvents, observers: ConnectionOptions): TlsConnection {
    const { trust, verify } = this.#context.policy();
    // In Node it is the program that judges a staple.
    const skipsStaple = this.#options.requestOcsp && verify.crls!.length === 0;
    const own = {
      trust,
      verify: skipsStaple ? { ...verify, revocation: 'none' as const } : verify,
      credentials: this.#credentials,
      serverName: this.#nameToSend(),
      session: this.session ?? (false as const),
      unsafeSkipNameCheck: true,
      unsafeAcceptUntrustedPeer: !this.rejectUnauthorized,
    };
    return this.#context.protocol.connect(events, Object.assign(mergeOptions(this.#options, observers), own));
  }

  renegotiate(connection: TlsConnection, { rejectUnauthorized }: SocketOptions): Promise<unknown> {
    this.rejectUnauthorized = Boolean(rejectUnauthorized ?? this.rejectUnauthorized);
    return connection.renegotiate();
  }

  #nameToSend(): string | false {
    if (!this.serverName || !isIP(this.serverName)) return this.serverName || false;
    const message =
      'Setting the TLS ServerName to an IP address is not permitted by RFC 6066. This will be ignored in a future version.';
    this.#environment.warnOnce(message, { type: 'DeprecationWarning', code: 'DEP0123' });
    return false;
  }
}
