import type { Registry } from '@cipherbay/core';
import { type Asn1Element, contextTag, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import type { PublicKey } from '@cipherbay/core/keys';
import { encodePem } from '@cipherbay/core/pem';
import { type Extensions, readExtensions } from '../extensions/extensions.ts';
import { type Attribute, attribute } from '../extensions/fields.ts';
import { Name } from '../names/name.ts';
import { type PublicKeyInfo, publicKeyOf, readPublicKeyInfo } from './public-key-info.ts';
import { Signed, type VerifySignatureOptions } from './signed.ts';

/** The attributes that hold extensions: that of RFC 2985 section 5.4.2, and Microsoft's from before it. */
export const EXTENSION_REQUESTS: readonly [string, string] = ['1.2.840.113549.1.9.14', '1.3.6.1.4.1.311.2.1.14'];

/** A PKCS#10 certificate request, RFC 2986. Like a `Certificate`, it is decoded as it is used. */
export class CertificateRequest extends Signed {
  /** 1 in every valid request. */
  readonly version: number;
  readonly subject: Name;
  readonly publicKeyInfo: PublicKeyInfo;
  readonly #attributes: Asn1Element | undefined;
  #extensions: Extensions | undefined;

  /** Takes exactly one request in DER. For the contents of a file, use `readRequest`. */
  constructor(der: Uint8Array) {
    checkArgument(der, 'der', 'bytes');
    super(der, 'request');
    const fields = this.content.open();
    this.version = fields.next('version').number() + 1;
    this.subject = new Name(fields.next('subject'));
    this.publicKeyInfo = readPublicKeyInfo(fields.next('subjectPKInfo'));
    // The field is required, but Netscape's and Java's old tools leave it out when it is empty.
    this.#attributes = fields.optional('attributes', contextTag(0))?.implicit(Tag.SET);
    fields.end();
  }

  protected get signedAlgorithm(): undefined {
    return undefined;
  }

  /** Every attribute, including the one that holds {@link extensions}. */
  get attributes(): readonly Attribute[] {
    return this.#attributes?.map((element) => attribute.read(element), Tag.SET) ?? [];
  }

  /** The extensions that the subject asks for. Nobody vouches for them. */
  get extensions(): Extensions {
    if (!this.#extensions) {
      const { attributes } = this;
      const [list] = EXTENSION_REQUESTS.flatMap((wanted) => attributes.find(({ oid }) => oid === wanted)?.values ?? []);
      this.#extensions = readExtensions(list && parseAsn1(list, { name: 'request.extensions' }));
    }
    return this.#extensions;
  }

  publicKey(registry: Registry): PublicKey {
    return publicKeyOf(registry, this.publicKeyInfo);
  }

  /** Whether the request is signed by its own key, which shows that its maker holds that key. */
  async verify(registry: Registry, options?: VerifySignatureOptions): Promise<boolean> {
    checkOptions(options, { sm2Id: 'bytes', unsafeAllowWeakDigest: 'boolean' });
    return this.isSignedBy(this.publicKey(registry), options);
  }

  toPem(): string {
    return encodePem('CERTIFICATE REQUEST', this.der);
  }
}
