import { CipherbayError } from '@cipherbay/core';
import { parseConfig } from '@cipherbay/core/config';
import type { PrivateKey } from '@cipherbay/core/keys';
import {
  type Certificate,
  type CertificateRequest,
  createRequest,
  issueCertificate,
  Name,
  type PublicKeyInfo,
  type SigningOptions,
} from '@cipherbay/pki';
import { ExtensionBuilder, type ExtensionContext } from '@cipherbay/pki/config';
import { EXTENSION_REQUESTS, randomSerialNumber, withSubject } from '@cipherbay/pki/internal';
import { chosenSerial, parseSerial, signingWith, validityOf, warnIfNamesDropped } from './signing.ts';
import { usageError } from '../../framework/command.ts';
import type { Settings } from './req-config.ts';
import type { ReqCall } from './req-flags.ts';
import { askAttributes, askSubject } from './req-subject.ts';

export interface Materials {
  readonly settings: Settings;
  /** From `-CA` and `-CAkey`. */
  readonly authority: { readonly issuer: Certificate; readonly key: PrivateKey } | undefined;
  readonly key: PrivateKey | undefined;
  /** From `-subj`. */
  readonly subject: Name | undefined;
  /** The request that was read, unless a new one is being made. */
  readonly input: CertificateRequest | undefined;
}

function signing({ flags }: ReqCall, settings: Settings, key: PrivateKey): SigningOptions {
  const configured = settings.get('default_md');
  return signingWith(key, flags.sigopt, flags.digest ?? (configured === 'default' ? undefined : configured));
}

/** The lines of `-addext`, each of which is read as a line of a config file. */
function addedExtensions({ flags, io }: ReqCall): Map<string, string> {
  const added = new Map<string, string>();
  for (const text of flags.addext) {
    if (!text.includes('=')) throw usageError(`-addext takes name=value, not "${text}"`);
    for (const [name, value] of parseConfig(text, { source: '-addext', env: io.env }).section('default')) {
      if (added.has(name)) throw usageError(`duplicate extension: -addext names ${name} twice`);
      added.set(name, value);
    }
  }
  return added;
}

function addExtensions(call: ReqCall, builder: ExtensionBuilder, section: string | undefined): ExtensionBuilder {
  if (section !== undefined) builder.addSection(section);
  for (const [name, value] of addedExtensions(call)) builder.add(name, value);
  return builder;
}

function builderFor({ registry }: ReqCall, { config, oids }: Settings, context: ExtensionContext): ExtensionBuilder {
  return new ExtensionBuilder(registry, { config, oids, ...context });
}

/** Stands for a key that is yet to be made, where nothing but its identifier is needed. */
const NO_KEY: PublicKeyInfo = { der: new Uint8Array(0), algorithm: { oid: '0.0' }, key: new Uint8Array(0) };

function sectionFor({ flags }: ReqCall, settings: Settings, product: 'request' | 'certificate'): string | undefined {
  return product === 'request'
    ? (flags.reqexts ?? settings.get('req_extensions'))
    : (flags.extensions ?? settings.get('x509_extensions'));
}

/** Finds the mistakes in the extensions, the dates and the serial number, which need no key to be found. */
export function rehearse(
  call: ReqCall,
  { settings, authority, subject = Name.from([]) }: Omit<Materials, 'key' | 'input'>,
  product: 'request' | 'certificate',
): void {
  const serialNumber = product === 'certificate' ? (parseSerial(call.flags.set_serial) ?? 1n) : undefined;
  if (product === 'certificate') validityOf(call.io, { ...call.flags, days: undefined });
  const self = authority || serialNumber === undefined ? undefined : { serialNumber, signer: NO_KEY };
  const builder = builderFor(call, settings, { subject, publicKey: NO_KEY, issuer: authority?.issuer, self });
  addExtensions(call, builder, sectionFor(call, settings, product));
}

export async function newRequest(
  call: ReqCall,
  { settings, subject: given }: Materials,
  key: PrivateKey,
): Promise<CertificateRequest> {
  const builder = builderFor(call, settings, {
    subject: given ?? askSubject(call, settings),
    publicKey: key.publicKey,
  });
  const attributes = given ? [] : askAttributes(call, settings);
  const { subject, extensions } = addExtensions(call, builder, sectionFor(call, settings, 'request'));
  return createRequest(call.registry, { ...signing(call, settings, key), subject, attributes, extensions });
}

export function checkOwnsRequest({ registry }: ReqCall, key: PrivateKey, request: CertificateRequest): void {
  if (key.publicKey.equals(request.publicKey(registry))) return;
  throw new CipherbayError('ERR_KEY_MISMATCH', 'the private key does not match the request');
}

/** The request that was read, with any new subject. It is signed again if the key is at hand. */
export async function editRequest(
  call: ReqCall,
  { settings, key, subject }: Materials,
  input: CertificateRequest,
): Promise<CertificateRequest> {
  const { flags, registry, io } = call;
  const addsExtensions = flags.addext.length > 0 || flags.reqexts !== undefined;
  if (!subject && !addsExtensions) return input;
  if (!key) {
    if (!subject || addsExtensions)
      throw usageError('changing the extensions of a request needs its -key, to sign again');
    io.warn('warning: the signature is no longer valid; give -key to sign again');
    return withSubject(input, subject);
  }
  checkOwnsRequest(call, key, input);
  const builder = builderFor(call, settings, { subject: subject ?? input.subject, publicKey: key.publicKey });
  addExtensions(call, builder.copy(input.extensions), flags.reqexts);
  const attributes = input.attributes.filter(({ oid }) => !EXTENSION_REQUESTS.includes(oid));
  return createRequest(registry, {
    ...signing(call, settings, key),
    subject: builder.subject,
    attributes,
    extensions: builder.extensions,
  });
}

export async function newCertificate(
  call: ReqCall,
  { settings, authority, key: ownKey, subject: given, input }: Materials,
): Promise<Certificate> {
  const { flags, registry, io } = call;
  const { issuer, key } = authority ?? { issuer: undefined, key: ownKey };
  if (!key) throw usageError('a private key is needed to sign with: give -key, or -CA and -CAkey');
  if (input && !issuer && !key.publicKey.equals(input.publicKey(registry)))
    io.warn("warning: -key does not match the request's key, so the certificate is not self-signed");
  const validity = validityOf(io, flags);
  if (validity.notAfter < validity.notBefore) throw usageError('the end date is before the start date');
  const publicKey = input?.publicKeyInfo ?? ownKey!.publicKey;
  const subject = given ?? input?.subject ?? askSubject(call, settings);
  const serialNumber = chosenSerial(call.io, flags.set_serial) ?? randomSerialNumber(registry);
  const self = issuer ? undefined : { serialNumber, signer: key.publicKey };
  const builder = builderFor(call, settings, { subject, publicKey, issuer, self });
  if (input && (flags.copy_extensions ?? 'none') !== 'none') builder.copy(input.extensions);
  addExtensions(call, builder, sectionFor(call, settings, 'certificate'));
  if (flags.precert) builder.add('ct_precert_poison', 'critical, NULL');
  const { extensions } = builder.addKeyIdentifiers();
  if (input) warnIfNamesDropped(io, input, extensions);
  return issueCertificate(registry, {
    ...signing(call, settings, key),
    issuer,
    subject: builder.subject,
    publicKey,
    serialNumber,
    ...validity,
    extensions,
    defaultExtensions: false,
    version: builder.isUntouched ? undefined : 3,
    unsafeAllowInvalid: true,
  });
}
