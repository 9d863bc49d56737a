import { type Agent as HttpAgent, ClientRequest } from 'node:http';
import { urlToHttpOptions } from 'node:url';
import { CipherbayError } from '@cipherbay/core';
import {
  environmentProxy,
  openTunnel,
  type ProxyEnvironment,
  proxyOf,
  type ProxySettings,
  type Tunnel,
} from '../options/proxy.ts';
import { connectArguments } from '../options/connect-arguments.ts';
import { coded } from './arguments.ts';
import { type ConnectOptions, dial } from './connect.ts';
import { defineConstructor } from './constructors.ts';
import { recoded, translating } from './errors.ts';
import { poolName } from './pool-name.ts';
import type { ModuleSocket } from './socket.ts';
import type { TlsParts } from './tls.ts';

/** Node's agent keeps a session for each of its names. */
interface Agent extends HttpAgent {
  readonly options: { readonly proxyEnv?: ProxyEnvironment };
  _getSession(name: string): Buffer | undefined;
  _cacheSession(name: string, session: Buffer): void;
  _evictSession(name: string): void;
}

function tunnelError(cause: unknown): unknown {
  if (!(cause instanceof CipherbayError)) return cause;
  const { status } = Object(cause.cause) as { status?: number };
  return coded(new Error(`Failed to establish tunnel: ${cause.message}`, { cause }), 'ERR_PROXY_TUNNEL', {
    statusCode: status,
  });
}

function agentClass({ tls, environment }: TlsParts): new (...args: unknown[]) => Agent {
  const parent = process.getBuiltinModule('node:https').Agent;
  const proxies = new WeakMap<Agent, ProxySettings | undefined>();
  function open(agent: Agent, options: ConnectOptions): ModuleSocket {
    const opened = openTunnel(proxies.get(agent), options, (proxy) => tls.connect(proxy));
    if (!opened) return tls.connect(options);
    const proxied: Tunnel = {
      ...opened,
      tunnel: opened.tunnel.catch((error: unknown) => Promise.reject(tunnelError(error))),
    };
    try {
      return dial(environment, tls.TLSSocket, options, proxied);
    } catch (error) {
      proxied.tunnel.catch(() => {});
      proxied.transport.destroy();
      throw error;
    }
  }
  const members = {
    getName(this: Agent, options?: ConnectOptions): string {
      const { getName } = parent.prototype as unknown as { getName: (options?: object) => string };
      return poolName(environment.registry, options ?? {}, getName.bind(this));
    },
    createConnection(this: Agent, ...args: unknown[]): ModuleSocket {
      const [options] = connectArguments<ConnectOptions & { _agentKey?: string }>(args);
      const name = options._agentKey;
      if (!name) return open(this, options);
      return open(this, { session: this._getSession(name), ...options })
        .on('session', (session: Buffer) => this._cacheSession(name, session))
        .once('close', (hadError) => hadError && this._evictSession(name));
    },
  };
  return defineConstructor<Agent>('Agent', parent, members, (self, options) => {
    Reflect.apply(parent, self, [options]);
    proxies.set(
      self,
      translating(recoded('ERR_PROXY_INVALID_CONFIG'), () => proxyOf(self.options.proxyEnv)),
    );
  });
}

/** What stands in for `node:https`. */
export function httpsModule(parts: TlsParts): object {
  const node = process.getBuiltinModule('node:https');
  const [Agent, Server] = [agentClass(parts), parts.servers.extend(node.Server)];
  function request(...args: unknown[]): ClientRequest {
    const [first] = args;
    const isUrl = typeof first === 'string' || first instanceof URL;
    const [more, listener] =
      typeof args[Number(isUrl)] === 'function' ? [{}, args[Number(isUrl)]] : args.slice(Number(isUrl));
    const options = {
      ...(isUrl && urlToHttpOptions(new URL(first))),
      ...(more as object),
      _defaultAgent: https.globalAgent,
    };
    return new ClientRequest(options, listener as undefined);
  }
  const https = {
    Agent,
    Server,
    globalAgent: new Agent({ keepAlive: true, scheduling: 'lifo', timeout: 5000, proxyEnv: environmentProxy() }),
    createServer: (...args: unknown[]) => new Server(...args),
    request,
    get: (...args: unknown[]) => request(...args).end(),
  };
  return https;
}
