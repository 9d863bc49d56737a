import { lookup, Resolver } from 'node:dns/promises';
import { readFile } from 'node:fs/promises';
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
 * The system also tries a name under each of its search domains, where another party may hold it. A last dot stops
 * that, but the hosts file then no longer matches. A single label means nothing without the search.
 */
export function exactName(host: string, hosts: string): string {
  const isListed = hosts.toLowerCase().replaceAll(/#.*/g, '').split(/\s+/).includes(host);
  return isListed || !host.includes('.') ? host : `${host}.`;
}

async function systemAddresses(host: string): Promise<string[]> {
  const name = exactName(host, await readFile('/etc/hosts', 'latin1').catch(() => ''));
  return (await lookup(name, { all: true })).map(({ address }) => address);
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
      if (dnsServers.length === 0) return systemAddresses(host);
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
