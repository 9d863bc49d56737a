import { CipherbayError } from '@cipherbay/core';
import type { PrivateKey } from '@cipherbay/core/keys';
import {
  Certificate,
  CertificateRequest,
  createRequest,
  type Extension,
  issueCertificate,
  type Name,
  type PublicKeyInfo,
} from '@cipherbay/pki';
import { ExtensionBuilder, type ExtensionContext } from '@cipherbay/pki/config';
import { toPublicKeyInfo } from '@cipherbay/pki/internal';
import { loadIssuer, parseSubject, signingWith, validityOf, warnIfNamesDropped } from './signing.ts';
import { usageError } from '../../framework/command.ts';
import { loadConfig } from '../../io/config.ts';
import { loadPrivateKey, loadPublicKey } from '../../io/keys.ts';
import { commonOids, oidsOf } from '../../io/oids.ts';
import type { X509Call } from './x509-flags.ts';
import { namedExtensions } from './x509-reports.ts';
import { nextSerial } from './x509-serial.ts';

/** What was read. With `-new` there is no input. */
export interface Source {
  readonly input: Certificate | CertificateRequest | undefined;
  readonly password: Uint8Array | undefined;
}

const KEY_IDENTIFIERS = ['2.5.29.14', '2.5.29.35'];

async function overrides(call: X509Call): Promise<{ subject?: Name; publicKey?: PublicKeyInfo }> {
  const { subj, force_pubkey } = call.flags;
  return {
    subject: subj === undefined ? undefined : parseSubject(call.io, subj, commonOids(call.io)),
    publicKey: force_pubkey === undefined ? undefined : toPublicKeyInfo(await loadPublicKey(call, force_pubkey)),
  };
}

/** Those of the input carry over from a certificate to a certificate, and to or from a request only when asked. */
function inherited({ flags, io }: X509Call, { input }: Source): Extension[] {
  const involvesRequest = flags.req || flags.x509toreq;
  if (!input || flags.clrext || (involvesRequest && (flags.copy_extensions ?? 'none') === 'none')) return [];
  return namedExtensions(input.extensions, flags.ext, commonOids(io));
}

function buildExtensions(
  { flags, registry, io }: X509Call,
  copied: Extension[],
  context: ExtensionContext,
): ExtensionBuilder {
  if (flags.extfile === undefined) return new ExtensionBuilder(registry, context).copy(copied);
  const config = loadConfig(io, flags.extfile);
  return new ExtensionBuilder(registry, { ...context, config, oids: oidsOf(io, config, commonOids(io)) })
    .copy(copied)
    .addSection(flags.extensions ?? config.get('default', 'extensions') ?? 'default');
}

async function loadSigner(call: X509Call, { password }: Source): Promise<{ issuer?: Certificate; key: PrivateKey }> {
  const { CA, CAkey, key } = call.flags;
  if (CA !== undefined) return loadIssuer(call, { CA, CAkey }, password);
  if (key === undefined) throw usageError('a private key is needed to sign with: give -key, or -CA and -CAkey');
  return { key: await loadPrivateKey(call, key, { password }) };
}

/** A certificate stands in for a request only if it, too, shows that its maker holds the key. */
async function checkSelfSigned({ registry }: X509Call, certificate: Certificate): Promise<void> {
  if (await certificate.isSignedBy(certificate.publicKey(registry), { unsafeAllowWeakDigest: true })) return;
  throw new CipherbayError('ERR_BAD_SIGNATURE', 'a certificate to be certified by -CA should be self-signed');
}

export async function signCertificate(call: X509Call, source: Source): Promise<Certificate> {
  const { flags, registry, io } = call;
  const { input } = source;
  const previous = input instanceof Certificate ? input : undefined;
  const { issuer, key } = await loadSigner(call, source);
  if (previous && issuer) await checkSelfSigned(call, previous);
  const { subject = input?.subject, publicKey = issuer ? input?.publicKeyInfo : key.publicKey } = await overrides(call);
  if (!subject || !publicKey) throw usageError('-new needs -subj, and -key or -force_pubkey');
  const serialNumber = nextSerial(call, previous);
  const self = issuer ? undefined : { serialNumber, signer: key.publicKey };
  const built = buildExtensions(call, inherited(call, source), {
    subject,
    publicKey,
    issuer,
    self,
  }).addKeyIdentifiers();
  if (input instanceof CertificateRequest) warnIfNamesDropped(io, input, built.extensions);
  const { notBefore, notAfter } = flags.preserve_dates && previous ? previous : validityOf(io, flags);
  const { der } = await issueCertificate(registry, {
    ...signingWith(key, flags.sigopt, flags.digest),
    issuer,
    subject: built.subject,
    publicKey,
    serialNumber,
    issuerName: flags.set_issuer === undefined ? undefined : parseSubject(io, flags.set_issuer, commonOids(io)),
    notBefore,
    notAfter,
    extensions: built.extensions,
    defaultExtensions: false,
    version: previous?.version === 3 || !built.isUntouched ? 3 : undefined,
    unsafeAllowInvalid: true,
  });
  return new Certificate(der, previous?.trust);
}

export async function toRequest(call: X509Call, source: Source): Promise<CertificateRequest> {
  const { flags, registry } = call;
  if (flags.key === undefined) throw usageError('-x509toreq needs -key, to sign the request');
  const { key } = await loadSigner(call, source);
  const { subject = source.input?.subject } = await overrides(call);
  const copied = inherited(call, source).filter(({ oid }) => !KEY_IDENTIFIERS.includes(oid));
  const built = buildExtensions(call, copied, { subject, publicKey: key.publicKey });
  const signing = signingWith(key, flags.sigopt, flags.digest);
  return createRequest(registry, { ...signing, subject: built.subject, extensions: built.extensions });
}
