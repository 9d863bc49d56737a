export interface PssParams {
  readonly scheme: 'rsa-pss';
  readonly digest: string;
  /** `digest` by default. */
  readonly mgfDigest?: string;
  /** `'digest'` by default. `'auto'` accepts any length when verifying, and is `'max'` when signing. */
  readonly saltLength?: number | 'digest' | 'max' | 'auto';
}

/**
 * ECDSA and DSA signatures are DER by default, as X.509, CMS and TLS carry them.
 * Except with PSS, `signDigest` and `verifyDigest` take the digest `'none'`: bytes of any length, used as they are.
 */
export type SignatureParams =
  | {
      readonly scheme: 'rsa-pkcs1' | 'rsa-x931' | 'ecdsa' | 'dsa';
      readonly digest: string;
      /** For ECDSA and DSA, as in Node: `'ieee-p1363'` is r ‖ s, which JWS and WebCrypto use. Engines never see it. */
      readonly dsaEncoding?: 'der' | 'ieee-p1363';
    }
  | PssParams
  | { readonly scheme: 'eddsa' }
  | { readonly scheme: 'ml-dsa'; readonly context?: Uint8Array };

export interface OaepParams {
  readonly scheme: 'rsa-oaep';
  readonly digest: string;
  /** `digest` by default. */
  readonly mgfDigest?: string;
  readonly label?: Uint8Array;
}

export type EncryptionParams =
  | OaepParams
  | {
      /** Bad padding decrypts to bytes that look random instead of failing (implicit rejection). */
      readonly scheme: 'rsa-pkcs1-encryption';
      /** The length that the protocol expects. Any other is rejected implicitly too, so the result always has it. */
      readonly plaintextLength?: number;
      /** Fails on bad padding. Whoever can submit ciphertexts and see the failures can then decrypt and sign. */
      readonly unsafeExplicitRejection?: boolean;
    }
  | { readonly scheme: 'rsa-raw' };

export type AgreementParams = { readonly scheme: 'dh' | 'ecdh' | 'ml-kem' };

export type SchemeParams = SignatureParams | EncryptionParams | AgreementParams;

/** `ecdh` covers X25519 and X448. */
export type Scheme = SchemeParams['scheme'];
