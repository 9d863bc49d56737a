// Callers give keys and certificates in any form. Each public function starts by turning them into our own.

import { CipherbayError, type Registry } from '@cipherbay/core';
import {
  asPublicKey,
  hasMethod,
  isBytes,
  isKeyUri,
  isKind,
  isPrivateKey,
  isPublicKey,
  wrongType,
} from '@cipherbay/core/internal';
import type { PrivateKeySource, PublicKeySource } from '@cipherbay/core/keys';
import type { InputSource } from '@cipherbay/core/pem';
import { Certificate } from './certificate.ts';
import type * as Stores from './load.ts';
import { readCertificate, readCertificates } from './read.ts';

/**
 * One of ours, an `X509Certificate` or a file's contents. A function that returns a promise also takes a URI,
 * except for a leaf to verify and its intermediates.
 */
export type CertificateSource = Certificate | InputSource;

/** A certificate object of Node or of another library. */
export type ForeignCertificate = { readonly raw: Uint8Array } | { readonly rawData: ArrayBuffer };

/** Few callers name a certificate by a URI, so few pages need this code. */
const loadCertificates: typeof Stores.loadCertificates = async (...call) =>
  (await import('./load.ts')).loadCertificates(...call);

const SINGLES = ['certificate', 'issuer', 'signer', 'originator'] as const;
const LISTS = ['certificates', 'chain', 'intermediates', 'issuers', 'trustedResponders'] as const;

const RECIPIENT = 'an item of recipients';

type Each<List> = List extends readonly (infer Item)[] ? readonly (Item | WithSources<Item>)[] : never;

/** The further forms of each option, by its name. */
interface Sources<Value>
  extends
    Record<(typeof SINGLES)[number], CertificateSource>,
    Record<(typeof LISTS)[number], CertificateSource | Iterable<CertificateSource>> {
  key: PrivateKeySource;
  publicKey: PublicKeySource;
  trust: Iterable<ForeignCertificate | (Value extends Iterable<infer Item> ? Item : never)>;
  signing: WithSources<Value>;
  signers: Each<Value>;
  recipients: readonly (Each<Value>[number] | CertificateSource)[];
}

/** Options whose keys and certificates may come in any form. */
export type WithSources<Options> = {
  [Name in keyof Options]: Options[Name] | (Name extends keyof Sources<unknown> ? Sources<Options[Name]>[Name] : never);
};

type Members = Record<string, unknown>;

const isGiven = (value: unknown): boolean => value !== undefined && value !== null;

export const isForeignCertificate = (value: unknown): value is ForeignCertificate =>
  isKind(value, 'object') &&
  ('raw' in (value as object) || 'rawData' in (value as object)) &&
  'issuer' in (value as object);

/** `name` is that of the argument, for messages. */
export function asCertificate(value: CertificateSource, name = 'certificate'): Certificate {
  return value instanceof Certificate ? value : readCertificate(value, { source: name });
}

/** A leaf and its intermediates are a peer's text, and a URI can name a module or a program to run. */
export function refuseUri(registry: Registry, value: unknown, name: string): void {
  if (typeof value === 'string' && isKeyUri(registry, value))
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `${name} is a URI; if it is your own, use loadCertificates`);
}

/** {@link asCertificate}, which also takes a URI. */
async function certificateFrom(registry: Registry, value: CertificateSource, name: string): Promise<Certificate> {
  if (typeof value !== 'string' || !isKeyUri(registry, value)) return asCertificate(value, name);
  return (await loadCertificates(registry, value, { single: true }))[0]!;
}

function asList(value: unknown): unknown[] {
  return hasMethod(value, Symbol.iterator) && !isBytes(value) ? [...(value as Iterable<unknown>)] : [value];
}

/** Text or bytes may hold several. */
export function asCertificates(value: unknown, name = 'certificates'): Certificate[] {
  return asList(value).flatMap((item) =>
    item instanceof Certificate ? item : readCertificates(item as InputSource, { source: `an item of ${name}` }),
  );
}

function asRecipient(recipient: unknown): unknown {
  const isCertificate =
    !isKind(recipient, 'object') || recipient instanceof Certificate || isForeignCertificate(recipient);
  return isCertificate
    ? asCertificate(recipient as InputSource, RECIPIENT)
    : withCertificates<Members>(recipient as Members);
}

/** Inherited members stay, since one of them may be a list of CRLs. */
const changed = (given: unknown, changes: Members): unknown =>
  Object.keys(changes).length > 0 ? { __proto__: given, ...(given as Members), ...changes } : given;

function certificateChanges(options: Members): Members {
  const changes: Members = {};
  // Text is refused here, since the CRLs among its certificates would be passed over.
  if (isGiven(options.trust) && !isKind(options.trust, ['iterable', 'object']))
    throw wrongType('trust', 'a store, or a list such as readCertificates gives', options.trust);
  for (const name of SINGLES) {
    const value = options[name];
    // OCSP names a certificate by its serial number too.
    const isReady = value instanceof Certificate || (name === 'certificate' && typeof value === 'bigint');
    if (isGiven(value) && !isReady) changes[name] = asCertificate(value as InputSource, name);
  }
  for (const name of LISTS) {
    const value = options[name];
    const isReady = Array.isArray(value) && value.every((item) => item instanceof Certificate);
    if (isGiven(value) && !isReady) changes[name] = asCertificates(value, name);
  }
  return changes;
}

/** Reads the certificates among the options. What is not an object is left for the caller's own check. */
export function withCertificates<Options>(given: WithSources<Options>): Options {
  return (isKind(given, 'object') ? changed(given, certificateChanges(given)) : given) as Options;
}

const signalOf = ({ signal }: Members): AbortSignal | undefined =>
  isKind(signal, 'signal') ? (signal as AbortSignal) : undefined;

async function loadedCertificates(registry: Registry, options: Members): Promise<Members> {
  const changes: Members = {};
  refuseUri(registry, options.intermediates, 'intermediates');
  for (const name of [...SINGLES, ...LISTS]) {
    const uri = options[name];
    if (typeof uri !== 'string' || !isKeyUri(registry, uri)) continue;
    const single = SINGLES.some((known) => known === name);
    const found = await loadCertificates(registry, uri, { single, signal: signalOf(options) });
    changes[name] = single ? found[0] : found;
  }
  return Object.assign(changes, certificateChanges(changed(options, changes) as Members));
}

/** {@link withCertificates}, and also loads keys, and the certificates that are named by a URI. */
export function withSources<Options>(registry: Registry, given: WithSources<Options>): Promise<Options>;
export async function withSources(registry: Registry, given: unknown): Promise<unknown> {
  if (!isKind(given, 'object')) return given;
  const options = given as Members;
  const [signal, changes] = [signalOf(options), await loadedCertificates(registry, options)];
  const { key, publicKey, recipients, signing, signers } = options;
  if (isGiven(key) && !isPrivateKey(key)) {
    // A token or a CryptoKey may not know its own public half, which its certificate has.
    const { signer, issuer, certificate } = { ...options, ...changes } as Record<string, Certificate | undefined>;
    const half = (signer ?? issuer ?? certificate)?.publicKey(registry).data;
    changes.key = await registry.loadKey(key as PrivateKeySource, { source: 'key', signal, publicKey: half });
  }
  // A certificate's PublicKeyInfo may be of a type that no handle could be made for.
  const isInfo = isKind(publicKey, 'object') && 'der' in (publicKey as object) && 'algorithm' in (publicKey as object);
  if (isGiven(publicKey) && !isPublicKey(publicKey) && !isInfo)
    changes.publicKey = await asPublicKey(registry, publicKey as PublicKeySource, 'publicKey', signal);
  if (Array.isArray(recipients)) {
    const load = (item: unknown): unknown =>
      typeof item === 'string' ? certificateFrom(registry, item, RECIPIENT) : asRecipient(item);
    changes.recipients = await Promise.all(recipients.map(load));
  }
  if (signing) changes.signing = await withSources<Members>(registry, signing as Members);
  if (Array.isArray(signers))
    changes.signers = await Promise.all(signers.map((signer: Members) => withSources(registry, signer)));
  return changed(given, changes);
}
