// Vault's HTTP API: one JSON request and its answer.

import { CipherbayError } from '@cipherbay/core';
import { concatBytes, decodeUtf8 } from '@cipherbay/core/bytes';
import { type Call, Calls, PassingFault } from '../service/calls.ts';
import { isTlsFailure, rootCause } from '../service/environment.ts';
import { badAnswer, quoted } from '../service/messages.ts';
import type { VaultOptions } from './options.ts';
import { Settings } from './settings.ts';
import { type Reply, type Transport, transportFor } from './transport.ts';

/** A key with thousands of RSA versions fits. */
const MAX_ANSWER = 16 << 20;
/** Not yet replicated, throttled, and sealed, overloaded or without a leader. */
const PASSING_STATUSES = new Set([408, 412, 429, 502, 503, 504]);
/** Vault also answers 500 to requests that can never succeed, such as one with bad padding. */
const PASSING_REASONS = /^$|internal error|not active|context (?:canceled|deadline)|timeout|try again|forward/i;

export type Json = Readonly<Partial<Record<string, unknown>>>;

export const asObject = (value: unknown): Json => (typeof value === 'object' && value !== null ? (value as Json) : {});
export const asStrings = (value: unknown): string[] =>
  Array.isArray(value) ? value.filter((item) => typeof item === 'string') : [];

/** Vault understood the request, and will not do it. */
export class Refusal extends CipherbayError {
  readonly status: number;
  readonly reason: string;

  constructor(message: string, status: number, reason: string) {
    super(status === 404 ? 'ERR_NOT_FOUND' : 'ERR_KEY_OPERATION', message);
    this.status = status;
    this.reason = reason;
  }
}

async function readJson({ body }: Reply): Promise<Json | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body) {
    if ((size += chunk.length) > MAX_ANSWER)
      throw new CipherbayError('ERR_LIMIT', `Vault's answer is larger than the limit of ${MAX_ANSWER} bytes`);
    chunks.push(chunk);
  }
  try {
    return size === 0 ? {} : asObject(JSON.parse(decodeUtf8(concatBytes(chunks))));
  } catch {
    // A proxy's page, which may echo the request's headers.
    return undefined;
  }
}

export class VaultClient {
  readonly #options: VaultOptions;
  readonly #calls: Calls;
  #connection: { readonly settings: Settings; readonly transport: Transport } | undefined;

  constructor(options: VaultOptions) {
    this.#options = options;
    this.#calls = new Calls('Vault', options);
  }

  /** A GET, or with a body a POST. `path` follows `/v1/`. Gives the whole answer, whose `data` holds the result. */
  async request(path: string, body: Json | undefined, call: Call): Promise<Json> {
    if (!this.#connection) {
      const settings = new Settings(this.#options);
      this.#connection = { settings, transport: transportFor(settings, this.#options) };
    }
    const { settings, transport } = this.#connection;
    const text = body && JSON.stringify(body);
    return this.#calls.run((signal) => exchange(settings, transport, path, text, signal), call);
  }

  close(): void {
    this.#connection?.transport.close?.();
    this.#connection = undefined;
  }
}

async function exchange(
  settings: Settings,
  transport: Transport,
  path: string,
  body: string | undefined,
  signal: AbortSignal,
): Promise<Json> {
  const { url, namespace } = settings;
  const token = await settings.token();
  const scrubbed = (text: string): string => quoted(token ? text.replaceAll(token, '...') : text);
  const headers = {
    // Vault Proxy can be set to insist on this.
    'x-vault-request': 'true',
    ...(token && { 'x-vault-token': token }),
    ...(namespace && { 'x-vault-namespace': namespace }),
    ...(body && { 'content-type': 'application/json' }),
  };
  const server = `Vault at ${url.origin}`;
  let reply: Reply;
  let answer: Json | undefined;
  try {
    const target = `${url.href.replace(/\/+$/, '')}/v1/${path}`;
    reply = await transport.send(target, { method: body ? 'POST' : 'GET', headers, body, signal });
    answer = await readJson(reply);
  } catch (error) {
    if (error instanceof CipherbayError && error.code === 'ERR_LIMIT') throw error;
    // The error is not kept as the cause, since it may hold the request with its token.
    const { code, message } = rootCause(error);
    if (!isTlsFailure(code)) throw new PassingFault('ERR_IO', `cannot reach ${server}: ${scrubbed(message)}`);
    const remedy = `check the address, and name the server's CA with ${settings.nameOf('CACERT')}`;
    throw new CipherbayError('ERR_TLS_CERTIFICATE', `cannot trust ${server}: ${scrubbed(message)}; ${remedy}`);
  }
  if (reply.status < 200 || reply.status > 299) {
    const reason = scrubbed(
      asStrings(answer?.errors)
        .join('; ')
        .replace(/^\d+ errors? occurred:\s*\*/, ''),
    );
    throw failure(server, path, reply, reason, token !== undefined);
  }
  if (answer) return answer;
  throw badAnswer(server, 'is not JSON; check the address');
}

function failure(server: string, path: string, reply: Reply, reason: string, hasToken: boolean): CipherbayError {
  const { status } = reply;
  // A browser shows a redirect as status 0.
  if (status < 400) {
    const remedy = 'use the address of the active node, or let standby nodes forward requests';
    return new CipherbayError('ERR_IO', `${server} redirects, and a token is never sent elsewhere; ${remedy}`);
  }
  const said = `${reason || 'no reason given'} (HTTP ${status})`;
  if (PASSING_STATUSES.has(status) || (status === 500 && PASSING_REASONS.test(reason))) {
    const fault = new PassingFault('ERR_KEY_OPERATION', `${server} cannot serve ${path} now: ${said}`);
    fault.retryAfter = 1000 * Number(reply.retryAfter) || 0;
    return fault;
  }
  const advice = hasToken
    ? 'check that the token is valid, and that its policy allows this path'
    : 'there is no token; set VAULT_TOKEN';
  return new Refusal(`${server} refused ${path}: ${said}${status === 403 ? `; ${advice}` : ''}`, status, reason);
}
