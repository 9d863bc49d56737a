import { type Bytes, CipherbayError } from '@cipherbay/core';
import { type AlgorithmIdentifier, algorithmIdentifier, type Asn1Element, parseAsn1, Tag } from '@cipherbay/core/asn1';
import { equalBytes } from '@cipherbay/core/bytes';
import { checkArgument, checkOptions } from '@cipherbay/core/internal';
import type { KeyOperationOptions, PublicKey, SignatureParams } from '@cipherbay/core/keys';
import { decodeSignatureAlgorithm } from '@cipherbay/core/keys/formats';

export interface SignatureOptions extends KeyOperationOptions {
  /** Accepts MD5, SHA-1 and the like, with which signatures can be forged. */
  readonly unsafeAllowWeakDigest?: boolean;
}

export interface VerifySignatureOptions extends SignatureOptions {
  /** An SM2 signer's identifier. Without it, the standard's is tried, and then the empty one of OpenSSL 3. */
  readonly sm2Id?: Uint8Array;
}

/** Verifies by the parameters of an AlgorithmIdentifier, which leave an SM2 signer's identifier unsaid. */
export async function verifyAsNamed(
  key: PublicKey,
  params: SignatureParams,
  message: Uint8Array,
  signature: Uint8Array,
  options: VerifySignatureOptions,
): Promise<boolean> {
  if (params.scheme !== 'sm2') return key.verify(params, message, signature, options);
  const holdsFor = (id?: Uint8Array): Promise<boolean> => key.verify({ ...params, id }, message, signature, options);
  return (await holdsFor(options.sm2Id)) || (!options.sm2Id && holdsFor(new Uint8Array(0)));
}

const WEAK_DIGESTS = new Set(['md2', 'md4', 'md5', 'md5-sha1', 'mdc2', 'ripemd160', 'sha', 'sha1']);

export const isWeakDigest = (digest: string): boolean => WEAK_DIGESTS.has(digest);

/** Throws `ERR_INSECURE` unless the digest resists collisions or the caller has opted in. */
export function checkDigest(params: SignatureParams, { unsafeAllowWeakDigest }: SignatureOptions): void {
  if (unsafeAllowWeakDigest || !('digest' in params) || !isWeakDigest(params.digest)) return;
  const remedy = 'use sha256, or pass unsafeAllowWeakDigest';
  throw new CipherbayError('ERR_INSECURE', `signatures with ${params.digest} can be forged; ${remedy}`);
}

/** What certificates, requests and CRLs share: signed content, an algorithm and a signature. */
export abstract class Signed {
  /** The bytes that were read, not a copy. They must not change afterwards. */
  readonly der: Bytes;
  protected readonly content: Asn1Element;
  readonly #algorithm: Asn1Element;
  readonly #signature: Asn1Element;

  protected constructor(der: Uint8Array, name: string) {
    const fields = parseAsn1(der, { name }).expect(Tag.SEQUENCE).open();
    this.der = der;
    this.content = fields.next(undefined, Tag.SEQUENCE);
    this.#algorithm = fields.next('signatureAlgorithm', Tag.SEQUENCE);
    this.#signature = fields.last('signature', Tag.BIT_STRING);
  }

  /** The copy of the algorithm that the signature covers, where the format has one. */
  protected abstract get signedAlgorithm(): Asn1Element | undefined;

  /** The part that is signed, as it was received. */
  get signedBytes(): Bytes {
    return this.content.bytes;
  }

  get signatureAlgorithm(): AlgorithmIdentifier {
    return algorithmIdentifier.read(this.#algorithm);
  }

  /** The algorithm named inside the signed part. It equals {@link signatureAlgorithm} unless someone tampered. */
  get innerSignatureAlgorithm(): AlgorithmIdentifier {
    return algorithmIdentifier.read(this.signedAlgorithm ?? this.#algorithm);
  }

  /** The scheme and digest of the signature. An unknown algorithm is `ERR_UNSUPPORTED`. */
  get signatureParams(): SignatureParams {
    return decodeSignatureAlgorithm(this.signatureAlgorithm);
  }

  get signature(): Bytes {
    return this.#signature.bitString().bytes;
  }

  /** Whether `key` made the signature. That alone does not make the object trusted. */
  async isSignedBy(key: PublicKey, options: VerifySignatureOptions = {}): Promise<boolean> {
    checkOptions(options, { sm2Id: 'bytes', unsafeAllowWeakDigest: 'boolean' });
    checkArgument(key, 'key', 'public key');
    // RFC 5280 section 4.1.1.2. Nothing signs the outer algorithm or the count of unused bits.
    if (this.signedAlgorithm && !equalBytes(this.signedAlgorithm.bytes, this.#algorithm.bytes)) return false;
    if (this.#signature.bitString().unusedBits > 0) return false;
    try {
      const params = decodeSignatureAlgorithm(this.signatureAlgorithm, { key: key.data });
      checkDigest(params, options);
      return await verifyAsNamed(key, params, this.signedBytes, this.signature, options);
    } catch (error) {
      if (error instanceof CipherbayError && ['ERR_KEY_MISMATCH', 'ERR_KEY_USAGE'].includes(error.code)) return false;
      throw error;
    }
  }

  /** Whether the two have the same encoding. */
  equals(other: Signed): boolean {
    checkArgument(other, 'other', Signed);
    return this === other || equalBytes(this.der, other.der);
  }
}
