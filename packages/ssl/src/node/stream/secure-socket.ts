import type { X509Certificate } from 'node:crypto';
import type { Duplex } from 'node:stream';
import { CipherbayError, type Registry } from '@cipherbay/core';
import type { Certificate } from '@cipherbay/pki';
import type { ConnectionInfo } from '../../connection/info.ts';
import { MESSAGE_HEADER_LENGTH } from '../../messages/message.ts';
import type { TlsVersion } from '../../protocol/versions.ts';
import { MAX_PLAINTEXT } from '../../record/record.ts';
import { encodeSession } from '../../sessions/format.ts';
import type { TlsSession } from '../../sessions/session.ts';
import { describeChain, type PeerCertificate } from './peer-certificate.ts';
import { type StreamOptions, TlsStream } from './tls-stream.ts';

const MIN_FRAGMENT = 512;

const copyOf = (bytes: Uint8Array | undefined): Buffer | undefined => bytes && Buffer.from(bytes);

/** Node's object is only a view of the DER here. It has no way to be told of its issuer but a property. */
function asX509([certificate, ...issuers]: readonly Certificate[]): X509Certificate | undefined {
  if (!certificate) return undefined;
  const view = new (process.getBuiltinModule('node:crypto').X509Certificate)(certificate.der);
  return issuers.length > 0 ? Object.defineProperty(view, 'issuerCertificate', { get: () => asX509(issuers) }) : view;
}

/** The members of node:tls's `TLSSocket` that tell what a handshake settled. */
export abstract class SecureSocket extends TlsStream {
  readonly encrypted = true;
  readonly #registry: Registry;

  constructor(registry: Registry, transport: Duplex, options: StreamOptions, connecting: boolean) {
    super(transport, options, connecting);
    this.#registry = registry;
  }

  /** What the last handshake settled. */
  get info(): ConnectionInfo | undefined {
    return this.connection?.info;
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
    return describeChain(this.#registry, this.peerChain.slice(0, detailed ? undefined : 1)) ?? {};
  }

  getPeerX509Certificate(): X509Certificate | undefined {
    return asX509(this.peerChain);
  }

  /** Our own, or an empty object. */
  getCertificate(): Partial<PeerCertificate> {
    return describeChain(this.#registry, this.ownChain.slice(0, 1)) ?? {};
  }

  getX509Certificate(): X509Certificate | undefined {
    return asX509(this.ownChain.slice(0, 1));
  }

  /** `null` on a server. */
  getEphemeralKeyInfo(): { type?: string; name?: string; size?: number } | null {
    if (this.connection?.role === 'server') return null;
    const { group, dhBits } = this.info ?? {};
    if (dhBits || group?.kind === 'ffdhe') return { type: 'DH', size: dhBits ?? group!.bits };
    if (!group || group.kind === 'hybrid') return {};
    return { type: 'ECDH', name: group.aliases[0] ?? group.name, size: group.bits };
  }

  getFinished(): Buffer | undefined {
    return copyOf(this.connection?.finished.sent?.subarray(MESSAGE_HEADER_LENGTH));
  }

  getPeerFinished(): Buffer | undefined {
    return copyOf(this.connection?.finished.received?.subarray(MESSAGE_HEADER_LENGTH));
  }

  /** In OpenSSL's format. */
  getSession(): Buffer | undefined {
    const session = this.currentSession;
    return copyOf(session && encodeSession(session));
  }

  getTLSTicket(): Buffer | undefined {
    return copyOf(this.currentSession?.ticket);
  }

  isSessionReused(): boolean {
    return this.info?.resumed ?? false;
  }

  exportKeyingMaterial(length: number, label: string, context?: Uint8Array): Buffer {
    if (!this.connection) throw new CipherbayError('ERR_INVALID_STATE', 'the TLS handshake has not begun');
    return Buffer.from(this.connection.exportKeyingMaterial(label, length, context));
  }

  /** Returns whether the size, from 512 to 16384, was taken. */
  setMaxSendFragment(size: number): boolean {
    if (!Number.isInteger(size) || size < MIN_FRAGMENT || size > MAX_PLAINTEXT) return false;
    if (this.connection) this.connection.limitFragments(size);
    else this.once('secure', () => this.connection!.limitFragments(size));
    return true;
  }

  protected get currentSession(): TlsSession | undefined {
    return this.connection?.session;
  }

  protected get peerChain(): readonly Certificate[] {
    const { verification, peerCertificates = [] } = this.info ?? {};
    return verification?.trusted ? verification.path : peerCertificates;
  }

  protected get ownChain(): readonly Certificate[] {
    return this.info?.credential?.certificates ?? [];
  }
}
