import type { Channel } from '@cipherbay/core/bio';

/**
 * How the server reaches those whom it validates. It decides what may be contacted before it calls `connect`, and
 * fires the signal when it is done, at which the connection must close.
 */
export interface AcmeNetwork {
  /** A host's IPv4 and IPv6 addresses. */
  resolve(host: string, signal: AbortSignal): Promise<readonly string[]>;
  /** Each TXT record of a name, with its strings joined. */
  resolveTxt(name: string, signal: AbortSignal): Promise<readonly string[]>;
  connect(address: string, port: number, signal: AbortSignal): Promise<Channel>;
}
