import type { TrustStore } from '@cipherbay/pki';
import { httpTransport } from '@cipherbay/pki/node';
import type { HttpTransport } from '@cipherbay/pki/ocsp';
import type { Flags, FlagValues, Services } from '../framework/command.ts';

export const proxyFlags = {
  proxy: { value: 'host:port', help: 'Reach the responder through this HTTP proxy; by default http_proxy' },
  no_proxy: { value: 'hosts', help: 'Hosts to reach without the proxy; by default no_proxy' },
} as const satisfies Flags;

/** HTTP with our own TLS beneath it, which is loaded only for an https: address. `trust` is by default the system's. */
export function transportFor(
  { registry }: Services,
  flags: FlagValues<typeof proxyFlags>,
  trust?: () => Promise<TrustStore>,
): HttpTransport {
  return httpTransport({
    proxy: flags.proxy,
    noProxy: flags.no_proxy,
    async secure(socket, host) {
      const { connect } = await import('@cipherbay/ssl/node');
      return connect(registry, { socket, host, trust: await trust?.() });
    },
  });
}
