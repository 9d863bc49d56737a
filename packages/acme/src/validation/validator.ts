// No message here quotes what was fetched: the client chose the target, and must not learn what it holds.

import type { Registry } from '@cipherbay/core';
import type { Channel } from '@cipherbay/core/bio';
import { equalBytes } from '@cipherbay/core/bytes';
import { unlessMalformed } from '@cipherbay/pki/internal';
import { connectChannel, createTlsContext, type TlsChannel, type TlsContext } from '@cipherbay/ssl';
import { ALPN_PROTOCOL, alpnExtension, type ChallengeType, dnsRecord, HTTP_PATH } from '../protocol/challenges.ts';
import { type Identifier, identifier, identifiersIn, serverNameOf } from '../protocol/identifiers.ts';
import { AcmeError, problem } from '../protocol/problem.ts';
import { type AllowList, isForbidden } from './allow-list.ts';
import { httpGet } from './http-get.ts';
import type { AcmeNetwork } from './network.ts';

const MAX_REDIRECTS = 5;
const MAX_ADDRESSES = 4;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);

export interface ValidationSettings {
  readonly network: AcmeNetwork;
  readonly allowed: AllowList;
  readonly httpPort: number;
  readonly tlsPort: number;
  readonly timeout: number;
}

export interface Attempt {
  readonly type: ChallengeType;
  /** Without any wildcard. */
  readonly identifier: Identifier;
  readonly token: string;
  readonly keyAuthorization: string;
}

/** Runs `work` with a signal that fires when `outer` does, or after `timeout`. It stops waiting then. */
async function within<T>(timeout: number, work: (signal: AbortSignal) => Promise<T>, outer?: AbortSignal): Promise<T> {
  const stop = new AbortController();
  const timer = setTimeout(() => stop.abort(), timeout);
  outer?.addEventListener('abort', () => stop.abort());
  const late = new Promise<never>((_, reject) =>
    stop.signal.addEventListener('abort', () => reject(problem('connection', 'there was no answer in time'))),
  );
  try {
    return await Promise.race([late, work(stop.signal)]);
  } catch (error) {
    stop.abort();
    throw error;
  } finally {
    clearTimeout(timer);
    if (!outer) stop.abort();
  }
}

export class Validator {
  readonly #registry: Registry;
  readonly #settings: ValidationSettings;
  /** Whoever answers has no certificate yet. What counts is the key authorization. */
  readonly #tls: TlsContext;

  constructor(registry: Registry, settings: ValidationSettings) {
    this.#registry = registry;
    this.#settings = settings;
    this.#tls = createTlsContext(registry, { unsafeAcceptUntrustedPeer: true, sessionStore: false });
  }

  /** Resolves to why the attempt failed, or to nothing. */
  async validate(attempt: Attempt): Promise<AcmeError | undefined> {
    const check = (signal: AbortSignal): Promise<void> => {
      if (attempt.type === 'dns-01') return this.#dns(attempt, signal);
      return attempt.type === 'http-01' ? this.#http(attempt, signal) : this.#alpn(attempt, signal);
    };
    return within(this.#settings.timeout, check).then(
      () => undefined,
      (error: unknown) => (error instanceof AcmeError ? error : problem('connection', 'the connection was lost')),
    );
  }

  /** The name is resolved once, and the address that was checked is the one that is dialled. */
  async #dial(target: Identifier | undefined, port: number, signal: AbortSignal): Promise<Channel> {
    const { network, allowed, timeout } = this.#settings;
    if (!target || target.value.startsWith('*') || !allowed.allows(target))
      throw problem('unauthorized', 'validation would have to contact a name that this CA does not certify');
    const found = target.type === 'ip' ? [target.value] : await network.resolve(target.value, signal).catch(() => []);
    if (found.length === 0) throw problem('dns', 'the name has no address');
    const addresses = found.filter((address) => !isForbidden(address)).slice(0, MAX_ADDRESSES);
    if (addresses.length === 0) throw problem('connection', 'the name has only addresses that are never contacted');
    for (const address of addresses) {
      if (signal.aborted) break;
      // An address that drops packets must leave time for the next.
      const dialling = within(timeout / addresses.length, (own) => network.connect(address, port, own), signal);
      const channel = await dialling.catch(() => undefined);
      if (channel) return channel;
    }
    throw problem('connection', `nothing accepts connections on port ${port}`);
  }

  #secure(channel: Channel, serverName: string | false, signal: AbortSignal, alpn?: string[]): Promise<TlsChannel> {
    return connectChannel(this.#tls, channel, { serverName, alpn, signal, unsafeIgnoreTruncation: true }).catch(() => {
      throw problem('tls', 'the TLS handshake failed');
    });
  }

  async #open(url: URL, signal: AbortSignal): Promise<Channel> {
    const { httpPort, tlsPort } = this.#settings;
    const port = { 'http:': httpPort, 'https:': tlsPort }[url.protocol];
    if (!port || Number(url.port || port) !== port || url.username || url.password)
      throw problem('connection', `a redirect must lead to HTTP on port ${httpPort} or HTTPS on port ${tlsPort}`);
    const target = identifier('ip', url.hostname.replace(/^\[(.*)]$/, '$1')) ?? identifier('dns', url.hostname);
    const channel = await this.#dial(target, port, signal);
    return url.protocol === 'http:' ? channel : this.#secure(channel, target!.type === 'dns' && target!.value, signal);
  }

  async #http({ identifier: { value }, token, keyAuthorization }: Attempt, signal: AbortSignal): Promise<void> {
    let url = new URL(
      `http://${value.includes(':') ? `[${value}]` : value}:${this.#settings.httpPort}${HTTP_PATH}${token}`,
    );
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      const { status, location, body } = await httpGet(await this.#open(url, signal), url);
      if (body?.trimEnd() === keyAuthorization) return;
      if (status === 200) throw problem('incorrectResponse', 'the answer is not the key authorization');
      if (!REDIRECTS.has(status) || location === undefined || !URL.canParse(location, url.href))
        throw problem('unauthorized', `the answer has HTTP status ${status}`);
      url = new URL(location, url);
    }
    throw problem('connection', `there are more than ${MAX_REDIRECTS} redirects`);
  }

  async #dns({ identifier: target, keyAuthorization }: Attempt, signal: AbortSignal): Promise<void> {
    const { name, value } = dnsRecord(this.#registry, target.value, keyAuthorization);
    const records = await this.#settings.network.resolveTxt(name, signal).catch((): string[] => []);
    if (records.length === 0) throw problem('dns', `${name} has no TXT record`);
    if (!records.includes(value)) throw problem('incorrectResponse', `no TXT record of ${name} has the right value`);
  }

  /** RFC 8737 section 3. */
  async #alpn({ identifier: target, keyAuthorization }: Attempt, signal: AbortSignal): Promise<void> {
    const channel = await this.#dial(target, this.#settings.tlsPort, signal);
    const { info, sink } = await this.#secure(channel, serverNameOf(target), signal, [ALPN_PROTOCOL]);
    await sink.close().catch(() => undefined);
    if (info.alpn !== ALPN_PROTOCOL) throw problem('unauthorized', `the server does not speak ${ALPN_PROTOCOL}`);
    const [certificate] = info.peerCertificates;
    const wanted = alpnExtension(this.#registry, keyAuthorization);
    const isRight = unlessMalformed(() => {
      const [names, found] = [identifiersIn(certificate!), certificate!.extensions.find(wanted.oid)];
      return (
        names.length === 1 &&
        names[0]?.value === target.value &&
        found?.critical &&
        equalBytes(found.value, wanted.value)
      );
    });
    if (!isRight)
      throw problem('incorrectResponse', 'the certificate does not have just this name and the key authorization');
  }
}
