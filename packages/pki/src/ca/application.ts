// From what an applicant asks for to what the CA signs.

import { CipherbayError, type Registry } from '@cipherbay/core';
import type { OidTable } from '@cipherbay/core/asn1';
import type { Config } from '@cipherbay/core/config';
import { checkOptionChoice, checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import type { PrivateKey } from '@cipherbay/core/keys';
import { ExtensionBuilder, type ExtensionContext } from '../config/extension-builder.ts';
import { type Extension, extension } from '../extensions/extensions.ts';
import { extensionTypes } from '../extensions/table.ts';
import { addDays, alternativeNames, caExtensions, subjectOf } from '../issuing/defaults.ts';
import type { IssueOptions } from '../issuing/issue-certificate.ts';
import { toPublicKeyInfo } from '../issuing/sign.ts';
import { toGeneralName } from '../names/general-name.ts';
import type { Name } from '../names/name.ts';
import type { Certificate } from '../x509/certificate.ts';
import { type PublicKeyInfo, publicKeyOf } from '../x509/public-key-info.ts';
import { CertificateRequest } from '../x509/request.ts';
import { applyPolicy, type SubjectRules, withoutEmail } from './policy.ts';
import type { Spkac } from './spkac.ts';

type Validity = Pick<IssueOptions, 'days' | 'notBefore' | 'notAfter'>;

/**
 * What to certify. The fields mean what they do for `issueCertificate`. They come from the CA's operator, and so
 * overrule both the request and the profile.
 */
export interface Application
  extends Validity, Pick<IssueOptions, 'subject' | 'publicKey' | 'names' | 'ca' | 'extensions'> {
  /** A request, an SPKAC or a self-signed certificate. It supplies the key, once its signature is checked. */
  readonly request?: CertificateRequest | Spkac | Certificate;
}

/** Extensions as in x509v3_config(5). They replace the default ones; with no section there are none. */
export interface ExtensionSection {
  readonly config: Config;
  readonly section: string | undefined;
}

/** What a CA does with every application. Its validity applies where the application gives none. */
export interface CaProfile extends SubjectRules, Validity {
  readonly extensionsFrom?: ExtensionSection;
  /** Takes the place of `extensionsFrom` for an application that gives `ca`. */
  readonly caExtensionsFrom?: ExtensionSection;
  /** Keeps the default extensions that the section does not set. */
  readonly keepDefaultExtensions?: boolean;
  /** With `false`, emailAddress is taken out of the subject, after `email:copy` has seen it. */
  readonly emailInSubject?: boolean;
  /**
   * Copies a request's extensions: `copy` those that `extensionsFrom` does not set, and `copyall` all of them.
   * A request may ask to be a CA unless the application gives `ca`, and for any name unless it gives `names`.
   */
  readonly unsafeCopyExtensions?: 'copy' | 'copyall';
}

const VALIDITY_NAMES: OptionNames<Validity> = { days: 'number', notBefore: 'date', notAfter: 'date' };

const APPLICATION_NAMES: OptionNames<Application, Validity> = {
  request: 'object',
  subject: ['object', 'string', 'array'],
  publicKey: true,
  names: 'array',
  ca: ['boolean', 'object'],
  extensions: 'iterable',
};

const PROFILE_NAMES: OptionNames<CaProfile, Validity> = {
  policy: 'object',
  preserveSubject: 'boolean',
  narrowUniversalStrings: 'boolean',
  extensionsFrom: 'object',
  caExtensionsFrom: 'object',
  keepDefaultExtensions: 'boolean',
  emailInSubject: 'boolean',
  unsafeCopyExtensions: 'string',
};

export function checkProfile(profile: CaProfile): void {
  checkOptionNames('CA profile', profile, PROFILE_NAMES, VALIDITY_NAMES);
  checkOptionChoice('unsafeCopyExtensions', profile.unsafeCopyExtensions, ['copy', 'copyall']);
}

export interface Issuer {
  readonly key: PrivateKey;
  readonly certificate?: Certificate;
  readonly profile?: CaProfile;
  readonly oids?: OidTable;
  readonly unsafeAllowWeakDigest?: boolean;
}

/** An application whose signature and subject have passed. */
export interface Accepted extends Application {
  readonly subject: Name;
  readonly publicKey: PublicKeyInfo;
}

async function provenKey(registry: Registry, issuer: Issuer, application: Application): Promise<PublicKeyInfo> {
  const { request, publicKey = request?.publicKeyInfo } = application;
  const { unsafeAllowWeakDigest } = issuer;
  if (request && !(await request.isSignedBy(request.publicKey(registry), { unsafeAllowWeakDigest })))
    throw new CipherbayError('ERR_BAD_SIGNATURE', 'the signature did not match the request and its key');
  if (!publicKey) throw new CipherbayError('ERR_INVALID_ARGUMENT', 'an application needs a request or a publicKey');
  const info = toPublicKeyInfo(publicKey);
  if (issuer.certificate || publicKeyOf(registry, info).equals(issuer.key.publicKey)) return info;
  throw new CipherbayError(
    'ERR_KEY_MISMATCH',
    "the request and the CA's private key do not match, so cannot self-sign",
  );
}

export async function accept(registry: Registry, issuer: Issuer, application: Application): Promise<Accepted> {
  checkOptionNames('application', application, APPLICATION_NAMES, VALIDITY_NAMES);
  const publicKey = await provenKey(registry, issuer, application);
  const { request, names = [], subject = request && 'subject' in request ? request.subject : undefined } = application;
  const requested = subjectOf(subject, names.map(toGeneralName), !issuer.certificate || Boolean(application.ca));
  const issuerName = issuer.certificate?.subject ?? requested;
  return { ...application, publicKey, subject: applyPolicy(requested, issuerName, issuer.profile ?? {}, issuer.oids) };
}

function validityOf(application: Validity, profile: Validity): Validity {
  const { notBefore = profile.notBefore, days, notAfter } = application;
  if (days !== undefined || notAfter) return { notBefore, days, notAfter };
  // OpenSSL counts the days from now, whatever the start.
  const end = profile.notAfter ?? (profile.days === undefined ? undefined : addDays(new Date(), profile.days));
  return { notBefore, notAfter: end };
}

/** A builder that holds the extensions of a config's section. */
export function sectionExtensions(
  registry: Registry,
  from: ExtensionSection | undefined,
  context: ExtensionContext,
): ExtensionBuilder {
  const builder = new ExtensionBuilder(registry, { ...context, config: from?.config });
  return from?.section === undefined ? builder : builder.addSection(from.section);
}

/** A request's extensions, less those that would overrule what the operator gave. */
function copiable({ extensions }: CertificateRequest, { names, ca }: Application): Extension[] {
  const { subjectAltName, basicConstraints } = extensionTypes;
  const isSettled = ({ oid }: Extension): boolean =>
    (oid === subjectAltName.oid && names !== undefined) || (oid === basicConstraints.oid && ca !== undefined);
  return [...extensions].filter((extension) => !isSettled(extension));
}

/** Puts the operator's `ca` and `names` over a section's extensions, as they are over the default ones. */
function overrule(builder: ExtensionBuilder, { ca, names = [] }: Application, subject: Name): void {
  if (ca !== undefined) {
    const pathLength =
      ca === true ? builder.extensions.get('basicConstraints')?.pathLength : ca ? ca.pathLength : undefined;
    builder.copy([extension('basicConstraints', { ca: Boolean(ca), pathLength })]);
    if (ca) builder.copy(caExtensions(pathLength), { replace: false });
  }
  builder.copy(alternativeNames(subject, names.map(toGeneralName)));
}

/** The contents of the certificate, as options of `issueCertificate`. */
export function contentsOf(
  registry: Registry,
  { key, certificate: issuer, profile = {}, oids }: Issuer,
  application: Accepted,
  serialNumber: bigint,
): Omit<IssueOptions, 'key'> {
  const { request, subject, publicKey, names, ca } = application;
  const { unsafeCopyExtensions, emailInSubject = true, keepDefaultExtensions = false } = profile;
  const extensionsFrom = (ca ? profile.caExtensionsFrom : undefined) ?? profile.extensionsFrom;
  const self = issuer ? undefined : { serialNumber, signer: key.publicKey };
  const builder = sectionExtensions(registry, extensionsFrom, { oids, subject, publicKey, issuer, self });
  if (unsafeCopyExtensions && request instanceof CertificateRequest)
    builder.copy(copiable(request, application), { replace: unsafeCopyExtensions === 'copyall' });
  const certified = emailInSubject ? builder.subject! : withoutEmail(builder.subject!);
  if (extensionsFrom) overrule(builder, application, certified);
  builder.copy(application.extensions ?? []);
  if (extensionsFrom) builder.addKeyIdentifiers();
  return {
    ...validityOf(application, profile),
    issuer,
    serialNumber,
    subject: certified,
    publicKey,
    names,
    ca,
    extensions: builder.extensions,
    defaultExtensions: keepDefaultExtensions || !extensionsFrom,
  };
}
