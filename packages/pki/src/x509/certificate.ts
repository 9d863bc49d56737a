import type { Bytes, Registry } from '@cipherbay/core';
import { type Asn1Element, contextTag, Tag } from '@cipherbay/core/asn1';
import { concatBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions, checkRegistry } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { encodePem } from '@cipherbay/core/pem';
import { type Extensions, readExtensions } from '../extensions/extensions.ts';
import { Name } from '../names/name.ts';
import { type PublicKeyInfo, publicKeyOf, readPublicKeyInfo } from './public-key-info.ts';
import { Signed } from './signed.ts';
import { type TrustSettings, trustSettings } from './trust-settings.ts';

/** The fields of a TBSCertificate, found but not decoded. */
export interface CertificateFields {
  readonly version: Asn1Element | undefined;
  readonly serialNumber: Asn1Element;
  readonly signature: Asn1Element;
  readonly issuer: Asn1Element;
  readonly notBefore: Asn1Element;
  readonly notAfter: Asn1Element;
  readonly subject: Asn1Element;
  readonly publicKeyInfo: Asn1Element;
  readonly issuerUniqueId: Asn1Element | undefined;
  readonly subjectUniqueId: Asn1Element | undefined;
  readonly extensions: Asn1Element | undefined;
}

export function certificateFields(content: Asn1Element): CertificateFields {
  return content.sequence((fields) => {
    const version = fields.optional('version', contextTag(0));
    const serialNumber = fields.next('serialNumber', Tag.INTEGER);
    const signature = fields.next('signature', Tag.SEQUENCE);
    const issuer = fields.next('issuer', Tag.SEQUENCE);
    const validity = fields.next('validity', Tag.SEQUENCE).open();
    return {
      version,
      serialNumber,
      signature,
      issuer,
      notBefore: validity.next('notBefore'),
      notAfter: validity.last('notAfter'),
      subject: fields.next('subject', Tag.SEQUENCE),
      publicKeyInfo: fields.next('subjectPublicKeyInfo', Tag.SEQUENCE),
      issuerUniqueId: fields.optional('issuerUniqueID', contextTag(1))?.implicit(Tag.BIT_STRING),
      subjectUniqueId: fields.optional('subjectUniqueID', contextTag(2))?.implicit(Tag.BIT_STRING),
      extensions: fields.optional('extensions', contextTag(3)),
    };
  });
}

/**
 * An X.509 certificate, RFC 5280 section 4. Making one checks its outline; each field is decoded when it is first
 * used, and throws `ERR_MALFORMED` then if it is damaged.
 *
 * @example
 * const certificate = readCertificate(pem);
 * console.log(certificate.subject.get('CN'), certificate.notAfter, certificate.extensions.get('subjectAltName'));
 */
export class Certificate extends Signed {
  readonly issuer: Name;
  readonly subject: Name;
  /** Present where the certificate came from a `TRUSTED CERTIFICATE` block. */
  readonly trust: TrustSettings | undefined;
  readonly #fields: CertificateFields;
  #publicKeyInfo: PublicKeyInfo | undefined;
  #extensions: Extensions | undefined;

  /** Takes exactly one certificate in DER. For the contents of a file, use `readCertificate`. */
  constructor(der: Uint8Array, trust?: TrustSettings) {
    checkArgument(der, 'der', 'bytes');
    checkArgument(trust, 'trust', 'object', 'undefined');
    super(der, 'certificate');
    this.#fields = certificateFields(this.content);
    this.issuer = new Name(this.#fields.issuer);
    this.subject = new Name(this.#fields.subject);
    this.trust = trust;
  }

  protected get signedAlgorithm(): Asn1Element {
    return this.#fields.signature;
  }

  /** 1, 2 or 3. */
  get version(): number {
    return (this.#fields.version?.explicit().number() ?? 0) + 1;
  }

  /** It may be zero or negative: some CAs have issued such. */
  get serialNumber(): bigint {
    return this.#fields.serialNumber.integer();
  }

  get notBefore(): Date {
    return this.#fields.notBefore.time();
  }

  get notAfter(): Date {
    return this.#fields.notAfter.time();
  }

  get publicKeyInfo(): PublicKeyInfo {
    return (this.#publicKeyInfo ??= readPublicKeyInfo(this.#fields.publicKeyInfo));
  }

  get extensions(): Extensions {
    return (this.#extensions ??= readExtensions(this.#fields.extensions?.explicit()));
  }

  /** The subject's key. One of a type that cipherbay lacks is `ERR_UNSUPPORTED`. */
  publicKey(registry: Registry): PublicKey {
    return publicKeyOf(registry, this.publicKeyInfo);
  }

  /** The digest of the whole certificate. */
  fingerprint(registry: Registry, digest = 'sha256'): Bytes {
    checkRegistry('fingerprint', registry);
    return registry.digest(digest).hash(this.der);
  }

  /** With `trusted`, writes a `TRUSTED CERTIFICATE`, which keeps {@link trust}. */
  toPem(options: { readonly trusted?: boolean } = {}): string {
    checkOptions(options, { trusted: 'boolean' });
    const { trusted = false } = options;
    return trusted ? encodePem('TRUSTED CERTIFICATE', withTrustSettings(this)) : encodePem('CERTIFICATE', this.der);
  }
}

/** The body of a `TRUSTED CERTIFICATE`. */
function withTrustSettings({ der, trust }: Certificate): Uint8Array {
  return trust ? concatBytes([der, trustSettings.write(trust)]) : der;
}
