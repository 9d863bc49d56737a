export { HttpsAgent, type HttpsAgentOptions } from './agent.ts';
export { connect, type ConnectOptions } from './connect.ts';
export { createSecureContext, type SecureContextOptions } from './options.ts';
export type { PeerCertificate } from './peer-certificate.ts';
export { createHttpsServer, createServer, type SecureServer, type ServerOptions } from './server.ts';
export type { TlsSocket } from './socket.ts';
