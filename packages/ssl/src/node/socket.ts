import type { Duplex } from 'node:stream';
import { CipherbayError, type Registry } from '@cipherbay/core';
import type { ConnectionOptions } from '../config/options.ts';
import type { TlsConnection } from '../connection/connection.ts';
import type { ConnectionEvents, ConnectionInfo } from '../connection/info.ts';
import type { TlsVersion } from '../protocol/versions.ts';
import { encodeSession } from '../sessions/format.ts';
import { describeChain, type PeerCertificate } from './peer-certificate.ts';
import { type StreamSetup, TlsStream } from './tls-stream.ts';

export type Hooks = Pick<ConnectionOptions, 'onSession' | 'unsafeKeyLog'>;

export interface SocketSetup extends Omit<StreamSetup, 'begin' | 'onSecure'> {
  readonly registry: Registry;
  readonly begin: Promise<(events: ConnectionEvents, socket: TlsSocket) => TlsConnection>;
  /** Returns an error where the application's own check refuses the peer. */
  readonly checkPeer?: (socket: TlsSocket) => Error | undefined;
  readonly rejectUnauthorized?: boolean;
}

/**
 * A Duplex like node:tls's `TLSSocket`. It emits `secure` when the handshake is done, and a client emits
 * `secureConnect`, `session`, `OCSPResponse` and `keylog` too.
 */
export class TlsSocket extends TlsStream {
  readonly encrypted = true;
  readonly #registry: Registry;
  #refusal: Error | undefined;

  constructor(transport: Duplex, setup: SocketSetup) {
    super(transport, {
      allowHalfOpen: setup.allowHalfOpen,
      isComplete: setup.isComplete,
      begin: setup.begin.then((begin) => (events) => begin(events, this)),
      onSecure: () => this.#announce(setup),
    });
    this.#registry = setup.registry;
  }

  /** What the last handshake settled. */
  get info(): ConnectionInfo | undefined {
    return this.connection?.info;
  }

  /** Whether the peer presented a certificate that passed every check. */
  get authorized(): boolean {
    return this.info !== undefined && this.authorizationError === undefined;
  }

  get authorizationError(): string | undefined {
    if (this.info?.peerCertificates.length === 0) return 'the peer presented no certificate';
    const verification = this.info?.verification;
    return verification?.trusted === false ? verification.failure.message : this.#refusal?.message;
  }

  get alpnProtocol(): string | false {
    return this.info?.alpn ?? false;
  }

  get servername(): string | false {
    return this.info?.serverName ?? false;
  }

  getProtocol(): TlsVersion | null {
    return this.info?.version ?? null;
  }

  getCipher(): { name: string; standardName: string; version: string } | undefined {
    const suite = this.info?.suite;
    return suite && { name: suite.name, standardName: suite.standardName, version: suite.since };
  }

  /** An empty object if there is none. `info.peerCertificates` has them in full. */
  getPeerCertificate(detailed = false): Partial<PeerCertificate> {
    const { verification, peerCertificates = [] } = this.info ?? {};
    const chain = verification?.trusted ? verification.path : peerCertificates;
    return describeChain(this.#registry, detailed ? chain : chain.slice(0, 1)) ?? {};
  }

  /** In OpenSSL's format. */
  getSession(): Buffer | undefined {
    const session = this.connection?.session;
    return session && Buffer.from(encodeSession(session));
  }

  isSessionReused(): boolean {
    return this.info?.resumed ?? false;
  }

  exportKeyingMaterial(length: number, label: string, context?: Uint8Array): Buffer {
    if (!this.connection) throw new CipherbayError('ERR_INVALID_STATE', 'the TLS handshake has not begun');
    return Buffer.from(this.connection.exportKeyingMaterial(label, length, context));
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

  #announce({ checkPeer, rejectUnauthorized }: SocketSetup): void {
    this.#refusal = checkPeer?.(this);
    if (this.#refusal && rejectUnauthorized !== false) return void this.destroy(this.#refusal);
    const staple = this.info!.ocspResponse;
    if (staple) this.emit('OCSPResponse', Buffer.from(staple));
    if (!this.destroyed) this.emit('secure');
    if (!this.destroyed && this.connection!.role === 'client') this.emit('secureConnect');
  }
}
