// `tls.Server`, `https.Server` and the secure server of `http2`.

import { checkRuntime } from '../stream/node-servers.ts';
import type { SocketClass } from './connect.ts';
import { defineConstructor } from './constructors.ts';
import type { Environment } from './environment.ts';
import type { ContextOptions } from './secure-context.ts';
import type { SocketOptions } from './socket.ts';
import { type NodeServer, Termination } from './termination.ts';

type ServerClass = new (...args: unknown[]) => NodeServer;

const CONTEXT_NAMES = [
  'key',
  'cert',
  'pfx',
  'passphrase',
  'ca',
  'crl',
  'ciphers',
  'ecdhCurve',
  'sigalgs',
  'dhparam',
  'secureContext',
];

export class Servers {
  readonly #environment: Environment;
  readonly #TLSSocket: SocketClass;
  readonly #terminations = new WeakMap<object, Termination>();

  constructor(environment: Environment, TLSSocket: SocketClass) {
    [this.#environment, this.#TLSSocket] = [environment, TLSSocket];
  }

  terminationOf(server: object): Termination | undefined {
    return this.#terminations.get(server);
  }

  /** Gives a server our TLS, which is not used until it is engaged. `options` are those that it was made with. */
  adopt(server: NodeServer, options: SocketOptions, contextOptions = options): Termination {
    const termination = this.terminate(server, options, contextOptions);
    this.#terminations.set(server, termination);
    return termination;
  }

  /** For single connections of a server that otherwise stays Node's. */
  terminate(server: NodeServer, options: SocketOptions, contextOptions: SocketOptions): Termination {
    const termination = new Termination(this.#environment, this.#TLSSocket, server, options);
    termination.setSecureContext(contextOptions);
    return termination;
  }

  /** A subclass of one of Node's servers. Its constructor calls `setSecureContext`, so Node never sees the key. */
  extend(parent: { readonly prototype: object }): ServerClass {
    return defineConstructor<NodeServer>('Server', parent, this.members(), (self, ...args) => {
      checkRuntime('a server of node:tls or node:https');
      Reflect.apply(parent as () => void, self, args);
      this.#terminations.get(self)!.engage();
    });
  }

  /** Node does not export this class, so its server is made with no context, and then given ours. */
  http2(given: SocketOptions | undefined, onRequest: unknown): NodeServer {
    checkRuntime('a server of node:http2');
    const [options, listener] = typeof given === 'function' ? [{}, given] : [given ?? {}, onRequest];
    const shell = Object.entries(options).filter(([name]) => !CONTEXT_NAMES.includes(name));
    const server = process
      .getBuiltinModule('node:http2')
      .createSecureServer(Object.fromEntries(shell), listener as undefined);
    this.adopt(server, options).engage();
    return Object.assign(server, this.members());
  }

  /** The methods that take the place of Node's. */
  members(): object {
    const of = (server: object): Termination => this.#terminations.get(server)!;
    const adopt = (server: NodeServer, options: SocketOptions): void => void this.adopt(server, options);
    return {
      setSecureContext(this: NodeServer, options: SocketOptions): void {
        if (of(this)) of(this).setSecureContext(options);
        else adopt(this, options);
      },
      addContext(this: NodeServer, name: string, context: ContextOptions): void {
        of(this).addContext(name, context);
      },
      getTicketKeys(this: NodeServer): Buffer {
        return of(this).getTicketKeys();
      },
      setTicketKeys(this: NodeServer, keys: ArrayBufferView): void {
        of(this).setTicketKeys(keys);
      },
    };
  }
}
