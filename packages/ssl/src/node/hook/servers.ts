// Every secure server of Node's, however it is made, gives its options to `setSecureContext`. That is where one
// becomes ours: when it is made, or later, when it is given a key that only we can use.

import type { Duplex } from 'node:stream';
import { coded } from '../modules/arguments.ts';
import type { ContextOptions } from '../modules/secure-context.ts';
import type { SniCallback } from '../modules/server-hooks.ts';
import type { SocketOptions } from '../modules/socket.ts';
import { HANDSHAKE_TIMEOUT, type NodeServer, type Termination } from '../modules/termination.ts';
import type { TlsParts } from '../modules/tls.ts';
import { nodeTlsListener, replaceTlsListener } from '../stream/node-servers.ts';
import type { Patches } from './patches.ts';
import { peekServerName } from './peek-name.ts';

/** What Node's TLS has been told so far. */
interface History {
  readonly first: SocketOptions;
  latest: SocketOptions;
  /** Serves the names whose key is ours. */
  termination?: Termination;
  readonly named: [string, ContextOptions][];
}

type IsOurs = (options: SocketOptions) => boolean;

const handshakeTimedOut = (): Error => coded(new Error('TLS handshake timeout'), 'ERR_TLS_HANDSHAKE_TIMEOUT');

/** Node's constructor adds its listener only after it has set the context, so this waits for the first connection. */
function beforeFirstConnection(server: NodeServer, act: () => void): void {
  const own = Object.getOwnPropertyDescriptor(server, 'emit');
  let due = true;
  function emit(this: NodeServer, event: string, ...details: unknown[]): boolean {
    if (due && event === 'connection') {
      due = false;
      if (!own && Reflect.get(server, 'emit') === emit) Reflect.deleteProperty(server, 'emit');
      act();
    }
    const next = (own?.value ?? Reflect.get(Object.getPrototypeOf(server) as object, 'emit')) as typeof emit;
    return next.call(this, event, ...details);
  }
  Reflect.set(server, 'emit', emit);
}

export function hookServers(patches: Patches, { servers }: TlsParts, isOurs: IsOurs): void {
  const { prototype } = process.getBuiltinModule('node:tls').Server;
  const theirs = nodeTlsListener();
  const histories = new WeakMap<NodeServer, History>();

  function adopt(server: NodeServer, { first, latest, named }: History): Termination {
    const termination = servers.adopt(server, first, latest);
    for (const [name, context] of named) termination.addContext(name, context);
    Object.assign(server, servers.members());
    beforeFirstConnection(server, () => termination.engage());
    return termination;
  }

  /** Only the answer of an `SNICallback` shows whose TLS a connection needs, so it is asked before either begins. */
  function routeByName(server: NodeServer, history: History, ask: SniCallback): void {
    const key = Object.getOwnPropertySymbols(server).find((symbol) => Reflect.get(server, symbol) === ask);
    if (!key || servers.terminationOf(server)) return;
    function route(transport: Duplex, error: Error | null | undefined, context: unknown): void {
      if (transport.destroyed) return;
      const answered: SniCallback = (_name, reply) => reply(error, context);
      if (!error && context && isOurs({ secureContext: context })) {
        try {
          history.termination ??= servers.terminate(server, history.first, history.latest);
        } catch (refusal) {
          return void server.emit('tlsClientError', refusal, transport.destroy());
        }
        return history.termination.accept(transport, answered);
      }
      Reflect.set(server, key!, answered);
      theirs.call(server, transport);
      Reflect.set(server, key!, ask);
    }
    const timeout = history.first.handshakeTimeout || HANDSHAKE_TIMEOUT;
    replaceTlsListener(server, (transport) => {
      const late = (): void => void server.emit('tlsClientError', handshakeTimedOut(), transport.destroy());
      const timer = setTimeout(late, timeout).unref();
      transport.once('close', () => clearTimeout(timer));
      let routed = false;
      function reply(error?: Error | null, context?: unknown): void {
        clearTimeout(timer);
        // A second answer would start a second TLS on the same transport.
        if (routed) return;
        routed = true;
        route(transport, error, context);
      }
      peekServerName(transport, (name) => {
        if (name !== undefined) return ask.call(transport, name, reply);
        clearTimeout(timer);
        theirs.call(server, transport);
      });
    });
  }

  patches.wrap<[SocketOptions], NodeServer>(prototype, 'setSecureContext', function (original, options) {
    const termination = servers.terminationOf(this);
    if (termination) return termination.setSecureContext(options);
    const known = histories.get(this);
    const history = { first: known?.first ?? options, latest: options, named: known?.named ?? [] };
    // A server that was made before the hook has options that we have not seen.
    if (!known && this.listeners('connection').length > 0) return patches.without(() => original(options));
    if (isOurs(Object(options) as object)) return void adopt(this, history);
    original(options);
    if (known) return void Object.assign(known, { latest: options, termination: undefined });
    histories.set(this, history);
    const { SNICallback } = options;
    if (SNICallback) beforeFirstConnection(this, () => routeByName(this, history, SNICallback));
  });

  patches.wrap<[string, ContextOptions], NodeServer>(prototype, 'addContext', function (original, name, context) {
    const termination = servers.terminationOf(this);
    if (termination) return termination.addContext(name, context);
    const history = histories.get(this);
    const given = 'context' in Object(context) ? { secureContext: context } : (Object(context) as object);
    if (history && isOurs(given)) return adopt(this, history).addContext(name, context);
    if (!history) return patches.without(() => original(name, context));
    original(name, context);
    history.named.push([name, context]);
  });
}
