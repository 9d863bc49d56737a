// node:tls's options, in terms of ours.

import { CipherbayError, type PasswordSource, type Registry } from '@cipherbay/core';
import { encodeUtf8 } from '@cipherbay/core/bytes';
import type { PrivateKey } from '@cipherbay/core/keys';
import { readKeyParameters } from '@cipherbay/core/keys/formats';
import type { Input } from '@cipherbay/core/pem';
import { readCertificates, readCrls, readPkcs12, TrustStore } from '@cipherbay/pki';
import { type Credential, readCredential } from '../config/credentials.ts';
import { mergeOptions } from '../config/extend.ts';
import { CONTEXT_OPTIONS, pickOptions } from '../config/option-rules.ts';
import type { ProtocolOptions, TlsContextOptions } from '../config/options.ts';
import { createTlsContext, type TlsContext } from '../context.ts';
import { checkedOptions } from './check-options.ts';

type OneOrMore<T> = T | readonly T[];

/** The options of node:tls's `createSecureContext`, beside our own. Each thing may be said only once. */
export interface SecureContextOptions extends Omit<TlsContextOptions, 'sessionIdContext'> {
  /** The contents of a key file, or any key handle. */
  readonly key?: OneOrMore<Input | PrivateKey>;
  /** A chain for each key, leaf first. */
  readonly cert?: OneOrMore<Input>;
  /** A PKCS#12 file with a key and its chain. Its certificates do not become anchors. */
  readonly pfx?: OneOrMore<Input>;
  readonly passphrase?: PasswordSource;
  /** Replaces the system's anchors. */
  readonly ca?: OneOrMore<Input>;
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

const listOf = <T>(value: OneOrMore<T> | undefined): T[] => (value === undefined ? [] : ([value].flat() as T[]));

async function readCredentials(registry: Registry, options: SecureContextOptions): Promise<Credential[] | undefined> {
  const [keys, chains] = [listOf(options.key), listOf(options.cert)];
  if (keys.length !== chains.length) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the TLS options need one cert for each key, in the same order');
  }
  const credentials = [];
  for (const [place, key] of keys.entries()) {
    credentials.push(
      await readCredential(registry, { key, certificates: chains[place]!, password: options.passphrase }),
    );
  }
  for (const pfx of listOf(options.pfx)) {
    const { key, certificate, chain } = await readPkcs12(registry, pfx, {
      password: options.passphrase,
      source: 'pfx',
    });
    if (!key || !certificate)
      throw new CipherbayError('ERR_WRONG_OBJECT', 'pfx lacks a private key, or its certificate');
    credentials.push({ key, certificates: [certificate, ...chain] });
  }
  return credentials.length > 0 ? credentials : undefined;
}

/** As in Node, a list with none but TLS 1.3 suites turns the earlier versions off. */
function splitCiphers(list: string | undefined): ProtocolOptions {
  const words = list?.split(':').filter(Boolean) ?? [];
  const isModern = (word: string): boolean => /^TLS_(?!.*_WITH_)/.test(word);
  const [modern, older] = [words.filter(isModern).join(':'), words.filter((word) => !isModern(word)).join(':')];
  return {
    ciphers: older || undefined,
    cipherSuites: modern || undefined,
    minVersion: modern && !older ? 'TLSv1.3' : undefined,
  };
}

function readDhParameters(input: Input | undefined): ProtocolOptions['dhParameters'] {
  if (input === undefined || input === 'auto') return undefined;
  const found = readKeyParameters(input, { source: 'dhparam' });
  if (found.type === 'dh' || found.type === 'dhx') return found.parameters;
  throw new CipherbayError('ERR_WRONG_OBJECT', `dhparam holds ${found.type} parameters, but DH ones are needed`);
}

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
  const options = checkedOptions(given);
  const { ca, crl, ecdhCurve } = options;
  const crls = listOf(crl).flatMap((input) => readCrls(input, { source: 'crl' }));
  const translated: TlsContextOptions = {
    credentials: await readCredentials(registry, options),
    trust:
      ca === undefined
        ? undefined
        : new TrustStore(listOf(ca).flatMap((input) => readCertificates(input, { source: 'ca' }))),
    groups: ecdhCurve === 'auto' ? undefined : ecdhCurve?.split(':'),
    signatureSchemes: options.sigalgs?.split(':'),
    dhParameters: readDhParameters(options.dhparam),
    preferServerOrder: options.honorCipherOrder,
    sessionLifetimeSeconds: options.sessionTimeout,
    sessionIdContext: idContextOf(options),
    verify: crls.length > 0 ? { ...options.verify, crls: [...crls, ...(options.verify?.crls ?? [])] } : undefined,
    ...splitCiphers(options.ciphers),
  };
  const ours = { ...pickOptions(options, CONTEXT_OPTIONS), ciphers: undefined, sessionIdContext: undefined };
  return createTlsContext(registry, mergeOptions<TlsContextOptions, TlsContextOptions>(ours, translated));
}
