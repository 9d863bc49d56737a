export { rehash, type RehashOptions, type RehashReport } from './rehash.ts';
export { fileSpool } from './spool.ts';
export type { CaDirectoryOptions, CreateCaOptions } from './ca-create.ts';
export { CaDirectory, type OpenAuthorityOptions } from './ca-directory.ts';
export { directoryState } from './ca-state.ts';
export { systemTrust, type SystemTrustOptions } from './system-trust.ts';
export { trustDirectory, trustFile } from './trust.ts';
export { type CaFiles, directoryStorage } from './ca-storage.ts';
export { httpTransport, type HttpTransportOptions } from './http-transport.ts';
export { openProxyTunnel, type ProxyTunnelOptions } from './proxy-tunnel.ts';
export {
  ocspHandler,
  type OcspHandlerOptions,
  type OcspServer,
  type OcspServerOptions,
  serveOcsp,
} from './ocsp-server.ts';
export { serialNumberFile } from './serial-file.ts';
export { watchIndex } from './watch-index.ts';
