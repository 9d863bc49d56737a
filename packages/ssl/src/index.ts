export type { Algorithms } from './config/algorithms.ts';
export { type Credential, type CredentialFiles, readCredential, selfSignedCredential } from './config/credentials.ts';
export type * from './config/options.ts';
export type { TlsConnection } from './connection/connection.ts';
export type {
  ClientHelloInfo,
  ConnectionEvents,
  ConnectionInfo,
  ConnectionState,
  CredentialRequest,
  HandshakeProgress,
  MessageTrace,
} from './connection/info.ts';
export { createTlsContext, type TlsContext } from './context.ts';
export { type AlertName, TlsError } from './protocol/alerts.ts';
export { type CipherSelection, parseCipherString } from './protocol/cipher-string.ts';
export { type NamedGroup, namedGroups } from './protocol/groups.ts';
export { type SignatureScheme, signatureSchemes } from './protocol/signature-schemes.ts';
export { type CipherSuite, cipherSuites } from './protocol/suites.ts';
export type { TlsVersion } from './protocol/versions.ts';
export type { TlsStatistics } from './sessions/cache.ts';
export { encodeSession, readSession, sessionToPem } from './sessions/format.ts';
export type { TlsSession } from './sessions/session.ts';
export { MemorySessionStore, type MemorySessionStoreOptions, type SessionStore } from './sessions/store.ts';
export { acceptChannel, connectChannel, type TlsChannel } from './transports/channel.ts';
export { acceptStreams, connectStreams, type StreamPair, type TlsStreams } from './transports/web-streams.ts';
