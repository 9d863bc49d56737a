import type { RequestListener } from 'node:http';
import type * as Http2 from 'node:http2';
import type * as Https from 'node:https';
import type * as Tls from 'node:tls';
import type { Registry } from '@cipherbay/core';
import { checkRegistry } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { http2Module } from './http2.ts';
import { httpsModule } from './https.ts';
import { tlsModule } from './tls.ts';

/** Node's options, with a handle as the key. */
type WithHandle<Options> = Omit<Options, 'key'> & { readonly key: PrivateKey | readonly PrivateKey[] };

/** Node's own types, and the main functions once more with a handle as the key. */
export interface NodeModules {
  readonly tls: typeof Tls & {
    connect(options: WithHandle<Tls.ConnectionOptions>, onSecureConnect?: () => void): Tls.TLSSocket;
    createSecureContext(options: WithHandle<Tls.SecureContextOptions>): Tls.SecureContext;
    createServer(options: WithHandle<Tls.TlsOptions>, onSecureConnection?: (socket: Tls.TLSSocket) => void): Tls.Server;
  };
  readonly https: typeof Https & {
    createServer(options: WithHandle<Https.ServerOptions>, onRequest?: RequestListener): Https.Server;
    readonly Agent: new (options: WithHandle<Https.AgentOptions>) => Https.Agent;
  };
  readonly http2: typeof Http2 & {
    connect(authority: string | URL, options: WithHandle<Http2.SecureClientSessionOptions>): Http2.ClientHttp2Session;
    createSecureServer(
      options: WithHandle<Http2.SecureServerOptions>,
      onRequest?: (request: Http2.Http2ServerRequest, response: Http2.Http2ServerResponse) => void,
    ): Http2.Http2SecureServer;
  };
}

/**
 * Makes modules that stand in for `node:tls`, `node:https` and `node:http2`, with our TLS in place of Node's. A `key`
 * may be any handle or URI. Node's own modules stay as they are.
 *
 * @example
 * const { https } = nodeModules(registry);
 * https.createServer({ key: 'pkcs11:token=web;object=site', cert }, (request, response) => response.end()).listen(443);
 */
export function nodeModules(registry: Registry): NodeModules {
  checkRegistry('nodeModules', registry);
  const parts = tlsModule(registry);
  return { tls: parts.tls, https: httpsModule(parts), http2: http2Module(parts) } as unknown as NodeModules;
}
