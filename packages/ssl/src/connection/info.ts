import type { CipherbayError } from '@cipherbay/core';
import type { PublicKey } from '@cipherbay/core/keys';
import type { Certificate, Verification } from '@cipherbay/pki';
import type { Credential } from '../config/credentials.ts';
import type { RawExtension } from '../messages/extensions.ts';
import type { NamedGroup } from '../protocol/groups.ts';
import type { SignatureScheme } from '../protocol/signature-schemes.ts';
import type { CipherSuite } from '../protocol/suites.ts';
import type { TlsVersion } from '../protocol/versions.ts';
import type { RecordMemory } from '../record/record.ts';

/** `handshaking` comes again for a renegotiation or a late client certificate. `closed` and `failed` are final. */
export type ConnectionState = 'handshaking' | 'open' | 'closed' | 'failed';

/** How a connection reaches its transport and its application. */
export interface ConnectionEvents {
  /** @internal */
  readonly memory?: RecordMemory;
  /** Bytes for the peer, in order. They are the callee's to keep. */
  send(parts: readonly Uint8Array[]): void;
  /** Our close_notify has gone to `send`, and nothing will follow it. */
  sendEnd?(): void;
  /** A handshake is done. */
  open?(info: ConnectionInfo): void;
  /** Authenticated application data. */
  data(chunk: Uint8Array): void;
  /** The peer sent close_notify. We may still write. */
  end(): void;
  /** The last event: both sides have closed, or the connection was destroyed, or it failed with `error`. */
  closed(error: CipherbayError | undefined): void;
}

/** A message as `onMessage` sees it. */
export interface MessageTrace {
  readonly direction: 'sent' | 'received';
  readonly contentType: 'handshake' | 'alert' | 'change_cipher_spec';
  /** Such as `ClientHello` or `close_notify`. */
  readonly name: string;
  /** Absent until one is agreed. */
  readonly version: TlsVersion | undefined;
  readonly bytes: Uint8Array;
}

/** What a client offered. The numbers are those on the wire, and may be unknown to us. */
export interface ClientHelloInfo {
  /** In lower case. */
  readonly serverName: string | undefined;
  readonly alpn: readonly string[];
  readonly versions: readonly number[];
  readonly suites: readonly number[];
  readonly groups: readonly number[];
  readonly signatureSchemes: readonly number[];
  /** Fires when the connection ends, or its handshake times out. */
  readonly signal: AbortSignal;
}

/** What the peer says about the certificate that it wants from us. */
export interface CredentialRequest {
  /** The name that the client asked for. */
  readonly serverName: string | undefined;
  readonly signatureSchemes: readonly number[];
  /** The DER of the CA names that it trusts; often none. */
  readonly authorities: readonly Uint8Array[];
  /** The kinds of key that a server below TLS 1.3 would take, by their numbers in RFC 5246 section 7.4.4. */
  readonly certificateTypes?: readonly number[];
  /** Fires when the connection ends, or its handshake times out. */
  readonly signal: AbortSignal;
}

/** Who the peer is. */
export interface PeerInfo {
  /** As the peer sent them, leaf first. Empty for a client that gave none. */
  readonly peerCertificates: readonly Certificate[];
  readonly peerKey?: PublicKey;
  /** Absent for a client that gave no certificate, under `pinnedKeys` alone, and under `unsafeTrustForeignSession`. */
  readonly verification?: Verification;
  /** Absent when the peer signed nothing. */
  readonly peerSignatureScheme?: SignatureScheme;
}

/** What a handshake settled, besides who the peer is. */
export interface Agreement {
  readonly version: TlsVersion;
  readonly suite: CipherSuite;
  readonly resumed: boolean;
  readonly serverName: string | undefined;
  readonly alpn: string | undefined;
  /** Absent for RSA key transport, for DHE below TLS 1.3, and when TLS 1.2 resumes. */
  readonly group?: NamedGroup;
  /** The size of the prime, for DHE below TLS 1.3. */
  readonly dhBits?: number;
  /** The one that we presented, and the scheme that it signed with. */
  readonly credential?: Credential;
  readonly signatureScheme?: SignatureScheme;
  /** Client: what the server stapled. `verification.revocationChecked` says whether it was relied on. */
  readonly ocspResponse?: Uint8Array;
  /** Client: what the server asked for, if it asked for a certificate. */
  readonly certificateRequest?: CredentialRequest;
  /** Server: what the client offered. */
  readonly clientHello?: ClientHelloInfo;
  /** Those of the peer's hello, and of its EncryptedExtensions. */
  readonly peerExtensions: readonly RawExtension[];
  /** RFC 7627. TLS 1.3 always has its like. */
  readonly extendedMasterSecret: boolean;
  /** These two exist below TLS 1.3 only: RFC 7366 and RFC 5746. */
  readonly encryptThenMac?: boolean;
  readonly secureRenegotiation?: boolean;
}

/** Everything that is known about a connection once its handshake is done. */
export interface ConnectionInfo extends Agreement, PeerInfo {}

/**
 * How far a handshake got before it failed. It is for diagnosis: nothing in it is authenticated, and
 * `peerCertificates` has those that could be read, whether or not they were accepted.
 *
 * @example
 * await connectChannel(context, channel, { host, onHandshakeFailure: (error, { suite }) => log(suite?.name, error) });
 */
export type HandshakeProgress = Partial<
  Pick<
    ConnectionInfo,
    | 'version'
    | 'suite'
    | 'group'
    | 'dhBits'
    | 'peerCertificates'
    | 'peerSignatureScheme'
    | 'certificateRequest'
    | 'extendedMasterSecret'
    | 'secureRenegotiation'
  >
>;
