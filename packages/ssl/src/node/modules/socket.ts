import type { EventEmitter } from 'node:events';
import { Socket } from 'node:net';
import { addAbortSignal, Duplex } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import type { Certificate } from '@cipherbay/pki';
import type { ConnectionOptions } from '../../config/options.ts';
import type { Role } from '../../protocol/roles.ts';
import type { SignatureScheme } from '../../protocol/signature-schemes.ts';
import { encodeSession } from '../../sessions/format.ts';
import type { TlsSession } from '../../sessions/session.ts';
import { type AlpnCallback, protocolsOf } from '../options/alpn.ts';
import type { StreamOptions } from '../stream/tls-stream.ts';
import { checkType, checkTypes, coded, type CodedError, wrongType } from './arguments.ts';
import { ClientRole } from './client-role.ts';
import type { Environment } from './environment.ts';
import { connectionError, recoded, sslError, translating, verifyError } from './errors.ts';
import { type Context, contextOf, type ContextOptions, refuseUnsupported } from './secure-context.ts';
import type { SniCallback } from './server-hooks.ts';
import { ServerRole } from './server-role.ts';
import { SocketMembers } from './socket-members.ts';
import { logKey, traceMessage, tracingFlags } from './tracing.ts';

export interface SocketOptions extends ContextOptions, Omit<StreamOptions, 'tunnel'> {
  readonly isServer?: boolean;
  readonly server?: EventEmitter;
  readonly secureContext?: unknown;
  readonly requestCert?: boolean;
  readonly rejectUnauthorized?: boolean;
  readonly ALPNProtocols?: Parameters<typeof protocolsOf>[0];
  readonly ALPNCallback?: AlpnCallback;
  readonly SNICallback?: SniCallback;
  readonly servername?: string;
  readonly session?: Uint8Array | string;
  readonly requestOCSP?: boolean;
  readonly handshakeTimeout?: number;
  readonly enableTrace?: boolean;
  readonly signal?: AbortSignal;
}

/** What `tls.connect` adds to a socket. */
export interface Dialling extends Pick<StreamOptions, 'tunnel'> {
  /** Whether the transport was made for this socket. */
  readonly ownsTransport: boolean;
  /** Checks a server whose chain is trusted. */
  checkName(): Error | undefined;
  /** Checks any server. */
  checkTerms(): Error | undefined;
  /** What an error says about where the connection led. */
  readonly target: object;
}

function checkOptions(given: unknown, options: SocketOptions): void {
  if (given && !(given instanceof Duplex))
    throw wrongType('socket', 'an instance of net.Socket or stream.Duplex', given);
  checkTypes(options, { enableTrace: 'boolean', ALPNCallback: 'function', SNICallback: 'function' });
  refuseUnsupported(options);
  if (options.ALPNCallback && options.ALPNProtocols) {
    throw coded(
      new TypeError('The ALPNCallback and ALPNProtocols TLS options are mutually exclusive'),
      'ERR_TLS_ALPN_CALLBACK_WITH_PROTOCOLS',
    );
  }
}

/** `tls.TLSSocket`. */
export class ModuleSocket extends SocketMembers {
  authorized = false;
  authorizationError: string | null = null;
  alpnProtocol: string | false | null = null;
  servername: string | false | null = null;
  secureConnecting = true;
  readonly #environment: Environment;
  readonly #context: Context;
  readonly #side: ClientRole | ServerRole;
  readonly #dialling: Dialling | undefined;
  readonly #options: SocketOptions;
  #begun = false;
  #traces: boolean;
  /** A client keeps its sessions to itself until it has accepted the server. */
  #sessions: TlsSession[] = [];
  #announced: TlsSession | undefined;

  constructor(environment: Environment, given: Duplex | null | undefined, options: SocketOptions, dialling?: Dialling) {
    checkOptions(given, options);
    const context = contextOf(environment, options.secureContext || environment.settings.createSecureContext(options));
    const alpn = translating(recoded('ERR_INVALID_ARG_VALUE', undefined, TypeError), () =>
      protocolsOf(options.ALPNProtocols || undefined),
    );
    const transport = given || new Socket();
    const allowHalfOpen = given && !dialling?.ownsTransport ? given.allowHalfOpen : options.allowHalfOpen;
    const { highWaterMark, onread } = options;
    const connecting = transport instanceof Socket && transport.pending && !(options.isServer && !transport.connecting);
    super(
      environment.registry,
      transport,
      { allowHalfOpen, highWaterMark, onread, tunnel: dialling?.tunnel },
      connecting,
    );
    [this.#environment, this.#context, this.#dialling, this.#options] = [environment, context, dialling, options];
    this.#traces = options.enableTrace ?? tracingFlags().trace;
    this.#side = options.isServer
      ? new ServerRole(environment, context, this, options, alpn, () => this.suspend())
      : new ClientRole(environment, context, options, alpn);
    Object.assign(this, { server: options.server });
    // As in Node, the errors of a socket that a program made by hand do not end the process.
    if (!dialling) this.on('error', this.#emitTlsError);
    if (options.signal) addAbortSignal(options.signal, this);
    if (options.isServer) this._start();
  }

  /** Drivers that make their own `TLSSocket` ask this whether the chain was trusted. */
  get ssl(): { verifyError(): Error | null } | null {
    return this.destroyed ? null : { verifyError: () => verifyError(this.info?.verification) ?? null };
  }

  /** They also call this to begin a client's handshake, which otherwise waits for the first write. */
  _start(): void {
    if (this.#begun) return;
    this.#begun = true;
    const side = this.#side;
    const connected = this.connecting && new Promise((resolve) => this.once('connect', resolve));
    this.begin(Promise.all([side.prepare(), connected]), (events) => {
      const connection = side.begin(events, this.#observers());
      connection.unrefClock();
      return connection;
    });
  }

  /** From here on, an error that nobody listens for ends the process. */
  _releaseControl(): void {
    this.off('error', this.#emitTlsError);
  }

  override connect(...args: unknown[]): this {
    const listener = typeof args.at(-1) === 'function' ? (args.pop() as () => void) : undefined;
    (this.transport.connect as (...args: unknown[]) => void)(...args);
    return listener ? this.once('connect', listener) : this;
  }

  setServername(name: string): void {
    checkType('name', name, 'string');
    if (this.#side instanceof ServerRole)
      throw coded(new Error('Cannot issue SNI from a TLS server-side socket'), 'ERR_TLS_SNI_FROM_SERVER');
    this.#side.serverName = name;
  }

  setSession(session: Uint8Array | string): void {
    if (this.#side instanceof ClientRole) this.#side.offer(session);
  }

  /** Within `ALPNCallback`: changes the key and certificate of this connection. */
  setKeyCert(given: ContextOptions): void {
    const environment = this.#environment;
    const context = contextOf(
      environment,
      'context' in Object(given) ? given : environment.settings.createSecureContext(given),
    );
    if (this.#side instanceof ServerRole) this.#side.identity = context;
  }

  enableTrace(): void {
    this.#traces = true;
  }

  disableRenegotiation(): void {
    if (this.#side instanceof ServerRole) this.#side.renegotiationDisabled = true;
  }

  renegotiate(
    options: Pick<SocketOptions, 'requestCert' | 'rejectUnauthorized'>,
    callback?: (error: Error | null) => void,
  ): boolean | undefined {
    checkType('options', options, 'object');
    if (callback !== undefined) checkType('callback', callback, 'function');
    if (this.destroyed) return undefined;
    const connection = this.connection;
    if (!this.secure || this.info!.version === 'TLSv1.3' || connection?.state !== 'open') {
      const cause = new CipherbayError('ERR_UNSUPPORTED', 'only an open connection below TLS 1.3 can be renegotiated');
      if (callback) process.nextTick(callback, sslError('wrong ssl version', cause));
      return false;
    }
    this.#side.renegotiate(connection, options).then(
      () => this.later(() => callback?.(null)),
      // A connection that has failed says so itself.
      (error: unknown) =>
        connection.state === 'open' && this.later(() => callback?.(connectionError(error, this.#role, true))),
    );
    return true;
  }

  protected get ownSchemes(): readonly SignatureScheme[] {
    return this.#context.protocol.algorithms.signatureSchemes;
  }

  /** While a `session` event is emitted, it is that one, though the next may have arrived with it. */
  protected override get currentSession(): TlsSession | undefined {
    const side = this.#side;
    const offered = side instanceof ClientRole && (!this.secure || this.isSessionReused()) ? side.session : undefined;
    return this.#announced ?? super.currentSession ?? offered;
  }

  protected override get ownChain(): readonly Certificate[] {
    return this.info?.credential?.certificates ?? this.#context.chain;
  }

  protected refusal(): Error | undefined {
    const { alpn = false, serverName = false } = this.info!;
    [this.alpnProtocol, this.servername] = [alpn, serverName];
    const side = this.#side;
    const unfit = this.#dialling?.checkTerms();
    if (unfit || !side.asksForCertificate) return unfit;
    const error: CodedError | undefined = verifyError(this.info?.verification) ?? this.#dialling?.checkName();
    this.authorized = !error && (side instanceof ServerRole || this.#dialling !== undefined);
    this.authorizationError = error ? error.code || error.message : null;
    return error && side.rejectUnauthorized ? error : undefined;
  }

  protected opened(): void {
    this.secureConnecting = false;
    const staple = this.info!.ocspResponse;
    if (this.#options.requestOCSP && this.#role === 'client')
      this.emit('OCSPResponse', staple ? Buffer.from(staple) : null);
    if (!this.destroyed) this.emit('secure');
    if (!this.destroyed && this.#dialling) this.emit('secureConnect');
    this.#emitSessions();
  }

  protected failed(cause: Error): void {
    const error: CodedError = connectionError(cause, this.#role, this.secure);
    if (cause instanceof CipherbayError && cause.code === 'ERR_TLS_CERTIFICATE') this.authorizationError = error.code!;
    this.destroy(error.code === 'ECONNRESET' ? Object.assign(error, this.#dialling?.target) : error);
  }

  protected lost(error: CodedError | undefined): void {
    // A peer that has ended its side may well be gone before our close_notify reaches it.
    const isFarewell = this.readableEnded && this.writableEnded && this.writableLength === 0;
    this.destroy(isFarewell ? undefined : error);
  }

  protected writeFailure(cause: Error | null): Error {
    return coded(new Error('write ECANCELED', { cause }), 'ECANCELED', { syscall: 'write' });
  }

  protected submitted(): void {
    this._start();
  }

  get #role(): Role {
    return this.#options.isServer ? 'server' : 'client';
  }

  readonly #emitTlsError = (error: Error): void => void this.emit('_tlsError', error);

  #observers(): ConnectionOptions {
    const { server } = this.#options;
    const { keyFile, trace } = tracingFlags();
    if (trace) this.#environment.warnOnce('Enabling --trace-tls can expose sensitive data in the resulting log.');
    const emitKey = (text: string): void => {
      const line = Buffer.from(`${text}\n`);
      if (keyFile) logKey(this.#environment, keyFile, line);
      this.later(() => [this.emit('keylog', line), server?.emit('keylog', line, this)]);
    };
    const keep = (session: TlsSession): void => {
      if (this.#sessions.push(session) && this.secure) this.later(() => this.#emitSessions());
    };
    return {
      unsafeKeyLog:
        keyFile || this.listenerCount('keylog') > 0 || server?.listenerCount('keylog') ? emitKey : undefined,
      onMessage: this.#traces ? traceMessage : undefined,
      onSession: this.#role === 'client' ? keep : undefined,
    };
  }

  #emitSessions(): void {
    for (const session of this.#sessions.splice(0)) {
      this.#announced = session;
      if (!this.destroyed && this.listenerCount('session') > 0)
        this.emit('session', Buffer.from(encodeSession(session)));
    }
  }
}
