import { type Asn1Element, contextTag, Tag } from '@cipherbay/core/asn1';
import { checkArgument } from '@cipherbay/core/internal';
import { encodePem } from '@cipherbay/core/pem';
import { type Extensions, readExtensions } from '../extensions/extensions.ts';
import { Name } from '../names/name.ts';
import { CrlEntries } from './crl-entries.ts';
import { Signed } from './signed.ts';

/** The fields of a TBSCertList, found but not decoded. */
export interface CrlFields {
  readonly version: Asn1Element | undefined;
  readonly signature: Asn1Element;
  readonly issuer: Asn1Element;
  readonly thisUpdate: Asn1Element;
  readonly nextUpdate: Asn1Element | undefined;
  readonly entries: Asn1Element | undefined;
  readonly extensions: Asn1Element | undefined;
}

export function crlFields(content: Asn1Element): CrlFields {
  return content.sequence((fields) => ({
    version: fields.optional('version', Tag.INTEGER),
    signature: fields.next('signature', Tag.SEQUENCE),
    issuer: fields.next('issuer', Tag.SEQUENCE),
    thisUpdate: fields.next('thisUpdate'),
    nextUpdate: fields.optional('nextUpdate', Tag.UTC_TIME) ?? fields.optional('nextUpdate', Tag.GENERALIZED_TIME),
    entries: fields.optional('revokedCertificates', Tag.SEQUENCE),
    extensions: fields.optional('crlExtensions', contextTag(0)),
  }));
}

/**
 * A certificate revocation list, RFC 5280 section 5. Like a `Certificate`, it is decoded as it is used.
 *
 * @example
 * readCrl(bytes).entries.find(certificate.serialNumber, certificate.issuer)?.revocationDate;
 */
export class Crl extends Signed {
  readonly issuer: Name;
  readonly #fields: CrlFields;
  #extensions: Extensions | undefined;
  #entries: CrlEntries | undefined;

  /** Takes exactly one CRL in DER. For the contents of a file, use `readCrl`. */
  constructor(der: Uint8Array) {
    checkArgument(der, 'der', 'bytes');
    super(der, 'CRL');
    this.#fields = crlFields(this.content);
    this.issuer = new Name(this.#fields.issuer);
  }

  protected get signedAlgorithm(): Asn1Element {
    return this.#fields.signature;
  }

  /** 1 or 2. */
  get version(): number {
    return (this.#fields.version?.number() ?? 0) + 1;
  }

  get thisUpdate(): Date {
    return this.#fields.thisUpdate.time();
  }

  get nextUpdate(): Date | undefined {
    return this.#fields.nextUpdate?.time();
  }

  get extensions(): Extensions {
    return (this.#extensions ??= readExtensions(this.#fields.extensions?.explicit()));
  }

  /** The revoked certificates. The first use walks the list once, to check and index it. */
  get entries(): CrlEntries {
    return (this.#entries ??= new CrlEntries(this.der, this.#fields.entries, this.issuer));
  }

  toPem(): string {
    return encodePem('X509 CRL', this.der);
  }
}
