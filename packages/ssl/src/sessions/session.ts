/** A longer ticket would leave too little of a ClientHello's 64 KiB of extensions. */
export const MAX_TICKET_LENGTH = 2 ** 15;

export const SESSION_ID_LENGTH = 32;

export type ClientAuth = 'none' | 'request' | 'require';

/** What cipherbay keeps beside OpenSSL's fields, so that it can judge the peer again before it resumes. */
export interface SessionOrigin {
  /** The server's policy when the session was made. `none` in a client's session. */
  readonly clientAuth: ClientAuth;
  /** The DER of what the peer sent after its own certificate. */
  readonly intermediates: readonly Uint8Array[];
}

/** A session that can be resumed. Whoever has its `secret` can pose as either side, so keep it like a key. */
export interface TlsSession {
  /** These two are the numbers on the wire. */
  readonly version: number;
  readonly suite: number;
  readonly id: Uint8Array;
  /** The master secret, or in TLS 1.3 the resumption PSK. */
  readonly secret: Uint8Array;
  /** When it began, in seconds since 1970. */
  readonly time: number;
  /** For how many seconds it lasts. */
  readonly timeout: number;
  /** DER. */
  readonly peerCertificate?: Uint8Array;
  readonly idContext?: Uint8Array;
  /** OpenSSL's number for the verification's failure, or 0. */
  readonly verifyResult: number;
  readonly serverName?: string;
  readonly ticket?: Uint8Array;
  readonly ticketLifetime?: number;
  readonly ticketAgeAdd?: number;
  readonly extendedMasterSecret: boolean;
  readonly maxEarlyData?: number;
  readonly alpn?: string;
  /** The code of RFC 6066 section 4. */
  readonly maxFragmentCode?: number;
  readonly group?: number;
  /** Absent in a session that another library made. */
  readonly origin?: SessionOrigin;
  /** What another library's application put in the session. */
  readonly applicationData?: Uint8Array;
}

export function nowInSeconds(): number {
  return Math.floor(Date.now() / 1000);
}

export function secondsLeft({ time, timeout }: TlsSession): number {
  return time + timeout - nowInSeconds();
}
