import type { X509Certificate } from 'node:crypto';
import { inCommon } from '../../handshake/handshake.ts';
import { signatureSchemes } from '../../protocol/signature-schemes.ts';
import { type TlsVersion, versionNumbers } from '../../protocol/versions.ts';
import { encodeSession } from '../../sessions/format.ts';
import { nowInSeconds } from '../../sessions/session.ts';
import { bytesOfView } from '../options/alpn.ts';
import { defineGetters } from '../stream/net-facade.ts';
import type { PeerCertificate } from '../stream/peer-certificate.ts';
import { SecureSocket } from '../stream/secure-socket.ts';
import { BYTES, checkInteger, checkType, coded, wrongType } from './arguments.ts';
import { recoded, translating } from './errors.ts';

const INT32 = [-(2 ** 31), 2 ** 31 - 1] as const;

/** Where Node's members differ from those of our own socket: in their errors, and in what they give once it is closed. */
export abstract class SocketMembers extends SecureSocket {
  static {
    defineGetters(SocketMembers.prototype, {
      bytesRead: (self) => self.plaintextCounts.read,
      bytesWritten: (self) => self.plaintextCounts.written,
      _secureEstablished: (self) => self.secure,
    });
  }

  override getProtocol(): TlsVersion | null {
    return this.#whileOpen(super.getProtocol() ?? ('unknown' as TlsVersion));
  }

  override getCipher(): ReturnType<SecureSocket['getCipher']> {
    return this.#whileOpen(super.getCipher());
  }

  override getPeerCertificate(detailed = false): Partial<PeerCertificate> {
    const described = super.getPeerCertificate(detailed);
    const root = this.peerChain.at(-1);
    if (detailed && root?.issuer.equals(root.subject)) {
      let last = described;
      while (last.issuerCertificate) last = last.issuerCertificate;
      // Programs walk up the chain until a certificate is its own issuer.
      Object.assign(last, { issuerCertificate: last });
    }
    return this.#whileOpen(described);
  }

  override getPeerX509Certificate(): X509Certificate | undefined {
    return this.destroyed ? undefined : super.getPeerX509Certificate();
  }

  override getCertificate(): Partial<PeerCertificate> {
    return this.#whileOpen(super.getCertificate());
  }

  override getX509Certificate(): X509Certificate | undefined {
    return this.destroyed ? undefined : super.getX509Certificate();
  }

  /** Until a TLS 1.3 ticket has come, this is a session that cannot be resumed. */
  override getSession(): Buffer | undefined {
    const [session, info] = [super.getSession(), this.info];
    if (session || !info) return session;
    const none = new Uint8Array(0);
    const terms = { version: versionNumbers[info.version], suite: info.suite.id, extendedMasterSecret: false };
    return Buffer.from(
      encodeSession({ ...terms, id: none, secret: none, time: nowInSeconds(), timeout: 0, verifyResult: 0 }),
    );
  }

  getSharedSigalgs(): string[] {
    return inCommon(this.ownSchemes ?? signatureSchemes, this.info?.clientHello?.signatureSchemes ?? []).map(
      ({ alias }) => alias,
    );
  }

  override exportKeyingMaterial(length: number, label: string, context?: Uint8Array): Buffer {
    checkInteger('length', length, 1, 2 ** 32 - 1);
    checkType('label', label, 'string');
    if (context !== undefined && !ArrayBuffer.isView(context)) throw wrongType('context', BYTES, context);
    if (!this.secure || this.destroyed)
      throw coded(new Error('TLS socket connection must be securely established'), 'ERR_TLS_INVALID_STATE');
    return translating(recoded('ERR_CRYPTO_OPERATION_FAILED'), () =>
      super.exportKeyingMaterial(length, label, context && bytesOfView(context)),
    );
  }

  override setMaxSendFragment(size: number): boolean {
    checkInteger('size', size, ...INT32);
    return super.setMaxSendFragment(size);
  }

  protected abstract get ownSchemes(): typeof signatureSchemes;

  #whileOpen<T>(value: T): T {
    return this.destroyed ? (null as T) : value;
  }
}
