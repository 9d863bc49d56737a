import { lookup, Resolver } from 'node:dns/promises';
import { addAbortSignal } from 'node:stream';
import { CipherbayError } from '@cipherbay/core';
import { checkItems, checkOptionNames, checkOptions } from '@cipherbay/core/internal';
import { connectSocket } from '@cipherbay/core/node';
import type { AcmeNetwork } from '../validation/network.ts';

export interface SystemNetworkOptions {
  /** DNS servers to ask, as `ADDRESS` or `ADDRESS:PORT`, in place of the system's resolver and its hosts file. */
  readonly dnsServers?: readonly string[];
}

/**
 * This machine's DNS and TCP, for an ACME server.
 *
 * @example
 * acmeServer(registry, { ...options, network: systemNetwork({ dnsServers: ['127.0.0.1:5353'] }) });
 */
export function systemNetwork(options: SystemNetworkOptions = {}): AcmeNetwork {
  checkOptions(options);
  checkOptionNames('network', options, { dnsServers: 'array' });
  const { dnsServers = [] } = options;
  checkItems(dnsServers, 'dnsServers', 'string');
  function resolver(signal?: AbortSignal): Resolver {
    const made = new Resolver({ timeout: 2000, tries: 3 });
    if (dnsServers.length > 0) made.setServers([...dnsServers]);
    signal?.addEventListener('abort', () => made.cancel());
    return made;
  }
  try {
    resolver();
  } catch (cause) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'each of dnsServers is an IP address, with or without a port', {
      cause,
    });
  }
  return {
    async resolve(host, signal) {
      if (dnsServers.length === 0) return (await lookup(host, { all: true })).map(({ address }) => address);
      const dns = resolver(signal);
      const answers = await Promise.allSettled([dns.resolve4(host), dns.resolve6(host)]);
      return answers.flatMap((found) => (found.status === 'fulfilled' ? found.value : []));
    },
    resolveTxt: async (name, signal) => (await resolver(signal).resolveTxt(name)).map((strings) => strings.join('')),
    async connect(host, port, signal) {
      const channel = await connectSocket({ host, port }, { signal });
      addAbortSignal(signal, channel.socket).on('error', () => undefined);
      return channel;
    },
  };
}
