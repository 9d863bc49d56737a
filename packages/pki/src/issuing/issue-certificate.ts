import { CipherbayError, type Registry } from '@cipherbay/core';
import { der } from '@cipherbay/core/asn1';
import { checkOptionNames, checkRegistry, type OptionNames } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { type Extension, extension, extensionList, Extensions } from '../extensions/extensions.ts';
import { type GeneralName, toGeneralName } from '../names/general-name.ts';
import { Name, type NameInput } from '../names/name.ts';
import { Certificate } from '../x509/certificate.ts';
import type { PublicKeyInfo } from '../x509/public-key-info.ts';
import type { CertificateRequest } from '../x509/request.ts';
import { withSources, type WithSources } from '../x509/sources.ts';
import * as defaults from './defaults.ts';
import { checkIssuerKey, chooseSignature, sign, SIGNING_NAMES, type SigningOptions, toPublicKeyInfo } from './sign.ts';

export interface IssueOptions extends SigningOptions {
  /** The certificate of `key`. Without it, the new certificate is self-signed. */
  readonly issuer?: Certificate;
  /** Is written in place of the issuer's own name. A chain is built only where the two are equal. */
  readonly issuerName?: NameInput;
  /** Supplies the subject and the public key, once its signature is checked. Its extensions are not copied. */
  readonly request?: CertificateRequest;
  /** By default the request's, or the first of `names` as a common name. */
  readonly subject?: NameInput;
  /** The key to certify. For a self-signed certificate it is that of `key` by default. */
  readonly publicKey?: PublicKey | PublicKeyInfo;
  /** Host names, IP addresses, e-mail addresses and URIs, for subjectAltName. */
  readonly names?: readonly (string | GeneralName)[];
  /** Makes a CA, with at most `pathLength` more below it. */
  readonly ca?: boolean | { readonly pathLength: number };
  /** Random by default. */
  readonly serialNumber?: bigint;
  /** Now by default. */
  readonly notBefore?: Date;
  /** `days` after `notBefore` by default. */
  readonly notAfter?: Date;
  /** 90 by default, and 3650 for a CA. */
  readonly days?: number;
  /** Each replaces the default one of its type. */
  readonly extensions?: Iterable<Extension>;
  /** With `false`, only `names` and `extensions` are written. */
  readonly defaultExtensions?: boolean;
  /** Without this, a certificate that has no extensions is of version 1. */
  readonly version?: 3;
  /** Writes a serial number that is not positive, an end before the start or no name, as tests of verifiers need. */
  readonly unsafeAllowInvalid?: boolean;
}

const ISSUE_NAMES: OptionNames<IssueOptions> = {
  ...SIGNING_NAMES,
  issuer: true,
  issuerName: ['object', 'string', 'array'],
  request: 'object',
  subject: ['object', 'string', 'array'],
  publicKey: true,
  names: 'array',
  ca: ['boolean', 'object'],
  serialNumber: 'bigint',
  notBefore: 'date',
  notAfter: 'date',
  days: 'number',
  extensions: 'iterable',
  defaultExtensions: 'boolean',
  version: 'number',
  unsafeAllowInvalid: 'boolean',
};

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

async function certifiedKey(registry: Registry, options: IssueOptions): Promise<PublicKeyInfo> {
  const { request, issuer, key } = options;
  if (request && !(await request.verify(registry, { ...options, engine: undefined }))) {
    throw new CipherbayError('ERR_BAD_SIGNATURE', "the request's signature does not match its key");
  }
  const publicKey = options.publicKey ?? request?.publicKeyInfo ?? (issuer ? undefined : key.publicKey);
  if (!publicKey) throw invalid('a publicKey or a request is needed, to say which key is certified');
  return toPublicKeyInfo(publicKey);
}

function defaultExtensions(
  registry: Registry,
  { ca, issuer }: IssueOptions,
  publicKey: PublicKeyInfo,
  names: readonly GeneralName[],
): Extension[] {
  return [
    ...(ca
      ? defaults.caExtensions(ca === true ? undefined : ca.pathLength)
      : defaults.leafExtensions(publicKey, names)),
    extension('subjectKeyIdentifier', defaults.keyIdentifier(registry, publicKey)),
    ...(issuer ? [defaults.authorityKeyIdentifier(registry, issuer)] : []),
  ];
}

function serialAndValidity(registry: Registry, options: IssueOptions): [serial: Uint8Array, validity: Uint8Array] {
  const { serialNumber = defaults.randomSerialNumber(registry), notBefore = new Date() } = options;
  const { days = options.ca ? 3650 : 90, notAfter = defaults.addDays(notBefore, days) } = options;
  if (!options.unsafeAllowInvalid) {
    if (serialNumber < 1n || serialNumber >= 2n ** 159n) throw invalid('a serial number is from 1 to 2^159 - 1');
    if (notAfter < notBefore) throw invalid('the certificate would expire before it becomes valid');
  }
  return [der.integer(serialNumber), der.sequence(der.time(notBefore), der.time(notAfter))];
}

/** RFC 5280 sections 4.1.2.4 and 4.1.2.6. */
function checkNamed(subject: Name, extensions: Extensions, { issuer, unsafeAllowInvalid }: IssueOptions): void {
  if (unsafeAllowInvalid || subject.rdns.length > 0) return;
  if (!issuer || extensions.get('basicConstraints')?.ca)
    throw invalid('a CA or a self-signed certificate needs a subject');
  if (!extensions.find('subjectAltName')) throw invalid('a certificate needs a subject or at least one name');
}

async function toBeSigned(registry: Registry, options: IssueOptions): Promise<(algorithm: Uint8Array) => Uint8Array> {
  const { issuer, key, request, ca } = options;
  if (ca && ca !== true) checkOptionNames('ca', ca, { pathLength: true });
  if (issuer) checkIssuerKey(registry, issuer, key);
  const publicKey = await certifiedKey(registry, options);
  const names = options.names?.map(toGeneralName) ?? [];
  const subject = defaults.subjectOf(options.subject ?? request?.subject, names, !issuer || Boolean(ca));
  const standard = options.defaultExtensions === false ? [] : defaultExtensions(registry, options, publicKey, names);
  const extensions = defaults.mergeExtensions(
    [...standard, ...defaults.alternativeNames(subject, names)],
    options.extensions,
  );
  checkNamed(subject, new Extensions(extensions), options);
  const hasExtensions = extensions.length > 0;
  const [serial, validity] = serialAndValidity(registry, options);
  return (algorithm) =>
    der.sequence(
      hasExtensions || options.version === 3 ? der.explicit(0, der.integer(2)) : undefined,
      serial,
      algorithm,
      Name.from(options.issuerName ?? issuer?.subject ?? subject).der,
      validity,
      subject.der,
      publicKey.der,
      hasExtensions ? der.explicit(3, extensionList.write(extensions)) : undefined,
    );
}

/**
 * Makes and signs a certificate. The defaults suit TLS and S/MIME: constraints, key usages and key identifiers follow
 * from `ca`, `names` and the type of the key.
 *
 * @example
 * const root = await issueCertificate(registry, { key: rootKey, subject: { CN: 'Example Root' }, ca: true });
 * const leaf = await issueCertificate(registry, { issuer: root, key: rootKey, publicKey, names: ['example.com'] });
 */
export async function issueCertificate(registry: Registry, given: WithSources<IssueOptions>): Promise<Certificate> {
  checkRegistry('issueCertificate', registry);
  const options = await withSources(registry, given);
  checkOptionNames('certificate', options, ISSUE_NAMES);
  return signedCertificate(registry, options);
}

/** {@link issueCertificate} for a caller that has more options. */
export async function signedCertificate(registry: Registry, options: IssueOptions): Promise<Certificate> {
  return new Certificate(await sign(registry, options, await toBeSigned(registry, options)));
}

/** What {@link issueCertificate} would make, with an empty signature. The key is not used. */
export async function unsignedCertificate(registry: Registry, options: IssueOptions): Promise<Certificate> {
  const { algorithm } = chooseSignature(registry, options);
  const content = (await toBeSigned(registry, options))(algorithm);
  return new Certificate(der.sequence(content, algorithm, der.bitString(new Uint8Array())));
}
