// Making one SignerInfo, RFC 5652 section 5.3.

import { CipherbayError, type Registry } from '@cipherbay/core';
import { type AlgorithmIdentifier, der, parseAsn1 } from '@cipherbay/core/asn1';
import { checkOptionNames, type OptionNames } from '@cipherbay/core/internal';
import type { SignatureParams } from '@cipherbay/core/keys';
import { encodeEncryptionAlgorithm, encodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';
import type { Attribute } from '../../extensions/fields.ts';
import { checkIssuerKey, defaultSignature, type SigningOptions } from '../../issuing/sign.ts';
import type { Certificate } from '../../x509/certificate.ts';
import { checkDigest, type SignatureOptions } from '../../x509/signed.ts';
import { attributeOf, toAttributeSet } from '../attributes.ts';
import { type CertificateId, identify } from '../certificate-id.ts';
import { ATTRIBUTES, DATA } from '../identifiers.ts';
import { algorithmProtectionAttribute } from './algorithm-protection.ts';
import { stampSource, type TimestampSource } from './fetch-stamp.ts';
import { contentDigestOf, digestIdentifier, SHAKE256_512, takesHash } from './digests.ts';
import type { ReceiptRequestOptions } from './receipt-request.ts';
import { signingCertificateAttribute } from './signing-certificate.ts';
import { signerInfo } from './structure.ts';

export interface Signer extends Pick<SigningOptions, 'key' | 'digest' | 'signature'> {
  readonly certificate: Certificate;
  /** Names the certificate by its subject key identifier, not by issuer and serial number. */
  readonly keyId?: boolean;
}

export interface SignerOptions extends SignatureOptions {
  /** More attributes to sign, which replace any of the same type; or `false` to sign the content directly. */
  readonly attributes?: readonly Attribute[] | false;
  /** Now by default; `false` leaves it out. */
  readonly signingTime?: Date | false;
  /** `false` leaves out the list of ciphers that replies may use. */
  readonly capabilities?: boolean;
  /** `false` leaves out the signed copy of the signer's algorithms, which RFC 8933 section 4 recommends. */
  readonly algorithmProtection?: boolean;
  /** Adds the signing-certificate attribute, which makes the signature CAdES-BES. */
  readonly cades?: boolean;
  readonly receiptRequest?: ReceiptRequestOptions;
  /** Has a time stamp authority stamp each signature, RFC 3161 appendix A. An address alone will do. */
  readonly timestamp?: string | URL | TimestampSource;
  /** Writes what PKCS#7 has where it differs from CMS. */
  readonly pkcs7?: boolean;
}

const SIGNER_NAMES: OptionNames<Signer> = {
  certificate: true,
  key: true,
  digest: 'string',
  signature: 'object',
  keyId: 'boolean',
};

const PREFERRED_CIPHERS = ['aes-256-gcm', 'aes-128-gcm', 'aes-256-cbc', 'aes-192-cbc', 'aes-128-cbc'];

/** RFC 8551 section 2.5.2. PKCS#7 has no authenticated encryption. */
function capabilities(registry: Registry, pkcs7 = false): Uint8Array {
  const ciphers = PREFERRED_CIPHERS.filter((name) => !pkcs7 || name.endsWith('cbc'));
  return der.sequenceOf(ciphers.map((name) => der.sequence(der.oid(registry.catalogue.find(name)!.oid!))));
}

/** A signer whose choices have all been checked, so that nothing fails after long content has passed. */
export class PreparedSigner {
  /** The digest of the content. */
  readonly digest: string;
  readonly digestIdentifier: AlgorithmIdentifier;
  readonly id: CertificateId;
  /** Whether the signature is over the content, with no attributes between. */
  readonly isDirect: boolean;
  readonly #signer: Signer;
  readonly #options: SignerOptions;
  readonly #params: SignatureParams;
  readonly #algorithm: AlgorithmIdentifier;
  readonly #attributes: readonly Attribute[];
  readonly #stamp: ReturnType<typeof stampSource> | undefined;

  constructor(registry: Registry, signer: Signer, contentType: string, options: SignerOptions) {
    checkOptionNames('signer', signer, SIGNER_NAMES);
    const { key, certificate } = signer;
    checkIssuerKey(registry, certificate, key);
    const chosen = signer.signature ?? defaultSignature(key, signer.digest);
    const named = 'digest' in chosen ? chosen.digest : contentDigestOf(key.publicKey);
    this.digest = registry.catalogue.get('digest', named).name;
    this.#params = 'digest' in chosen ? { ...chosen, digest: this.digest } : chosen;
    checkDigest(this.#params, options);
    if (options.attributes === false && (options.cades || options.receiptRequest))
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'CAdES and receipt requests need signed attributes');
    // RFC 5652 section 5.3: only attributes protect the content's type, so any but data must have them.
    this.isDirect = options.attributes === false && contentType === DATA;
    // RFC 8419 section 3 forbids the NULL parameters of PKCS#7.
    const withNull = options.pkcs7 && 'digest' in chosen;
    this.digestIdentifier =
      key.type === 'ed448' && !this.isDirect ? SHAKE256_512 : digestIdentifier(this.digest, withNull);
    // RFC 3370 section 3.2: every reader takes rsaEncryption.
    this.#algorithm =
      chosen.scheme === 'rsa-pkcs1'
        ? encodeEncryptionAlgorithm({ scheme: 'rsa-pkcs1-encryption' })
        : encodeSignatureAlgorithm(this.#params, key.publicKey.data);
    this.id = identify(certificate, signer.keyId);
    this.#signer = signer;
    this.#options = options;
    this.#stamp =
      options.timestamp === undefined ? undefined : stampSource(registry, options.timestamp, options.signal);
    this.#attributes = [...this.#optionalAttributes(registry), attributeOf('contentType', der.oid(contentType))];
  }

  get needsWholeContent(): boolean {
    return this.isDirect && !takesHash(this.#params);
  }

  #optionalAttributes(registry: Registry): Attribute[] {
    const { attributes = [], signingTime = new Date(), cades, pkcs7 } = this.#options;
    if (attributes === false) return [];
    if (attributes.some(({ oid }) => oid === ATTRIBUTES.contentType || oid === ATTRIBUTES.messageDigest))
      throw new CipherbayError('ERR_INVALID_ARGUMENT', 'the contentType and messageDigest attributes cannot be set');
    for (const value of attributes.flatMap(({ values }) => values)) parseAsn1(value, { name: 'an attribute' });
    const usual = [
      signingTime && attributeOf('signingTime', der.time(signingTime)),
      this.#options.capabilities !== false && attributeOf('capabilities', capabilities(registry, pkcs7)),
      this.#options.algorithmProtection !== false &&
        algorithmProtectionAttribute({ digest: this.digestIdentifier, algorithm: this.#algorithm }),
      cades && signingCertificateAttribute(registry, [this.#signer.certificate], this.digest),
    ].filter((item) => typeof item === 'object');
    return [...usual.filter(({ oid }) => !attributes.some((own) => own.oid === oid)), ...attributes];
  }

  /** Returns the encoded SignerInfo. `content` is the whole of it, where that is in memory. */
  async sign(hash: Uint8Array, content: Uint8Array | undefined): Promise<Uint8Array> {
    const { key } = this.#signer;
    const { engine, signal } = this.#options;
    const signedAttributes = this.isDirect
      ? undefined
      : toAttributeSet([...this.#attributes, attributeOf('messageDigest', der.octets(hash))]);
    const whole = signedAttributes?.covered ?? content;
    const signature = await (whole
      ? key.sign(this.#params, whole, { engine, signal })
      : key.signDigest(this.#params, hash, { engine, signal }));
    const token = await this.#stamp?.({ data: signature });
    return signerInfo.write({
      version: this.id.type === 'keyId' ? 3 : 1,
      id: this.id,
      digest: this.digestIdentifier,
      signedAttributes,
      algorithm: this.#algorithm,
      signature,
      unsignedAttributes: token && toAttributeSet([attributeOf('timestampToken', token.der)]),
    });
  }
}
