import type { Awaitable, CipherbayError } from '@cipherbay/core';
import type { DhParameters, PublicKey, PublicKeySource } from '@cipherbay/core/keys';
import type { TrustStore, VerifyOptions } from '@cipherbay/pki';
import type {
  ClientHelloInfo,
  ConnectionState,
  CredentialRequest,
  HandshakeProgress,
  MessageTrace,
} from '../connection/info.ts';
import type { TlsContext } from '../context.ts';
import type { TlsVersion } from '../protocol/versions.ts';
import type { ClientAuth, TlsSession } from '../sessions/session.ts';
import type { SessionStore } from '../sessions/store.ts';
import type { Credentials } from './credentials.ts';

/** What may be negotiated. */
export interface ProtocolOptions {
  /** `TLSv1.2` by default, or `TLSv1.3` where `groups` has only the hybrid. */
  readonly minVersion?: TlsVersion;
  /** `TLSv1.3` by default. */
  readonly maxVersion?: TlsVersion;
  /** An OpenSSL cipher string, for TLS 1.2 and below. */
  readonly ciphers?: string;
  /** TLS 1.3 suites, separated by colons. */
  readonly cipherSuites?: string;
  /** In order of preference, such as `['X25519', 'P-256']`. */
  readonly groups?: readonly string[];
  /** In order of preference, such as `['ed25519', 'RSA-PSS+SHA256']`. */
  readonly signatureSchemes?: readonly string[];
  /** For client certificates. `signatureSchemes` by default. */
  readonly clientSignatureSchemes?: readonly string[];
  /** For a server's DHE suites. A client that names groups of RFC 7919 gets one of those, no smaller than this. */
  readonly dhParameters?: DhParameters;
  /**
   * Lets the options above name TLS 1.0 and 1.1, CBC suites, RSA key transport, DSA, SHA-1 and SHA-224 signatures
   * and a `@SECLEVEL` below 2. By itself it turns none of them on.
   */
  readonly unsafeAllowLegacy?: boolean;
}

/** How sessions are kept. */
export interface SessionOptions {
  /** A new {@link MemorySessionStore} by default. With `false`, no session is cached, though tickets still work. */
  readonly sessionStore?: SessionStore | false;
  /** Seconds for which a session can be resumed. 7200 by default, and at most seven days. */
  readonly sessionLifetimeSeconds?: number;
  /** Milliseconds to wait for the store before going on without it. 200 by default. */
  readonly storeTimeout?: number;
  /** Seconds for which each ticket key issues tickets. 3600 by default. */
  readonly ticketKeyRotationSeconds?: number;
  /** Told when the store fails or is too slow. The handshake goes on. */
  readonly onStoreError?: (error: unknown) => void;
}

/** What a context sets for all its connections, and one connection may set differently. */
export interface ConnectionOptions {
  /** Our keys and certificates, or a function that picks them once the peer has said what it wants. */
  readonly credentials?: Credentials | ((request: CredentialRequest) => Awaitable<Credentials>);
  /** The anchors for the peer's certificate. */
  readonly trust?: TrustStore;
  /**
   * The public keys that the peer may have, or a function that says whether one is allowed. Without `trust`, nothing
   * else about its certificate counts. With it, the peer must pass both.
   */
  readonly pinnedKeys?:
    | readonly Exclude<PublicKeySource, string | Uint8Array>[]
    | ((key: PublicKey) => Awaitable<boolean>);
  /** Passed to `verifyCertificate`: revocation lists, policies, time, the `onVerify` callback and the rest. */
  readonly verify?: Omit<VerifyOptions, 'trust'>;
  /** Goes on after a failed verification, which `info.verification` then reports. Anyone can be the peer. */
  readonly unsafeAcceptUntrustedPeer?: boolean;
  /** The DER of the CA names to tell the peer. None by default. */
  readonly certificateAuthorities?: readonly Uint8Array[];
  /** Application protocols, most preferred first. */
  readonly alpn?: readonly string[];

  /**
   * Server: whether to ask for a client certificate, and whether to go on without one. `none` by default, or
   * `require` where there are `pinnedKeys`.
   */
  readonly clientAuth?: ClientAuth;
  /** Server: picks another context by the client's hello. Sessions, and what it leaves unset, stay with the first. */
  readonly selectContext?: (hello: ClientHelloInfo) => Awaitable<TlsContext | undefined>;
  /** Server: whether our order of suites, groups and schemes wins over the client's. `true` by default. */
  readonly preferServerOrder?: boolean;
  /** Server: picks ChaCha20 for a client that lists it first, since such a client tends to lack AES instructions. */
  readonly prioritizeChaCha?: boolean;
  /** Server: up to 32 bytes. A session resumes only under the same ones. */
  readonly sessionIdContext?: Uint8Array;
  /** Server: what session ids begin with, for a load balancer to route by. Up to 16 bytes. */
  readonly sessionIdPrefix?: Uint8Array;
  /** Server: how many tickets follow a full TLS 1.3 handshake. 2 by default. */
  readonly ticketCount?: number;
  /** With `false`, sessions stay in the server's store instead of travelling in tickets. */
  readonly tickets?: boolean;

  /** Client: asks for a stapled OCSP response. One that comes must say `good`, unless `verify.revocation` is `none`. */
  readonly requestOcsp?: boolean;
  /** Client: lets a TLS 1.3 server ask for our certificate after the handshake. */
  readonly postHandshakeAuth?: boolean;
  /** Client: asks that records in both directions be no longer than this (RFC 6066). */
  readonly maxFragmentLength?: 512 | 1024 | 2048 | 4096;
  /** Client: says that this is a retry with a lower `maxVersion` (RFC 7507). */
  readonly fallbackSignal?: boolean;
  /** Client: connects to a server that lacks RFC 5746, where an attacker can put data in front of ours. */
  readonly unsafeAllowUnpatchedServer?: boolean;

  /** Takes part in secure renegotiation, in TLS 1.2 and below. */
  readonly allowRenegotiation?: boolean;
  /** RFC 7366, for CBC suites. `true` by default. */
  readonly encryptThenMac?: boolean;
  /** RFC 8446 appendix D.4. `true` by default. */
  readonly middleboxCompatibility?: boolean;
  /** The most that we put in one record, from 512 to 16384 bytes. */
  readonly maxSendFragment?: number;
  /** Pads TLS 1.3 records to a multiple of this many bytes. */
  readonly recordPadding?: number;
  /** Updates TLS 1.3 keys after this many records, if that is sooner than the cipher needs. */
  readonly keyUpdateRecords?: number;
  /** Milliseconds. 30,000 by default; 0 waits for ever. */
  readonly handshakeTimeout?: number;
  /** Bytes that the peer may send in one handshake. 256 KiB by default. */
  readonly maxHandshakeSize?: number;
  /** Treats a close without close_notify as a clean one. An attacker can then cut the data short unnoticed. */
  readonly unsafeIgnoreTruncation?: boolean;

  readonly onState?: (state: ConnectionState) => void;
  /** Told, before the connection ends, why a handshake failed and what it had agreed by then. */
  readonly onHandshakeFailure?: (error: CipherbayError, progress: HandshakeProgress) => void;
  /** Told of each handshake message, alert and ChangeCipherSpec, in plaintext. */
  readonly onMessage?: (message: MessageTrace) => void;
  /** Told of each session that could be resumed later. In TLS 1.3 they come after the handshake. */
  readonly onSession?: (session: TlsSession) => void;
  /** Given each secret as a line of an NSS key log, without its newline. Whoever has them can read the traffic. */
  readonly unsafeKeyLog?: (line: string) => void;
}

export interface TlsContextOptions extends ProtocolOptions, SessionOptions, ConnectionOptions {}

/** Whom a client connects to. */
export interface ClientOptions extends ConnectionOptions {
  /** The DNS name or IP address that the certificate must have. It may be left out with `pinnedKeys`. */
  readonly host?: string;
  /** Tells apart, in the session store, servers that share a host. */
  readonly port?: number;
  /** The name to send (SNI). By default `host`, unless that is an address. */
  readonly serverName?: string | false;
  /** Accepts a trusted certificate whatever its name. Anyone who has one can be the peer. */
  readonly unsafeSkipNameCheck?: boolean;
  /** A session to resume in place of the one in the store. With `false`, none is resumed. */
  readonly session?: TlsSession | false;
  /** Resumes a session that OpenSSL wrote on the word of its `verifyResult`, since it lacks the chain to check. */
  readonly unsafeTrustForeignSession?: boolean;
}
