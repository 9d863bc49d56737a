import type { ClientRequest, IncomingMessage } from 'node:http';
import { Socket } from 'node:net';
import type { Duplex } from 'node:stream';
import { CipherbayError, type Registry } from '@cipherbay/core';
import type { ConnectionOptions } from '../../config/options.ts';
import type { TlsConnection } from '../../connection/connection.ts';
import type { ConnectionEvents } from '../../connection/info.ts';
import { encodeSession } from '../../sessions/format.ts';
import { LINGER } from '../../transports/channel.ts';
import { defineGetters, type Transport } from '../stream/net-facade.ts';
import { SecureSocket } from '../stream/secure-socket.ts';
import type { StreamOptions } from '../stream/tls-stream.ts';
import { verifyFault } from '../stream/verify-codes.ts';

export type Hooks = Pick<ConnectionOptions, 'onSession' | 'unsafeKeyLog'>;

export interface SocketSetup extends StreamOptions {
  readonly registry: Registry;
  readonly begin: Promise<(events: ConnectionEvents, socket: TlsSocket) => TlsConnection>;
  /** Returns an error where the application's own check refuses the peer. */
  readonly checkPeer?: (socket: TlsSocket) => Error | undefined;
  readonly rejectUnauthorized?: boolean;
  /** Whether it carries only HTTP requests, where a response that is whole needs no close_notify. */
  readonly forAgent?: boolean;
}

const isTruncation = (error: Error | undefined): boolean =>
  error instanceof CipherbayError && error.code === 'ERR_TLS_TRUNCATED';

/**
 * A `net.Socket` like node:tls's `TLSSocket`. It emits `secure` when the handshake is done, and a client emits
 * `secureConnect`, `session`, `OCSPResponse` and `keylog` too.
 */
export class TlsSocket extends SecureSocket {
  readonly #setup: SocketSetup;
  #refusal: (Error & { code?: string }) | undefined;
  /** Reported once the data before it has been read. */
  #failure: Error | undefined;
  #patience: NodeJS.Timeout | undefined;

  static {
    // These count what is on the wire.
    defineGetters(TlsSocket.prototype, {
      bytesRead: (self) => self.transport.bytesRead,
      bytesWritten: (self) => self.transport.bytesWritten,
    });
  }

  constructor(transport: Duplex, setup: SocketSetup) {
    super(setup.registry, transport, setup, (transport as Transport).connecting ?? false);
    this.#setup = setup;
    transport.on('timeout', () => this.timeout || this.emit('timeout'));
    this.begin(setup.begin, (events, begin) => {
      const connection = begin(events, this);
      if (transport instanceof Socket) connection.unrefClock();
      return connection;
    });
  }

  /** Whether the peer presented a certificate that passed every check. */
  get authorized(): boolean {
    return this.info !== undefined && this.authorizationError === undefined;
  }

  /** One of Node's codes, such as `CERT_HAS_EXPIRED`. `info.verification` says more. */
  get authorizationError(): string | undefined {
    const { verification, peerCertificates } = this.info ?? {};
    const fault = verification || peerCertificates?.length === 0 ? verifyFault(verification) : undefined;
    return fault?.code ?? (this.#refusal && (this.#refusal.code ?? this.#refusal.message ?? 'UNSPECIFIED'));
  }

  get alpnProtocol(): string | false {
    return this.info?.alpn ?? false;
  }

  get servername(): string | false {
    return this.info?.serverName ?? false;
  }

  override read(size?: number): unknown {
    if (!this.#failure) return super.read(size);
    // No more will come, so a reader that wants more than is left gets what there is.
    const chunk: unknown = super.read(size ? Math.min(size, this.readableLength) : size);
    if (chunk !== null) this.#patience?.refresh();
    if (this.readableLength === 0) process.nextTick(() => this.#report());
    return chunk;
  }

  override _destroy(error: Error | null, done: (error: Error | null) => void): void {
    clearTimeout(this.#patience);
    const { request, response } = this.#exchange;
    if (!response || response.complete || this.readableEnded) return super._destroy(error, done);
    // Node takes any close for the end of a body that has no length, and would now mark this one as whole.
    Object.defineProperty(response, 'complete', { get: () => false, set() {} });
    if (error) response.destroy(error);
    // Whoever has the response often no longer listens to the request.
    super._destroy(request!.listenerCount('error') > 0 ? error : null, done);
  }

  /** @internal The callbacks that emit a client's events, beside those that the options have already. */
  static clientHooks(socket: TlsSocket, own: Hooks, shared: Hooks): Hooks {
    const { onSession = shared.onSession, unsafeKeyLog = shared.unsafeKeyLog } = own;
    const emitKeyLog = (line: string): void => {
      unsafeKeyLog?.(line);
      socket.later(() => socket.emit('keylog', Buffer.from(`${line}\n`)));
    };
    return {
      unsafeKeyLog: socket.listenerCount('keylog') > 0 ? emitKeyLog : unsafeKeyLog,
      onSession(session) {
        onSession?.(session);
        socket.later(
          () => socket.listenerCount('session') > 0 && socket.emit('session', Buffer.from(encodeSession(session))),
        );
      },
    };
  }

  protected refusal(): Error | undefined {
    this.#refusal = this.#setup.checkPeer?.(this);
    return this.#setup.rejectUnauthorized === false ? undefined : this.#refusal;
  }

  protected opened(first: boolean): void {
    if (!first) return;
    const staple = this.info!.ocspResponse;
    if (staple) this.emit('OCSPResponse', Buffer.from(staple));
    if (!this.destroyed) this.emit('secure');
    if (!this.destroyed && this.connection!.role === 'client') this.emit('secureConnect');
  }

  protected failed(error: Error): void {
    if (this.#failure) return;
    this.#failure = error;
    // Like any other end, a mere lack of close_notify waits for the reader however long it takes.
    if (this.writing || !isTruncation(error)) this.#losePatience();
    if (this.readableLength === 0) this.#report();
    else if (this.listenerCount('readable') > 0) this.emit('readable');
  }

  /** Node's own error is reported, since callers look for codes such as ECONNREFUSED. */
  protected lost(error: Error | undefined): void {
    this.failed(error ?? new CipherbayError('ERR_IO', 'the socket under TLS was closed'));
  }

  protected writeFailure(cause: Error | null): Error {
    return cause ?? new CipherbayError('ERR_ABORTED', 'the TLS socket was destroyed before a write was done');
  }

  protected submitted(): void {
    if (this.connection?.error) this.#losePatience();
  }

  /** A transport that both ends have finished with is not kept for a slow reader. */
  protected override inputEnded(): void {
    const { transport } = this;
    if (transport.writableFinished) transport.destroy();
    else transport.once('finish', () => transport.destroy());
  }

  get #exchange(): { request?: ClientRequest; response?: IncomingMessage } {
    const request = (this as { _httpMessage?: ClientRequest & { res?: IncomingMessage } })._httpMessage;
    return { request, response: request?.res };
  }

  /** The reader has a while to take what has arrived, and more for as long as it keeps reading. */
  #losePatience(): void {
    this.#patience ??= setTimeout(() => this.destroy(this.#failure ?? this.connection!.error), LINGER);
  }

  #report(): void {
    if (this.destroyed || !this.#failure) return;
    // Many servers omit close_notify. HTTP can tell whether that cut a response short, unless the close is its end.
    const isHarmless = this.#setup.forAgent && this.secure && this.#exchange.response?.complete !== false;
    if (!isHarmless || !isTruncation(this.#failure)) return void this.destroy(this.#failure);
    this.#failure = undefined;
    this.once('end', () => this.destroy()).endReading();
  }
}
