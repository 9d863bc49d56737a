export { type Peer, readPeers } from './files/peers.ts';
export { formatLinkOptions, type LinkOptions, parseLinkOptions, readLinkOptionsFile } from './files/options.ts';
export type { LinkStatistics } from './packets/link.ts';
export { type LinkAgreement, negotiateLink, type NegotiateOptions } from './setup/negotiate.ts';
export { startTunnel, type Tunnel, type TunnelOptions } from './tunnel/tunnel.ts';
