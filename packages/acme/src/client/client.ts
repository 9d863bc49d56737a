import { CipherbayError, type Registry } from '@cipherbay/core';
import {
  asPrivateKey,
  checkArgument,
  checkItems,
  checkMembers,
  checkOptionChoice,
  checkOptionNames,
  checkRegistry,
  type OptionNames,
  throwIfAborted,
  toBase64Url,
} from '@cipherbay/core/internal';
import { jwkThumbprint, signJws } from '@cipherbay/core/jws';
import type { PrivateKey, PrivateKeySource } from '@cipherbay/core/keys';
import { publicKeyToJwk } from '@cipherbay/core/keys/formats';
import { Certificate } from '@cipherbay/pki';
import type { HttpTransport } from '@cipherbay/pki/ocsp';
import { CHALLENGE_TYPES } from '../protocol/challenges.ts';
import { typedIdentifier } from '../protocol/identifiers.ts';
import { dateText, isJson, MINUTE, parseDate } from '../protocol/json.ts';
import { AcmeError, excerpt } from '../protocol/problem.ts';
import { REASON_CODES } from '../protocol/reasons.ts';
import { certificateId, type RenewalWindow, usualWindow } from '../protocol/renewal.ts';
import { completeOrder } from './order.ts';
import { type Answer, secureUrl, Session, type Signer } from './session.ts';
import type { AcmeSolver } from './solver.ts';

export interface AcmeClientOptions {
  /** The URL of the server's directory. */
  readonly directory: string;
  /** Any handle or URI. Its account is made when it is first needed. */
  readonly accountKey: PrivateKeySource;
  /** E-mail addresses for a new account. */
  readonly contact?: readonly string[];
  /** Agrees to the server's terms of service, where it has any. */
  readonly agreeToTerms?: boolean;
  /** The id and MAC key that the CA gave out, where it binds new accounts to its own. */
  readonly externalAccount?: { readonly id: string; readonly secret: Uint8Array };
  /** `fetch` by default. */
  readonly transport?: HttpTransport;
}

interface Cancellable {
  readonly signal?: AbortSignal;
}

export interface AcmeOrderOptions extends Cancellable {
  /** Host names, wildcards and IP addresses. */
  readonly names: readonly string[];
  /** The certificate's key: any handle or URI, but not the account's. */
  readonly key: PrivateKeySource;
  /** For each name, the first that the server offers is used. */
  readonly solvers: readonly AcmeSolver[];
  /** Not every server takes this. */
  readonly notAfter?: Date;
  /** The certificate that this one renews. */
  readonly replaces?: Certificate;
  /** Milliseconds for the whole order; ten minutes by default. */
  readonly timeout?: number;
}

export interface AcmeRevokeOptions extends Cancellable {
  readonly reason?: keyof typeof REASON_CODES;
  /** The certificate's own key, to sign with in place of the account's. */
  readonly key?: PrivateKeySource;
}

export const CLIENT_NAMES: OptionNames<AcmeClientOptions> = {
  directory: 'string',
  accountKey: ['string', 'bytes', 'object'],
  contact: 'array',
  agreeToTerms: 'boolean',
  externalAccount: 'object',
  transport: 'function',
};

const ORDER_NAMES: OptionNames<AcmeOrderOptions> = {
  names: 'array',
  key: CLIENT_NAMES.accountKey,
  solvers: 'array',
  notAfter: 'date',
  replaces: [Certificate],
  timeout: 'number',
  signal: 'signal',
};

export function checkOrder({ names, solvers }: Pick<AcmeOrderOptions, 'names' | 'solvers'>): void {
  checkItems(names, 'names', 'string');
  if (names.map(typedIdentifier).length === 0) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'names is empty');
  checkItems(solvers, 'solvers', 'object');
  for (const solver of solvers) {
    checkOptionChoice('type of solvers', solver.type ?? '', CHALLENGE_TYPES);
    checkArgument(Reflect.get(solver, 'present'), 'present of solvers', 'function');
  }
}

/**
 * One account at one ACME server. Passing faults are retried; a refusal is an {@link AcmeError}.
 *
 * @example
 * const client = new AcmeClient(registry, { directory, accountKey, agreeToTerms: true });
 * const chain = await client.order({ names: ['example.com'], key, solvers: [httpSolver()] });
 */
export class AcmeClient {
  readonly #registry: Registry;
  readonly #options: AcmeClientOptions;
  readonly #session: Session;
  #key: PrivateKey | undefined;
  #kid: string | undefined;

  constructor(registry: Registry, options: AcmeClientOptions) {
    checkRegistry('AcmeClient', registry);
    checkArgument(options, 'options', 'object');
    checkOptionNames('ACME client', options, CLIENT_NAMES);
    checkArgument(options.directory, 'directory', 'string');
    checkArgument(options.accountKey, 'accountKey', 'string', 'bytes', 'object');
    checkItems(options.contact ?? [], 'contact', 'string');
    checkMembers(options.externalAccount ?? {}, 'externalAccount', { id: 'string', secret: 'bytes' });
    this.#registry = registry;
    this.#options = options;
    this.#session = new Session(registry, options.directory, options.transport);
  }

  async #newAccount(key: PrivateKey, url: string): Promise<object> {
    const { contact, agreeToTerms, externalAccount } = this.#options;
    const jwk = JSON.stringify(publicKeyToJwk(key.publicKey));
    const header = { alg: 'HS256', kid: externalAccount?.id, url };
    return {
      contact: contact?.map((address) => (/^mailto:/i.test(address) ? address : `mailto:${address}`)),
      termsOfServiceAgreed: agreeToTerms,
      externalAccountBinding:
        externalAccount &&
        (await signJws(this.#registry, { secret: externalAccount.secret }, jwk, { header, format: 'flattened' })),
    };
  }

  async #signer(signal?: AbortSignal): Promise<Required<Signer>> {
    const key = (this.#key ??= await asPrivateKey(this.#registry, this.#options.accountKey, 'accountKey', signal));
    if (this.#kid !== undefined) return { key, kid: this.#kid };
    const { newAccount, meta } = await this.#session.directory(signal);
    const url = secureUrl(newAccount);
    // Without agreement, only an account that exists can be used.
    const terms = isJson(meta) && !this.#options.agreeToTerms ? excerpt(meta.termsOfService, 300) : '';
    const payload = terms ? { onlyReturnExisting: true } : await this.#newAccount(key, url);
    const answer = await this.#session.post({ key }, url, payload, signal).catch((cause: unknown) => {
      if (!(terms && cause instanceof AcmeError && cause.type === 'accountDoesNotExist')) throw cause;
      throw new CipherbayError('ERR_ACME', `a new account must agree to the terms at ${terms}; pass agreeToTerms`, {
        cause,
      });
    });
    return { key, kid: (this.#kid = secureUrl(answer.header('location'))) };
  }

  async #post(url: string, payload: object | undefined, signal?: AbortSignal): Promise<Answer> {
    try {
      return await this.#session.post(await this.#signer(signal), url, payload, signal);
    } catch (error) {
      // The server has purged it. The next call makes it again.
      if (error instanceof AcmeError && error.type === 'accountDoesNotExist') this.#kid = undefined;
      throw error;
    }
  }

  /** The account's URL. */
  async account({ signal }: Cancellable = {}): Promise<string> {
    return (await this.#signer(signal)).kid;
  }

  /** Resolves to the certificate and its issuers, once it is seen to have just this key and these names. */
  async order(options: AcmeOrderOptions): Promise<Certificate[]> {
    checkOptionNames('order', options, ORDER_NAMES);
    checkOrder(options);
    const { timeout = 10 * MINUTE, solvers, notAfter, replaces } = options;
    const registry = this.#registry;
    const late = new AbortController();
    const timer = setTimeout(() => late.abort(), Math.min(timeout, 2 ** 31 - 1));
    const signal = options.signal ? AbortSignal.any([options.signal, late.signal]) : late.signal;
    const post = (url: string, payload?: object): Promise<Answer> => this.#post(url, payload, signal);
    try {
      const key = await asPrivateKey(registry, options.key, 'key', signal);
      const identifiers = [...new Map(options.names.map(typedIdentifier).map((one) => [one.value, one])).values()];
      const { newOrder, renewalInfo } = await this.#session.directory(signal);
      const payload = { identifiers, notAfter: notAfter && dateText(Number(notAfter)) };
      const id = renewalInfo && replaces ? certificateId(replaces) : undefined;
      const created = await post(secureUrl(newOrder), { ...payload, replaces: id }).catch((error: unknown) => {
        // The old certificate may be another account's, or be claimed by an order that was given up.
        if (id === undefined || !(error instanceof AcmeError) || error.type === 'rateLimited') throw error;
        return post(secureUrl(newOrder), payload);
      });
      const thumbprint = await jwkThumbprint(registry, this.#key!.publicKey);
      return await completeOrder({ registry, identifiers, key, solvers, thumbprint, signal, post }, created);
    } catch (cause) {
      if (!late.signal.aborted) throw cause;
      throw new CipherbayError('ERR_TIMEOUT', `the order was not done within ${timeout / 1000} s`, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  /** When to renew: what the server says (RFC 9773), or if it says nothing from two thirds of the certificate's life. */
  async renewalWindow(certificate: Certificate, { signal }: Cancellable = {}): Promise<RenewalWindow> {
    checkArgument(certificate, 'certificate', Certificate);
    const id = certificateId(certificate);
    const ask = async (): Promise<unknown> => {
      const url = await this.#session.resource('renewalInfo', signal);
      return (await this.#session.get(`${url.replace(/\/$/, '')}/${id}`, signal)).json.suggestedWindow;
    };
    const window = id && (await ask().catch(() => throwIfAborted(signal)));
    const [start, end] = isJson(window) ? [parseDate(window.start), parseDate(window.end)] : [];
    return start && end && start < end && end <= certificate.notAfter ? { start, end } : usualWindow(certificate);
  }

  async revoke(certificate: Certificate, options: AcmeRevokeOptions = {}): Promise<void> {
    checkArgument(certificate, 'certificate', Certificate);
    checkOptionNames('revocation', options, { reason: 'string', key: ORDER_NAMES.key, signal: 'signal' });
    const { reason, key, signal } = options;
    checkOptionChoice('reason', reason, Object.keys(REASON_CODES));
    const signer = key ? { key: await asPrivateKey(this.#registry, key, 'key', signal) } : await this.#signer(signal);
    const payload = { certificate: toBase64Url(certificate.der), reason: reason && REASON_CODES[reason] };
    await this.#session.post(signer, await this.#session.resource('revokeCert', signal), payload, signal);
  }

  /** Gives the account another key, which this client then uses. Store the new key first. */
  async changeKey(newKey: PrivateKeySource, { signal }: Cancellable = {}): Promise<void> {
    const key = await asPrivateKey(this.#registry, newKey, 'newKey', signal);
    const [old, url] = [await this.#signer(signal), await this.#session.resource('keyChange', signal)];
    const change = JSON.stringify({ account: old.kid, oldKey: publicKeyToJwk(old.key.publicKey) });
    const header = { jwk: publicKeyToJwk(key.publicKey), url };
    await this.#post(url, await signJws(this.#registry, key, change, { header, format: 'flattened', signal }), signal);
    this.#key = key;
  }

  /** Ends the account for good. Its certificates stay valid. */
  async deactivate({ signal }: Cancellable = {}): Promise<void> {
    await this.#post(await this.account({ signal }), { status: 'deactivated' }, signal);
  }
}
