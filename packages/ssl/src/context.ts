import { CipherbayError, type Registry } from '@cipherbay/core';
import { checkArgument, checkRegistry } from '@cipherbay/core/internal';
import { RecentCertificates } from './authentication/chain.ts';
import { type Algorithms, checkStrength, resolveAlgorithms } from './config/algorithms.ts';
import { checkOptions } from './config/check-options.ts';
import { listCredentials } from './config/credentials.ts';
import { extend, forConnection } from './config/extend.ts';
import { CLIENT_OPTIONS, CONNECTION_OPTIONS, CONTEXT_OPTIONS } from './config/option-rules.ts';
import type { ClientOptions, ConnectionOptions, TlsContextOptions } from './config/options.ts';
import { TlsConnection } from './connection/connection.ts';
import type { ConnectionEvents } from './connection/info.ts';
import type { Role } from './protocol/roles.ts';
import type { Handshake } from './handshake/handshake.ts';
import { canonicalHost, isIpAddress } from './protocol/host-names.ts';
import { SessionCache, type Sessions, type TlsStatistics } from './sessions/cache.ts';
import type { SessionStore } from './sessions/store.ts';

/** A client is refused at once if it would have no way to know who answers. */
function withNames(options: Handshake['options']): Handshake['options'] {
  const { trust, pinnedKeys, verify, unsafeAcceptUntrustedPeer, unsafeSkipNameCheck } = options;
  if (!trust && !pinnedKeys && !unsafeAcceptUntrustedPeer) {
    const message = 'a TLS client needs trust, such as systemTrust() or a TrustStore, or else pinnedKeys';
    throw new CipherbayError('ERR_INVALID_ARGUMENT', message);
  }
  const host = options.host === undefined ? undefined : canonicalHost(options.host);
  const named = host ?? verify?.host ?? verify?.ip;
  if (!named && !pinnedKeys && !unsafeAcceptUntrustedPeer && !unsafeSkipNameCheck) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', "a TLS client needs the host, to check the server's certificate");
  }
  const name = options.serverName ?? (host !== undefined && !isIpAddress(host) && host);
  return extend(options, { host, serverName: name ? canonicalHost(name) : false });
}

/** @internal How a server of node:tls's kind takes part in a handshake. */
export interface ServerHooks extends Pick<Handshake, 'optionsForHello'> {
  /** Returns what to use in place of the context's own sessions. */
  readonly sessions?: (own: Sessions) => Sessions;
}

/** The configuration, trust and sessions that many connections share. Make one with {@link createTlsContext}. */
export class TlsContext {
  readonly registry: Registry;
  readonly options: TlsContextOptions;
  /** What the options come to on this registry. */
  readonly algorithms: Algorithms;
  readonly #sessions: SessionCache;
  readonly #recentCertificates = new RecentCertificates();

  constructor(registry: Registry, options: TlsContextOptions) {
    checkOptions(options, CONTEXT_OPTIONS);
    this.registry = registry;
    this.options = Object.freeze({ ...options });
    this.algorithms = resolveAlgorithms(registry, options);
    this.#checkCredentials(options);
    this.#sessions = new SessionCache(registry, this.options);
  }

  get sessionStore(): SessionStore | undefined {
    return this.#sessions.store;
  }

  /** A snapshot. */
  get statistics(): TlsStatistics {
    return structuredClone(this.#sessions.statistics);
  }

  /** Begins a client's handshake. */
  connect(events: ConnectionEvents, options: ClientOptions = {}): TlsConnection {
    checkArgument(events, 'events', 'object');
    checkOptions(options, CLIENT_OPTIONS);
    return this.#begin('client', events, withNames(forConnection(this.options, options)), options);
  }

  /** Begins a server's handshake. */
  accept(events: ConnectionEvents, options: ConnectionOptions = {}): TlsConnection {
    return this.acceptWith(events, options, {});
  }

  /** @internal */
  acceptWith(events: ConnectionEvents, options: ConnectionOptions, hooks: ServerHooks): TlsConnection {
    checkArgument(events, 'events', 'object');
    checkOptions(options, CONNECTION_OPTIONS);
    return this.#begin('server', events, forConnection(this.options, options), options, hooks);
  }

  #checkCredentials({ credentials }: ConnectionOptions): void {
    if (typeof credentials === 'function') return;
    for (const { key } of listCredentials(this.registry, credentials)) checkStrength(key, this.algorithms);
  }

  #begin(
    role: Role,
    events: ConnectionEvents,
    options: Handshake['options'],
    overrides: ConnectionOptions,
    { sessions, optionsForHello }: ServerHooks = {},
  ): TlsConnection {
    this.#checkCredentials(overrides);
    const { registry, algorithms } = this;
    const shared = {
      sessions: sessions?.(this.#sessions) ?? this.#sessions,
      recentCertificates: this.#recentCertificates,
    };
    return new TlsConnection({ role, registry, algorithms, options, overrides, optionsForHello, ...shared }, events);
  }
}

/**
 * Makes a context for clients, servers or both. Bad options are refused here, not in some later handshake.
 *
 * @example
 * const context = createTlsContext(registry, { trust: new TrustStore(roots), alpn: ['http/1.1'] });
 * const { readable, writable } = await connectStreams(context, socket, { host: 'example.com' });
 */
export function createTlsContext(registry: Registry, options: TlsContextOptions = {}): TlsContext {
  checkRegistry('createTlsContext', registry);
  return new TlsContext(registry, options);
}
