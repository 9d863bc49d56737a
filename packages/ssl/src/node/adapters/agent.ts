import { Agent, type AgentOptions, type ClientRequestArgs } from 'node:http';
import { CipherbayError, type Registry } from '@cipherbay/core';
import { encodeUtf8, toBase64, toHex } from '@cipherbay/core/bytes';
import { checkRegistry } from '@cipherbay/core/internal';
import { mergeOptions } from '../../config/extend.ts';
import type { TlsContext } from '../../context.ts';
import { isWrongPin } from '../options/identities.ts';
import { openTunnel, PROXY_TIMEOUT, type ProxyEnvironment, proxyOf, type ProxySettings } from '../options/proxy.ts';
import { checkedOptions, TLS_NAMES } from './check-options.ts';
import { connect, type ConnectOptions, connectWith, TCP_OPTIONS } from './connect.ts';
import { createSecureContext } from './options.ts';
import type { TlsSocket } from './socket.ts';

export type HttpsAgentOptions = Omit<AgentOptions, keyof ConnectOptions> &
  ConnectOptions & {
    /** `HTTPS_PROXY` and `NO_PROXY`, as in `process.env`. */
    readonly proxyEnv?: ProxyEnvironment;
  };

/** The TLS options that a single request may give. The others are the agent's alone. */
const REQUEST_OPTIONS = [
  ['key', 'cert', 'pfx', 'passphrase', 'credentials', 'ca', 'crl', 'trust', 'pinnedKeys', 'verify', 'secureContext'],
  [
    'rejectUnauthorized',
    'checkServerIdentity',
    'allowPartialTrustChain',
    'secureProtocol',
    'secureOptions',
    'minVersion',
    'maxVersion',
    'ciphers',
    'ecdhCurve',
    'sigalgs',
  ],
].flat() as (keyof ConnectOptions)[];

const ROUTE_OPTIONS = [...TCP_OPTIONS, 'host', 'path', 'socket', 'servername', 'timeout', 'handshakeTimeout'] as const;

const PER_REQUEST: readonly string[] = [...REQUEST_OPTIONS, ...ROUTE_OPTIONS, 'port'];
/** Node's clients ignore these, so programs pass them. */
const FOR_SERVERS = [
  'requestCert',
  'SNICallback',
  'honorCipherOrder',
  'dhparam',
  'sessionTimeout',
  'sessionIdContext',
  'ticketKeys',
  'ALPNCallback',
];
const AGENT_OPTIONS = new Set(
  [...TLS_NAMES].filter((name) => !PER_REQUEST.includes(name) && !FOR_SERVERS.includes(name)),
);

function pick(options: ConnectOptions, names: readonly (keyof ConnectOptions)[]): ConnectOptions {
  return Object.fromEntries(names.map((name) => [name, options[name]]));
}

const sameList = (a: unknown, b: unknown): boolean =>
  Array.isArray(a) && Array.isArray(b) && a.length === b.length && a.every((item, place) => item === b[place]);

const MAX_CONTEXTS = 100;

/**
 * An agent for `https.request`, with our TLS beneath it. It takes the options of `http.Agent` and of {@link connect},
 * and its connections share sessions.
 *
 * @example
 * https.get('https://example.com/', { agent: new HttpsAgent(registry, { keepAlive: true }) }, onResponse);
 */
export class HttpsAgent extends Agent {
  readonly defaultPort = 443;
  readonly protocol = 'https:';
  readonly #registry: Registry;
  readonly #options: ConnectOptions;
  readonly #proxy: ProxySettings | undefined;
  readonly #contexts = new Map<string, Promise<TlsContext>>();
  readonly #identities = new WeakMap<object, number>();
  #nextIdentity = 0;
  /** Without it, a PIN could be found from its digest. */
  #salt: string | undefined;

  constructor(registry: Registry, options: HttpsAgentOptions = {}) {
    checkRegistry('HttpsAgent', registry);
    // Node lays the agent's options over each request's, even those that are undefined.
    const own = mergeOptions({}, checkedOptions(options));
    const proxy = proxyOf(options.proxyEnv);
    super(own as AgentOptions);
    this.#proxy = proxy;
    this.#registry = registry;
    this.#options = { ALPNProtocols: ['http/1.1'], ...own };
  }

  /** Requests share a connection only if they agree on the name and on every TLS option. */
  override getName(options: ClientRequestArgs & ConnectOptions = {}): string {
    // Every request passes here, even one that gets a connection which is already open.
    this.#checkRequest(options);
    const route = options.socket ? `:${JSON.stringify(this.#describe(options.socket))}` : '';
    return `${super.getName(options)}:${options.servername}:${this.#policyOf(options)}${route}`;
  }

  override createConnection(request: ClientRequestArgs): TlsSocket {
    // Libraries also call this by itself, as the `createConnection` of a request that has no agent.
    this.#checkRequest(request as ConnectOptions);
    const tls = mergeOptions(this.#options, pick(request as ConnectOptions, REQUEST_OPTIONS));
    const route = pick(request as ConnectOptions, ROUTE_OPTIONS);
    const options = checkedOptions({ ...tls, ...route, port: Number(request.port) });
    const { handshakeTimeout = PROXY_TIMEOUT } = options;
    const proxied = openTunnel(this.#proxy, options, (proxy) => connect(this.#registry, proxy), handshakeTimeout);
    return connectWith(this.#registry, () => this.#contextFor(tls), options, { proxied });
  }

  #checkRequest(request: ConnectOptions): void {
    for (const name of Object.keys(checkedOptions(request)) as (keyof ConnectOptions)[]) {
      const [asked, own] = [request[name], this.#options[name]];
      if (!AGENT_OPTIONS.has(name) || asked === own || asked === undefined || sameList(asked, own)) continue;
      throw new CipherbayError('ERR_INVALID_ARGUMENT', `the TLS option ${name} is for the agent, not for one request`);
    }
  }

  #contextFor(options: ConnectOptions): Promise<TlsContext> {
    if (options.secureContext) return Promise.resolve(options.secureContext);
    const policy = this.#policyOf(options);
    const context = this.#contexts.get(policy) ?? createSecureContext(this.#registry, options);
    this.#contexts.set(policy, context);
    if (this.#contexts.size > MAX_CONTEXTS) this.#contexts.delete(this.#contexts.keys().next().value!);
    const mayChange = typeof options.passphrase === 'function';
    context.catch((error: unknown) => (isWrongPin(error) && !mayChange) || this.#contexts.delete(policy));
    return context;
  }

  /** A digest, since the options may hold keys and passwords, and the agent shows its names. */
  #policyOf(options: ConnectOptions): string {
    const entries = REQUEST_OPTIONS.map((name) =>
      this.#describe(name === 'secureOptions' ? options[name] || undefined : options[name]),
    );
    this.#salt ??= toHex(this.#registry.randomBytes(16));
    return toHex(this.#registry.digest('sha256').hash(encodeUtf8(this.#salt + JSON.stringify(entries))));
  }

  #describe(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((item) => this.#describe(item));
    if (value instanceof Uint8Array) return { bytes: toBase64(value) };
    if (value === null || (typeof value !== 'object' && typeof value !== 'function')) return value;
    if (!this.#identities.has(value)) this.#identities.set(value, this.#nextIdentity++);
    return { identity: this.#identities.get(value) };
  }
}
