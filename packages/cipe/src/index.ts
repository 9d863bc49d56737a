export { checkPrivate } from './files/permissions.ts';
export { type Peer, readPeers } from './files/peers.ts';
export { formatLinkOptions, type LinkOptions, parseLinkOptions, readLinkOptions } from './files/options.ts';
export type { LinkStatistics } from './packets/link.ts';
export { type Agreement, negotiateLink, type NegotiateOptions } from './setup/negotiate.ts';
export { startTunnel, type Tunnel, type TunnelOptions } from './tunnel/tunnel.ts';
