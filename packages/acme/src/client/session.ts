// Signed requests to one server: RFC 8555 section 6.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { throwIfAborted } from '@cipherbay/core/internal';
import { signJws } from '@cipherbay/core/jws';
import type { PrivateKey } from '@cipherbay/core/keys';
import { publicKeyToJwk } from '@cipherbay/core/keys/formats';
import { type HttpAnswer, httpUrl, sendRequest } from '@cipherbay/pki/internal';
import type { HttpTransport } from '@cipherbay/pki/ocsp';
import { type Json, parseJson, SECOND } from '../protocol/json.ts';
import { AcmeError, excerpt, PROBLEM_PREFIX } from '../protocol/problem.ts';

const REQUEST_TIMEOUT = 30 * SECOND;
const MAX_ANSWER = 1 << 20;
/** After each passing fault, in turn. */
const PAUSES = [250, 1000, 3000];
/** A server that asks for a longer wait has refused. */
const MAX_WAIT = 30 * SECOND;
const MAX_BAD_NONCES = 20;
const MAX_NONCES = 64;

export interface Answer extends HttpAnswer {
  readonly json: Json;
  readonly retryAt: Date | undefined;
}

export interface Signer {
  readonly key: PrivateKey;
  /** The account's URL. Without it, the key itself is sent. */
  readonly kid?: string;
}

export const badAnswer = (what: string): CipherbayError =>
  new CipherbayError('ERR_MALFORMED', `the ACME server's answer ${what}`);

export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return new Promise<void>((resolve) => {
    const timer = setTimeout(wake, signal?.aborted ? 0 : milliseconds);
    signal?.addEventListener('abort', wake);
    function wake(): void {
      clearTimeout(timer);
      signal?.removeEventListener('abort', wake);
      resolve();
    }
  }).then(() => throwIfAborted(signal));
}

function retryAtOf(header: string | undefined): Date | undefined {
  const time = /^\d{1,9}$/.test(header ?? '') ? Date.now() + SECOND * Number(header) : Date.parse(header ?? '');
  return Number.isNaN(time) ? undefined : new Date(time);
}

export function errorOf(document: Json, retryAt?: Date, status = 400): AcmeError {
  if (typeof document.type === 'string')
    return new AcmeError({ ...document, type: document.type, detail: excerpt(document.detail, 1000), status }, retryAt);
  const type = PROBLEM_PREFIX + (status >= 500 ? 'serverInternal' : 'malformed');
  return new AcmeError({ type, detail: `the server answered with HTTP status ${status}`, status }, retryAt);
}

/** Section 6.1. Plain HTTP cannot be tampered with on its way to this same machine. */
export function secureUrl(address: unknown): string {
  if (typeof address !== 'string') throw badAnswer('lacks a URL');
  const { protocol, hostname, host } = httpUrl(address);
  if (protocol === 'https:' || /^(?:localhost|127(?:\.\d+){3}|\[::1])$/.test(hostname)) return address;
  throw new CipherbayError('ERR_INSECURE', `ACME needs HTTPS, and the address of ${host} is plain HTTP`);
}

/** How long to wait before trying again, or nothing if that will not help. */
function pauseAfter(error: unknown, failures: number): number | undefined {
  if (!(error instanceof CipherbayError) || failures >= PAUSES.length) return undefined;
  if (!(error instanceof AcmeError))
    return ['ERR_IO', 'ERR_TIMEOUT', 'ERR_TLS_TRUNCATED'].includes(error.code) ? PAUSES[failures] : undefined;
  const wait = error.retryAt && Number(error.retryAt) - Date.now();
  if (wait === undefined) return error.problem.status! >= 500 ? PAUSES[failures] : undefined;
  return wait <= MAX_WAIT ? Math.max(wait, PAUSES[failures]!) : undefined;
}

async function retrying(signal: AbortSignal | undefined, attempt: () => Promise<Answer>): Promise<Answer> {
  for (let [failures, badNonces] = [0, 0]; ;) {
    try {
      return await attempt();
    } catch (error) {
      if (error instanceof AcmeError && error.type === 'badNonce' && badNonces++ < MAX_BAD_NONCES) continue;
      const pause = pauseAfter(error, failures++);
      if (pause === undefined) throw error;
      await sleep(pause, signal);
    }
  }
}

const nonceIn = ({ header }: HttpAnswer): string | undefined => /^[\w-]+$/.exec(header('replay-nonce') ?? '')?.[0];

export class Session {
  readonly #registry: Registry;
  readonly #url: string;
  readonly #transport: HttpTransport | undefined;
  readonly #nonces: string[] = [];
  #directory: Json | undefined;

  constructor(registry: Registry, directory: string, transport: HttpTransport | undefined) {
    this.#registry = registry;
    this.#url = secureUrl(directory);
    this.#transport = transport;
  }

  async #send(url: string, signal: AbortSignal | undefined, body?: Uint8Array): Promise<Answer> {
    // A server elsewhere must not be able to turn the client on the services of its own machine.
    if (httpUrl(url).protocol === 'http:' && httpUrl(this.#url).protocol === 'https:')
      throw new CipherbayError('ERR_INSECURE', 'the ACME server is on HTTPS, and gave an address in plain HTTP');
    const headers = { 'User-Agent': 'cipherbay', ...(body && { 'Content-Type': 'application/jose+json' }) };
    const limits = { timeout: REQUEST_TIMEOUT, maxSize: MAX_ANSWER };
    const answer = await sendRequest(secureUrl(url), { ...limits, headers, body, signal, transport: this.#transport });
    const nonce = body && nonceIn(answer);
    if (nonce && this.#nonces.push(nonce) > MAX_NONCES) this.#nonces.shift();
    const json = (answer.bytes && parseJson(answer.bytes)) ?? {};
    const retryAt = retryAtOf(answer.header('retry-after'));
    if (answer.status >= 300) throw errorOf(json, retryAt, answer.status);
    return { ...answer, json, retryAt };
  }

  get(url: string, signal?: AbortSignal): Promise<Answer> {
    return retrying(signal, () => this.#send(url, signal));
  }

  async directory(signal?: AbortSignal): Promise<Json> {
    const json = this.#directory ?? (await this.get(this.#url, signal)).json;
    if (typeof json.newNonce === 'string') return (this.#directory = json);
    throw new CipherbayError('ERR_MALFORMED', `${httpUrl(this.#url).href} is not an ACME directory`);
  }

  async resource(name: string, signal?: AbortSignal): Promise<string> {
    return secureUrl((await this.directory(signal))[name]);
  }

  async #nonce(signal?: AbortSignal): Promise<string> {
    const nonce = this.#nonces.pop() ?? nonceIn(await this.#send(await this.resource('newNonce', signal), signal));
    if (nonce === undefined) throw badAnswer('has no nonce');
    return nonce;
  }

  /** Without a payload, it is a POST-as-GET. */
  post({ key, kid }: Signer, url: string, payload: object | undefined, signal?: AbortSignal): Promise<Answer> {
    return retrying(signal, async () => {
      const name = kid === undefined ? { jwk: publicKeyToJwk(key.publicKey) } : { kid };
      const header = { ...name, nonce: await this.#nonce(signal), url };
      const text = payload ? JSON.stringify(payload) : '';
      const jws = await signJws(this.#registry, key, text, { header, format: 'flattened', signal });
      return this.#send(url, signal, encodeUtf8(JSON.stringify(jws)));
    });
  }
}
