// node:tls's options, in terms of ours.

import type { KeyObject, webcrypto, X509Certificate } from 'node:crypto';
import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import { checkOptions } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import type { Input } from '@cipherbay/core/pem';
import { type Certificate, readCrls, readPkcs12, TrustStore } from '@cipherbay/pki';
import type { Credential } from '../../config/credentials.ts';
import { mergeOptions } from '../../config/extend.ts';
import { CONTEXT_OPTIONS, pickOptions } from '../../config/option-rules.ts';
import type { TlsContextOptions } from '../../config/options.ts';
import { createTlsContext, type TlsContext } from '../../context.ts';
import type { Sessions } from '../../sessions/cache.ts';
import {
  certificatesIn,
  completeChain,
  listOf,
  loadChain,
  loadKeyFor,
  type OneOrMore,
  unwrap,
} from '../options/identities.ts';
import {
  narrowVersions,
  optionsOfFlags,
  readDhParameters,
  splitCiphers,
  type VersionRange,
  versionsOfMethod,
} from '../options/secure-options.ts';
import { ticketsUnder } from '../options/ticket-keys.ts';
import { checkedOptions } from './check-options.ts';

type KeyOption = Input | PrivateKey | KeyObject | webcrypto.CryptoKey;
type CertificateOption = Input | Certificate | X509Certificate;

/** The options of node:tls's `createSecureContext`, beside our own. Each thing may be said only once. */
export interface SecureContextOptions extends Omit<TlsContextOptions, 'sessionIdContext'> {
  /** The contents of a key file, a key's URI, or any key handle. */
  readonly key?: OneOrMore<KeyOption | { readonly pem: KeyOption; readonly passphrase?: PasswordSource }>;
  /** A chain for each key, leaf first. A lone certificate gets its intermediates from `ca`. */
  readonly cert?: OneOrMore<CertificateOption>;
  /** A PKCS#12 file with a key and its chain. Its certificates do not become anchors. */
  readonly pfx?: OneOrMore<Input | { readonly buf: Input; readonly passphrase?: PasswordSource }>;
  readonly passphrase?: PasswordSource;
  /** Replaces the system's anchors. */
  readonly ca?: OneOrMore<CertificateOption>;
  readonly allowPartialTrustChain?: boolean;
  readonly crl?: OneOrMore<Input>;
  /** As in Node, it may name TLS 1.3 suites too. */
  readonly ciphers?: string;
  readonly ecdhCurve?: string;
  readonly sigalgs?: string;
  readonly dhparam?: Input;
  readonly honorCipherOrder?: boolean;
  /** Seconds. */
  readonly sessionTimeout?: number;
  readonly sessionIdContext?: string | Uint8Array;
  /** 48 secret bytes. Servers that share them resume each other's sessions. */
  readonly ticketKeys?: Uint8Array;
  /** Such as `TLSv1_2_method`. A version below that needs `unsafeAllowLegacy`. */
  readonly secureProtocol?: string;
  /** The `SSL_OP_…` bits of `crypto.constants`. */
  readonly secureOptions?: number;
}

/** What node:tls takes for one connection in either role. */
export interface CommonOptions extends SecureContextOptions {
  /** In place of the options that make one. */
  readonly secureContext?: TlsContext;
  readonly ALPNProtocols?: readonly string[];
  /** `false` is `unsafeAcceptUntrustedPeer`. */
  readonly rejectUnauthorized?: boolean;
  readonly allowHalfOpen?: boolean;
}

async function readCredentials(
  registry: Registry,
  options: SecureContextOptions,
  authorities: readonly Certificate[],
): Promise<Credential[] | undefined> {
  const [keys, chains] = [listOf(options.key), listOf(options.cert)];
  if (keys.length !== chains.length) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the TLS options need one cert for each key, in the same order');
  }
  const intermediates = authorities.filter(({ subject, issuer }) => chains.length > 0 && !subject.equals(issuer));
  const credentials = [];
  for (const [place, entry] of keys.entries()) {
    const { value, passphrase } = unwrap(entry, 'pem', options.passphrase);
    const certificates = completeChain(await loadChain(registry, chains[place], passphrase), intermediates);
    credentials.push({ key: await loadKeyFor(registry, value, passphrase, certificates[0]), certificates });
  }
  for (const entry of listOf(options.pfx)) {
    const { value, passphrase } = unwrap(entry, 'buf', options.passphrase);
    const { key, certificate, chain } = await readPkcs12(registry, value as Input, {
      password: passphrase,
      source: 'pfx',
    });
    if (!key || !certificate)
      throw new CipherbayError('ERR_WRONG_OBJECT', 'pfx lacks a private key, or its certificate');
    credentials.push({ key, certificates: [certificate, ...chain] });
  }
  return credentials.length > 0 ? credentials : undefined;
}

function versionsOf(options: SecureContextOptions, ofCiphers: VersionRange): VersionRange {
  const { secureProtocol, secureOptions, minVersion, maxVersion } = options;
  if (secureProtocol && (minVersion ?? maxVersion)) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'give secureProtocol, or minVersion and maxVersion, but not both');
  }
  // The method that means "any version" asks for no old one in particular.
  const isAny = /^TLS_(server_|client_)?method$/.test(secureProtocol ?? '') && !options.unsafeAllowLegacy;
  const range = secureProtocol && !isAny ? versionsOfMethod(secureProtocol) : { minVersion, maxVersion };
  return narrowVersions(
    { maxVersion: range.maxVersion, minVersion: ofCiphers.minVersion ?? range.minVersion },
    secureOptions,
  );
}

/** What `ticketKeys` came to, for each context that was given them. */
export const ticketsOfContext = new WeakMap<TlsContext, Sessions['tickets']>();

/** Where it is given, `rejectUnauthorized` overrules the context either way. As in Node, only `false` is lenient. */
export function acceptsUntrusted({
  rejectUnauthorized,
}: {
  readonly rejectUnauthorized?: unknown;
}): boolean | undefined {
  return rejectUnauthorized === undefined ? undefined : rejectUnauthorized === false;
}

export function idContextOf({ sessionIdContext }: CommonOptions): Uint8Array | undefined {
  return typeof sessionIdContext === 'string' ? encodeUtf8(sessionIdContext) : sessionIdContext;
}

/**
 * Makes a context from node:tls's options, to share between connections or to give to an `SNICallback`.
 *
 * @example
 * const secureContext = await createSecureContext(registry, { key, cert, ca });
 */
export async function createSecureContext(registry: Registry, given: SecureContextOptions = {}): Promise<TlsContext> {
  checkOptions(given);
  const options = checkedOptions(given);
  const { ca, crl, ecdhCurve } = options;
  const crls = listOf(crl).flatMap((input) => readCrls(input, { source: 'crl' }));
  const authorities = listOf(ca).flatMap((input) => certificatesIn(input, 'ca'));
  const verify = mergeOptions(options.verify ?? {}, {
    crls: crls.length > 0 ? [...crls, ...(options.verify?.crls ?? [])] : undefined,
    partialChain: options.allowPartialTrustChain || undefined,
  });
  const suites = splitCiphers(options.ciphers);
  const translated: TlsContextOptions = {
    credentials: await readCredentials(registry, options, authorities),
    trust: ca === undefined ? undefined : new TrustStore(authorities),
    groups: ecdhCurve === 'auto' ? undefined : ecdhCurve?.split(':'),
    signatureSchemes: options.sigalgs?.split(':'),
    dhParameters: readDhParameters(options.dhparam),
    preferServerOrder: options.honorCipherOrder,
    sessionLifetimeSeconds: options.sessionTimeout,
    sessionIdContext: idContextOf(options),
    verify: crls.length > 0 || options.allowPartialTrustChain ? verify : undefined,
    ...suites,
    ...versionsOf(options, suites),
    ...optionsOfFlags(options.secureOptions),
  };
  const ours = { ...pickOptions(options, CONTEXT_OPTIONS), ciphers: undefined, sessionIdContext: undefined };
  const context = createTlsContext(registry, mergeOptions<TlsContextOptions, TlsContextOptions>(ours, translated));
  if (options.ticketKeys) ticketsOfContext.set(context, ticketsUnder(registry, options.ticketKeys));
  return context;
}
