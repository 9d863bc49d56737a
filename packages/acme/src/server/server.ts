import { CipherbayError, type Registry } from '@cipherbay/core';
import {
  checkArgument,
  checkItems,
  checkOptionNames,
  checkRegistry,
  messageOf,
  type OptionNames,
} from '@cipherbay/core/internal';
import { Certificate } from '@cipherbay/pki';
import { CertificateAuthority } from '@cipherbay/pki/ca';
import { addressExtensions } from '@cipherbay/pki/internal';
import { bodyOf } from '../protocol/body.ts';
import { DAY, HOUR, SECOND } from '../protocol/json.ts';
import { AcmeError, excerpt, notFound, problem } from '../protocol/problem.ts';
import { AllowList } from '../validation/allow-list.ts';
import { Validator } from '../validation/validator.ts';
import { changeKey, newAccount, updateAccount } from './accounts.ts';
import { type AccountCall, authenticate, type Call } from './authentication.ts';
import { authorization, challenge } from './authorizations.ts';
import { Background } from './background.ts';
import { fetchCertificate, renewalInfo } from './certificates.ts';
import type { AcmeServerOptions, Context, Reply } from './context.ts';
import { finalize, pollOrder } from './finalizing.ts';
import { LIMITS } from './limits.ts';
import { Nonces } from './nonces.ts';
import { listOrders, newOrder } from './orders.ts';
import { recordsIn } from './records.ts';
import { revoke } from './revocation.ts';

/** Answers web requests. */
export interface RequestHandler {
  /** It never rejects: a fault is logged, and answered with status 500. */
  handle(request: Request): Promise<Response>;
  /** Waits for the work that requests began. */
  close(): Promise<void>;
}

export const SERVER_NAMES: OptionNames<AcmeServerOptions> = {
  authority: [CertificateAuthority],
  chain: 'array',
  state: 'object',
  allow: 'array',
  network: 'object',
  days: 'number',
  url: 'string',
  addresses: 'object',
  externalAccounts: 'function',
  termsOfService: 'string',
  http01Port: 'number',
  tlsAlpn01Port: 'number',
  validationTimeout: 'number',
  log: 'function',
};

type Resource<C extends Call> = (context: Context, call: C, ...parts: string[]) => Promise<Reply>;

/** The resources that take a POST, and how each one's signer may be named. */
const ROUTES: readonly (readonly [RegExp, readonly ('jwk' | 'kid')[], Resource<Call>])[] = [
  [/^new-account$/, ['jwk'], newAccount],
  [/^revoke-cert$/, ['kid', 'jwk'], revoke],
  ...(
    [
      [/^directory$/, async (context, { base }) => directory(context, base)],
      [/^new-nonce$/, async () => ({})],
      [/^account\/(\w+)$/, updateAccount],
      [/^account\/(\w+)\/orders$/, listOrders],
      [/^key-change$/, changeKey],
      [/^new-order$/, newOrder],
      [/^order\/(\w+)$/, pollOrder],
      [/^authz\/(\w+)\/(\d{1,3})$/, authorization],
      [/^challenge\/(\w+)\/(\d{1,3})\/([\w-]+)$/, challenge],
      [/^finalize\/(\w+)$/, finalize],
      [/^cert\/([\dA-F]+)$/, fetchCertificate],
    ] satisfies [RegExp, Resource<AccountCall>][]
  ).map(([path, resource]) => [path, ['kid'], resource as Resource<Call>] as const),
];

function directory({ options }: Context, base: string): Reply {
  const urls = {
    newNonce: 'new-nonce',
    newAccount: 'new-account',
    newOrder: 'new-order',
    revokeCert: 'revoke-cert',
    keyChange: 'key-change',
    renewalInfo: 'renewal-info',
  };
  const meta = { termsOfService: options.termsOfService, externalAccountRequired: Boolean(options.externalAccounts) };
  return {
    body: { ...Object.fromEntries(Object.entries(urls).map(([name, path]) => [name, `${base}/${path}`])), meta },
  };
}

export function contextOf(registry: Registry, options: AcmeServerOptions): Context {
  const { days = 90, validationTimeout = 10 * SECOND, network, http01Port = 80, tlsAlpn01Port = 443, url } = options;
  const allowed = new AllowList(options.allow);
  for (const name of ['authority', 'state', 'network'] as const) checkArgument(options[name], name, 'object');
  checkItems(options.chain, 'chain', Certificate);
  const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);
  if (options.chain.length === 0) throw invalid("chain must start with the CA's certificate");
  if (!(days > 0 && days <= 3650)) throw invalid('days is above 0, and at most 3650');
  if (!(validationTimeout > 0 && validationTimeout <= HOUR))
    throw invalid('validationTimeout is up to an hour, in milliseconds');
  if (url !== undefined && !(/^https?:\/\/[^?#@]+$/.test(url) && URL.canParse(url)))
    throw invalid('url is such as https://ca.example');
  addressExtensions(options.addresses ?? {});
  const log = (line: string): void => options.log?.(excerpt(line, 2000));
  return {
    registry,
    options,
    records: recordsIn(options.state),
    allowed,
    validator: new Validator(registry, {
      network,
      allowed,
      httpPort: http01Port,
      tlsPort: tlsAlpn01Port,
      timeout: validationTimeout,
    }),
    background: new Background((error) => log(`failed: ${messageOf(error)}`)),
    lifetime: Math.round(days * DAY),
    validationTimeout,
    log,
  };
}

export class Server implements RequestHandler {
  readonly #context: Context;
  readonly #nonces: Nonces;
  #nextPurge = 0;

  constructor(context: Context) {
    this.#context = context;
    this.#nonces = new Nonces(context.registry, context.records);
  }

  async handle(request: Request): Promise<Response> {
    const { options, background } = this.#context;
    const { origin, pathname, search } = new URL(request.url);
    const base = `${options.url?.replace(/\/$/, '') ?? origin}/acme`;
    const path = /^\/acme\/(.*)/.exec(pathname + search)?.[1] ?? '';
    if (Date.now() > this.#nextPurge) {
      this.#nextPurge = Date.now() + HOUR / 4;
      void background.run(options.state.purge());
    }
    const seen: { account?: string } = {};
    let reply = await this.#answer(request, base, path, seen).catch((error: unknown) => this.#failure(error, path));
    const headers = new Headers(reply.headers as [string, string][] | undefined);
    try {
      if (request.method === 'POST' || path === 'new-nonce') headers.set('Replay-Nonce', await this.#nonces.make());
    } catch (error) {
      reply = this.#failure(error, path);
    }
    const { body, status = 200 } = reply;
    if (body instanceof AcmeError && status < 500)
      this.#context.log(
        `refused ${excerpt(path)}${seen.account ? ` of account ${seen.account}` : ''}: ${body.message}`,
      );
    if (path !== 'directory') headers.append('Link', `<${base}/directory>;rel="index"`);
    return toResponse(request, status, body, headers);
  }

  #failure(error: unknown, path: string): Reply {
    if (!(error instanceof AcmeError)) this.#context.log(`failed at ${excerpt(path)}: ${messageOf(error)}`);
    const body = error instanceof AcmeError ? error : problem('serverInternal', 'the CA failed; its log says why');
    const wait = body.retryAt && String(Math.max(1, Math.ceil((Number(body.retryAt) - Date.now()) / SECOND)));
    return { status: body.problem.status, body, headers: wait ? [['Retry-After', wait]] : [] };
  }

  async #answer(request: Request, base: string, path: string, seen: { account?: string }): Promise<Reply> {
    const { method } = request;
    const context = this.#context;
    if (method === 'OPTIONS') return { status: 204, headers: [['Access-Control-Allow-Headers', 'Content-Type']] };
    if (method === 'GET' || method === 'HEAD') {
      if (path === 'directory') return directory(context, base);
      if (path === 'new-nonce') return { status: method === 'GET' ? 204 : 200 };
      if (path.startsWith('renewal-info/')) return renewalInfo(context, path.slice('renewal-info/'.length));
    }
    const [pattern, signers, resource] = ROUTES.find(([known]) => known.test(path)) ?? [];
    if (!resource) throw notFound('resource');
    if (method !== 'POST')
      return {
        status: 405,
        body: problem('malformed', 'this resource takes a POST', { status: 405 }),
        headers: [['Allow', 'POST']],
      };
    if (!/^application\/jose\+json\s*(?:;|$)/i.test(request.headers.get('Content-Type') ?? ''))
      throw problem('malformed', 'the Content-Type must be application/jose+json', { status: 415 });
    const body = await bodyOf(request, LIMITS.body);
    if (!body) throw problem('malformed', `a request has at most ${LIMITS.body} bytes`, { status: 413 });
    const call = await authenticate(context, this.#nonces, { base, url: `${base}/${path}`, body }, signers!);
    seen.account = call.account?.id;
    return resource(context, call, ...pattern!.exec(path)!.slice(1));
  }

  close(): Promise<void> {
    return this.#context.background.drain();
  }
}

function toResponse({ method }: Request, status: number, body: Reply['body'], headers: Headers): Response {
  headers.set('Cache-Control', 'no-store');
  headers.set('Access-Control-Allow-Origin', '*');
  headers.set('Access-Control-Expose-Headers', 'Link, Location, Replay-Nonce, Retry-After');
  if (typeof body === 'object')
    headers.set('Content-Type', `application/${body instanceof AcmeError ? 'problem+' : ''}json`);
  const text = typeof body === 'object' ? JSON.stringify(body instanceof AcmeError ? body.problem : body) : body;
  return new Response(method === 'HEAD' || text === undefined ? null : new TextEncoder().encode(text), {
    status,
    headers,
  });
}

/**
 * An ACME server (RFC 8555, 8737, 8738 and 9773), whose directory is at `/acme/directory`. It keeps nothing in
 * memory, so any server that shares the CA's store and `state` can take any step of an order.
 *
 * @example
 * const server = acmeServer(registry, { authority, chain, state, allow: ['*.example.test'], network: systemNetwork() });
 * const response = await server.handle(request);
 */
export function acmeServer(registry: Registry, options: AcmeServerOptions): RequestHandler {
  checkRegistry('acmeServer', registry);
  checkArgument(options, 'options', 'object');
  checkOptionNames('ACME server', options, SERVER_NAMES);
  return new Server(contextOf(registry, options));
}
