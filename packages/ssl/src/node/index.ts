export { HttpsAgent, type HttpsAgentOptions } from './adapters/agent.ts';
export { connect, type ConnectOptions } from './adapters/connect.ts';
export { type FetchDispatcher, fetchDispatcher } from './adapters/fetch-dispatcher.ts';
export { createSecureContext, type SecureContextOptions } from './adapters/options.ts';
export {
  createHttp2Server,
  createHttpsServer,
  createServer,
  type SecureServer,
  type ServerOptions,
} from './adapters/server.ts';
export type { TlsSocket } from './adapters/socket.ts';
export type { PeerCertificate } from './stream/peer-certificate.ts';
export { installTls, type InstallTlsOptions } from './hook/install-tls.ts';
export { type NodeModules, nodeModules } from './modules/node-modules.ts';
