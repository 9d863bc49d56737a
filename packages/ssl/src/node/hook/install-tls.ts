import { syncBuiltinESMExports } from 'node:module';
import type { Duplex } from 'node:stream';
import type { Registry } from '@cipherbay/core';
import { checkOptionNames, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import type { ConnectOptions } from '../modules/connect.ts';
import { type Http2Connect, http2Connect } from '../modules/http2.ts';
import { poolName } from '../modules/pool-name.ts';
import { Context, type ContextOptions, SecureContext } from '../modules/secure-context.ts';
import { ModuleSocket, type SocketOptions } from '../modules/socket.ts';
import { SETTING_NAMES, tlsModule, type TlsParts } from '../modules/tls.ts';
import { connectArguments } from '../options/connect-arguments.ts';
import { namesHeldKey } from '../options/identities.ts';
import { CARRIED } from '../stream/http2-carrier.ts';
import { checkRuntime } from '../stream/node-servers.ts';
import { Patches } from './patches.ts';
import { hookServers } from './servers.ts';

export interface InstallTlsOptions {
  /** Takes every connection, and not only those whose key is a handle or a URI. */
  readonly all?: boolean;
  /** @internal Awaited before a URI is opened, so that engines can be set up only once one is needed. */
  readonly prepare?: (uri: string) => Promise<unknown>;
}

type IsOurs = (options: SocketOptions) => boolean;

/** What changes a context of Node's in ways that its options do not show. */
const CONTEXT_CHANGES = [
  'addCACert',
  'addCRL',
  'addRootCerts',
  'loadPKCS12',
  'setCert',
  'setKey',
  'setCiphers',
  'setCipherSuites',
  'setMinProto',
  'setMaxProto',
  'setOptions',
  'setSigalgs',
  'setECDHCurve',
  'setAllowPartialTrustChain',
];

function hasOurKey({ key, secureContext }: SocketOptions): boolean {
  // As in Node, a context that is given leaves the key unused.
  return secureContext ? secureContext instanceof SecureContext || secureContext instanceof Context : namesHeldKey(key);
}

/** The program goes on assigning to Node's module. */
function followSettings({ tls }: TlsParts, node: object): void {
  const [theirs, ours] = [Reflect.get(node, 'checkServerIdentity') as unknown, tls.checkServerIdentity];
  for (const name of [...SETTING_NAMES, 'checkServerIdentity']) {
    Object.defineProperty(tls, name, {
      get: (): unknown => (Reflect.get(node, name) === theirs ? ours : Reflect.get(node, name)),
    });
  }
}

function hookContexts(patches: Patches, { tls, environment }: TlsParts, isOurs: IsOurs): void {
  const node = process.getBuiltinModule('node:tls');
  const NodeContext = Reflect.get(node, 'SecureContext') as new () => { context: object };
  const prototype = Object.getPrototypeOf(new NodeContext().context) as object;
  patches.wrap<[ContextOptions?]>(node, 'createSecureContext', (original, options) => {
    if (isOurs({ ...options, secureContext: undefined })) return tls.createSecureContext(options);
    // One of our servers may be given it, for one of its names.
    const [made, kept] = [original(options) as { context: object }, { ...options }];
    let twin: Context | undefined;
    environment.nodeContexts.set(made.context, () => (twin ??= new Context(environment, kept)));
    return made;
  });
  for (const name of CONTEXT_CHANGES.filter((it) => it in prototype)) {
    patches.wrap<unknown[], object>(prototype, name, function (original, ...args) {
      environment.nodeContexts.delete(this);
      return original(...args);
    });
  }
  // Under `--use-openssl-ca`, Node's list does not show whether it has taken the place of the system's anchors.
  if ('setDefaultCACertificates' in node) {
    patches.wrap<[unknown]>(node, 'setDefaultCACertificates', (original, certificates) => {
      original(certificates);
      environment.anchors.dropSystemStore();
    });
  }
  patches.wrap<[unknown]>(
    NodeContext,
    Symbol.hasInstance,
    (original, value) => original(value) || value instanceof SecureContext,
  );
}

function hookSockets(patches: Patches, { tls }: TlsParts, isOurs: IsOurs): void {
  const node = process.getBuiltinModule('node:tls');
  const NodeSocket = node.TLSSocket;
  patches.wrap(node, 'connect', (original, ...args) =>
    isOurs(connectArguments<ConnectOptions>(args)[0]) ? tls.connect(...args) : original(...args),
  );
  const TLSSocket: typeof NodeSocket = new Proxy(NodeSocket, {
    construct: (target, args: [Duplex?, SocketOptions?], newTarget) =>
      newTarget === TLSSocket && isOurs(args[1] ?? {})
        ? new tls.TLSSocket(...args)
        : (Reflect.construct(target, args, newTarget) as object),
  });
  patches.set(node, 'TLSSocket', TLSSocket);
  patches.wrap<[unknown]>(NodeSocket, Symbol.hasInstance, function (original, value) {
    const isOwn = value instanceof ModuleSocket || (Object(value) as Record<symbol, unknown>)[CARRIED] !== undefined;
    return original(value) || (isOwn && (this === NodeSocket || this === TLSSocket));
  });
}

/**
 * Hooks `node:tls`, `node:https` and `node:http2`, so that a `key` may be any handle or URI wherever it could be PEM.
 * Those connections run on our TLS, and the others stay with Node's. It returns a function that undoes this.
 *
 * @example
 * const undo = installTls(registry);
 * const client = new pg.Client({ ssl: { key: 'pkcs11:token=app;object=db', cert, ca } });
 */
export function installTls(registry: Registry, options: InstallTlsOptions = {}): () => void {
  checkRegistry('installTls', registry);
  checkOptions(options);
  checkOptionNames('installTls', options, { all: 'boolean', prepare: 'function' });
  checkRuntime('installTls');
  const isOurs: IsOurs = options.all === true ? () => true : hasOurKey;
  const [parts, patches] = [tlsModule(registry), new Patches()];
  parts.environment.stores.prepare = options.prepare;
  followSettings(parts, process.getBuiltinModule('node:tls'));
  hookServers(patches, parts, isOurs);
  hookContexts(patches, parts, isOurs);
  hookSockets(patches, parts, isOurs);
  patches.wrap<[ConnectOptions?]>(
    process.getBuiltinModule('node:https').Agent.prototype,
    'getName',
    (original, request) => (request && isOurs(request) ? poolName(registry, request, original) : original(request)),
  );
  patches.wrap<Parameters<Http2Connect>>(process.getBuiltinModule('node:http2'), 'connect', (original, ...args) =>
    http2Connect(parts, original as Http2Connect, isOurs)(...args),
  );
  syncBuiltinESMExports();
  return () => {
    patches.undo();
    syncBuiltinESMExports();
  };
}
