import { CipherbayError } from '@cipherbay/core';
import { type Certificate, type Crl, readCrls, type TrustSource, TrustStore } from '@cipherbay/pki';
import type { Credential } from '../../config/credentials.ts';
import type { ConnectionOptions } from '../../config/options.ts';
import type { TlsContext } from '../../context.ts';
import type { Sessions } from '../../sessions/cache.ts';
import { bytesOfView } from '../options/alpn.ts';
import { certificatesIn, completeChain, listOf } from '../options/identities.ts';
import { TICKET_KEYS_LENGTH, ticketsUnder } from '../options/ticket-keys.ts';
import { BYTES, checkTypes, contentsOf, wrongType, wrongValue } from './arguments.ts';
import { certificatesIfAny } from './default-anchors.ts';
import type { Environment } from './environment.ts';
import { recoded, translating } from './errors.ts';
import { badPem, Identities, isCertificateObject, type KeyFiles } from './key-files.ts';
import { type ProtocolChoices, protocolContext } from './protocol.ts';

export interface ContextOptions extends KeyFiles, ProtocolChoices {
  readonly ca?: unknown;
  readonly crl?: unknown;
  readonly allowPartialTrustChain?: boolean;
  readonly ticketKeys?: ArrayBufferView;
}

const USE_URI = "give the key's URI as key";
const USE_OWN = 'it is for connect and createServer of @cipherbay/ssl/node';

/** Options that choose who is trusted or who we are, and that cannot be obeyed. */
const REFUSED = new Map([
  ['clientCertEngine', ['ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED', USE_URI]],
  ['privateKeyEngine', ['ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED', USE_URI]],
  ['privateKeyIdentifier', ['ERR_CRYPTO_CUSTOM_ENGINE_NOT_SUPPORTED', USE_URI]],
  ['pskCallback', ['ERR_CRYPTO_UNSUPPORTED_OPERATION', 'use certificates']],
  ['pinnedKeys', ['ERR_INVALID_ARG_VALUE', USE_OWN]],
  ['clientAuth', ['ERR_INVALID_ARG_VALUE', USE_OWN]],
  ['trust', ['ERR_INVALID_ARG_VALUE', USE_OWN]],
]);

export function refuseUnsupported(options: object): void {
  checkTypes(options, {
    clientCertEngine: 'string',
    privateKeyEngine: 'string',
    privateKeyIdentifier: 'string',
    pskCallback: 'function',
  });
  for (const [name, [code, remedy]] of REFUSED) {
    if (Reflect.get(options, name))
      throw recoded(code!)(
        new CipherbayError('ERR_UNSUPPORTED', `the TLS option ${name} is not supported here; ${remedy}`),
      );
  }
}

/** What Node's `SecureContext` has as its `context`. */
export class Context {
  readonly protocol: TlsContext;
  readonly #environment: Environment;
  readonly #identities: Identities;
  readonly #authorities: Certificate[] = [];
  readonly #crls: Crl[] = [];
  readonly #partialChain: boolean;
  /** Absent where `ca` has taken their place. */
  #defaults: TrustSource | undefined;
  #namesAuthorities: boolean;
  #trust: TrustStore | undefined;
  #credentials: Promise<Credential[]> | undefined;
  #tickets: { keys: Buffer; sealer: Sessions['tickets'] } | undefined;

  constructor(environment: Environment, options: ContextOptions) {
    const { ca, crl, ticketKeys } = options;
    refuseUnsupported(options);
    this.#environment = environment;
    this.protocol = protocolContext(environment, options);
    this.#partialChain = Boolean(options.allowPartialTrustChain);
    this.#namesAuthorities = Boolean(ca);
    if (!ca) this.addRootCerts();
    for (const entry of listOf(ca || undefined)) this.addCACert(entry);
    this.#identities = new Identities(environment, options, this.protocol.algorithms.minDhBits);
    // Node trusts these too.
    this.#authorities.push(...this.#identities.extras);
    for (const entry of listOf(crl || undefined)) this.addCRL(entry);
    if (ticketKeys === undefined || ticketKeys === null) return;
    if (!ArrayBuffer.isView(ticketKeys)) throw wrongType('options.ticketKeys', BYTES, ticketKeys);
    if (ticketKeys.byteLength !== TICKET_KEYS_LENGTH)
      throw wrongValue('options.ticketKeys', 'must be exactly 48 bytes', ticketKeys.byteLength);
    this.setTicketKeys(ticketKeys);
  }

  addRootCerts(): void {
    [this.#defaults, this.#trust] = [this.#environment.anchors.snapshot(), undefined];
  }

  addCACert(given: unknown): void {
    const read = (): Certificate[] =>
      isCertificateObject(given)
        ? certificatesIn(given, 'ca')
        : certificatesIfAny(contentsOf('options.ca', given), 'ca');
    for (const certificate of translating(badPem, read)) this.#authorities.push(certificate);
    [this.#namesAuthorities, this.#trust] = [true, undefined];
  }

  addCRL(given: unknown): void {
    const read = (): Crl[] => readCrls(contentsOf('options.crl', given), { source: 'crl' });
    this.#crls.push(...translating(recoded('ERR_CRYPTO_OPERATION_FAILED', 'Failed to parse CRL'), read));
  }

  getTicketKeys(): Buffer {
    return Buffer.from(this.#ticketState.keys);
  }

  setTicketKeys(keys: ArrayBufferView): void {
    const copy = Buffer.from(bytesOfView(keys));
    this.#tickets = { keys: copy, sealer: ticketsUnder(this.#environment.registry, copy) };
  }

  get tickets(): Sessions['tickets'] {
    return this.#ticketState.sealer;
  }

  /** The first chain that was given. */
  get chain(): readonly Certificate[] {
    return this.#identities.chains[0] ?? [];
  }

  /** What a server tells a client that it asks for a certificate. */
  get authorityNames(): Uint8Array[] {
    return this.#authorities.map(({ subject }) => subject.der).filter(({ length }) => length > 0);
  }

  /** Whether the program has said who is trusted. The chain in a PKCS#12 file does not say so. */
  get namesAuthorities(): boolean {
    return this.#namesAuthorities;
  }

  /** A failure is not kept, so a token that comes back is found again. */
  credentials(): Promise<Credential[]> {
    if (this.#credentials) return this.#credentials;
    this.#credentials = this.#identities
      .load()
      .then((list) =>
        list.map(({ key, certificates }) => ({ key, certificates: completeChain(certificates, this.#authorities) })),
      );
    this.#credentials.catch(() => (this.#credentials = undefined));
    return this.#credentials;
  }

  /** How to judge a peer. What `others` revoke is revoked here too. */
  policy(...others: Context[]): Required<Pick<ConnectionOptions, 'trust' | 'verify'>> {
    this.#trust ??= new TrustStore([...this.#authorities, ...listOf(this.#defaults)]);
    const crls = [...new Set([this, ...others])].flatMap((context) => context.#crls);
    const revocation = this.#crls.length > 0 ? 'all' : 'available';
    return {
      trust: this.#trust,
      verify: { crls, revocation, partialChain: this.#partialChain, enforceMustStaple: false },
    };
  }

  get #ticketState(): { keys: Buffer; sealer: Sessions['tickets'] } {
    if (!this.#tickets) this.setTicketKeys(this.#environment.registry.randomBytes(TICKET_KEYS_LENGTH));
    return this.#tickets!;
  }
}

export class SecureContext {
  readonly context: Context;

  constructor(context: Context) {
    this.context = context;
  }
}

/** Takes a `SecureContext` or its `context`, as Node does. One of Node's own will do only if a hook saw it made. */
export function findContext(environment: Environment, given: unknown): Context | undefined {
  const inner = (Object(given) as { context?: object }).context ?? (Object(given) as object);
  const found = environment.nodeContexts.get(inner)?.() ?? inner;
  return found instanceof Context ? found : undefined;
}

export function contextOf(environment: Environment, given: unknown): Context {
  const context = findContext(environment, given);
  if (context) return context;
  const why = "context must be a SecureContext from cipherbay's createSecureContext; one of Node's own cannot be read";
  throw recoded('ERR_TLS_INVALID_CONTEXT', undefined, TypeError)(new CipherbayError('ERR_INVALID_ARGUMENT', why));
}
