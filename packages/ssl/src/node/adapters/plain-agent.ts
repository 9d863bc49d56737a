import { Agent, type AgentOptions, type ClientRequestArgs } from 'node:http';
import { connect as connectTcp, type NetConnectOpts } from 'node:net';
import type { Duplex } from 'node:stream';
import type { Registry } from '@cipherbay/core';
import { openTunnel, PROXY_TIMEOUT, proxyOf } from '../options/proxy.ts';
import type { HttpsAgentOptions } from './agent.ts';
import { connect, TCP_OPTIONS } from './connect.ts';

const SHARED_OPTIONS: readonly string[] = [...TCP_OPTIONS, 'socketPath', 'timeout', 'maxSockets', 'maxTotalSockets'];

/** Takes plain HTTP by the route that the options give HTTPS. A redirect would otherwise lead past a `blockList`. */
export function plainAgent(registry: Registry, options: HttpsAgentOptions): Agent {
  const shared = Object.entries(options).filter(
    ([name, value]) => SHARED_OPTIONS.includes(name) && value !== undefined,
  );
  const proxy = proxyOf(options.proxyEnv, 'HTTP_PROXY');
  function createConnection(request: ClientRequestArgs, done: (error: unknown, socket?: Duplex) => void): unknown {
    const proxied = openTunnel(proxy, request, (to) => connect(registry, to), PROXY_TIMEOUT);
    if (!proxied) return connectTcp(request as NetConnectOpts);
    const { transport, tunnel } = proxied;
    return void tunnel.then(
      () => done(null, transport.resume()),
      (error: unknown) => done(error, void transport.destroy()),
    );
  }
  return Object.assign(new Agent(Object.fromEntries(shared) as AgentOptions), { createConnection });
}
