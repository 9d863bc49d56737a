import type { ConnectionOptions } from '../../config/options.ts';
import type { TlsConnection } from '../../connection/connection.ts';
import type { ClientHelloInfo, ConnectionEvents } from '../../connection/info.ts';
import { askForProtocol } from '../options/alpn.ts';
import { sessionsWith } from '../options/ticket-keys.ts';
import { coded } from './arguments.ts';
import type { Environment } from './environment.ts';
import type { Context } from './secure-context.ts';
import { contextByName, sessionEvents, withStaples } from './server-hooks.ts';
import type { ModuleSocket, SocketOptions } from './socket.ts';

/** How a socket begins a server's connection. */
export class ServerRole {
  asksForCertificate: boolean;
  rejectUnauthorized: boolean;
  renegotiationDisabled = false;
  /** The context whose key is used in place of the server's own. */
  identity: Context | undefined;
  readonly #environment: Environment;
  readonly #context: Context;
  readonly #socket: ModuleSocket;
  readonly #options: SocketOptions;
  readonly #alpn: string[] | undefined;
  readonly #suspend: () => () => void;
  #renegotiations = 0;
  #lastRenegotiation = 0;

  constructor(
    environment: Environment,
    context: Context,
    socket: ModuleSocket,
    options: SocketOptions,
    alpn: string[] | undefined,
    suspend: () => () => void,
  ) {
    [this.#environment, this.#context, this.#socket, this.#options, this.#alpn, this.#suspend] = [
      environment,
      context,
      socket,
      options,
      alpn,
      suspend,
    ];
    this.asksForCertificate = Boolean(options.requestCert);
    this.rejectUnauthorized = options.rejectUnauthorized !== false;
  }

  /** The key is awaited once the client has said which one it wants. */
  prepare(): undefined {}

  begin(events: ConnectionEvents, { unsafeKeyLog, onMessage }: ConnectionOptions): TlsConnection {
    const { server, handshakeTimeout = 0 } = this.#options;
    const isStrict = this.asksForCertificate && this.rejectUnauthorized;
    const options: ConnectionOptions = {
      alpn: this.#alpn,
      clientAuth: isStrict ? 'require' : this.asksForCertificate ? 'request' : 'none',
      // A renegotiation may ask for a certificate under other terms, and the socket then judges it.
      unsafeAcceptUntrustedPeer: !isStrict,
      handshakeTimeout: Math.min(Math.max(0, Math.ceil(handshakeTimeout)), 2 ** 31 - 1),
      onState: (state) => state === 'handshaking' && this.#socket.info && this.#admitRenegotiation(),
      unsafeKeyLog,
      onMessage,
    };
    const changes = Object.assign(sessionEvents(server, this.#suspend), {
      tickets: this.#context.tickets,
      reusesTickets: true,
    });
    return this.#context.protocol.acceptWith(events, options, {
      sessions: (own) => sessionsWith(own, changes),
      optionsForHello: (hello) => this.#optionsFor(hello),
    });
  }

  renegotiate(connection: TlsConnection, { requestCert, rejectUnauthorized }: SocketOptions): Promise<unknown> {
    this.asksForCertificate = Boolean(requestCert ?? this.asksForCertificate);
    this.rejectUnauthorized = Boolean(rejectUnauthorized ?? this.rejectUnauthorized);
    if (!this.asksForCertificate) return connection.renegotiate();
    return connection.requestClientCertificate({ required: this.rejectUnauthorized });
  }

  async #optionsFor(hello: ClientHelloInfo): Promise<ConnectionOptions> {
    const { SNICallback, ALPNCallback, server } = this.#options;
    const [own, socket, { serverName }] = [this.#context, this.#socket, hello];
    socket.servername = serverName ?? false;
    const named =
      serverName && SNICallback ? await contextByName(this.#environment, SNICallback, socket, serverName) : undefined;
    this.identity ??= named;
    const alpn = ALPNCallback && askForProtocol(ALPNCallback, socket, hello);
    const chosen = await this.identity?.credentials();
    const credentials = withStaples(server, chosen?.length ? chosen : await own.credentials());
    // Node would trust its default anchors under a name whose context has no `ca`, whatever the server's own says.
    const contexts = [this.identity, named, own].filter((context) => context !== undefined);
    const judge = contexts.find(({ namesAuthorities }) => namesAuthorities) ?? own;
    return {
      alpn,
      credentials,
      ...judge.policy(...contexts),
      certificateAuthorities: judge.authorityNames,
    };
  }

  #admitRenegotiation(): void {
    const { CLIENT_RENEG_LIMIT, CLIENT_RENEG_WINDOW } = this.#environment.settings;
    if (Date.now() - this.#lastRenegotiation >= 1000 * CLIENT_RENEG_WINDOW) this.#renegotiations = 0;
    this.#lastRenegotiation = Date.now();
    if (++this.#renegotiations > CLIENT_RENEG_LIMIT)
      throw coded(new Error('TLS session renegotiation attack detected'), 'ERR_TLS_SESSION_ATTACK');
    if (this.renegotiationDisabled)
      throw coded(new Error('TLS session renegotiation disabled for this socket'), 'ERR_TLS_RENEGOTIATION_DISABLED');
  }
}
