import type { EngineKeyTypes } from './data.ts';

export interface PssParams {
  readonly scheme: 'rsa-pss';
  readonly digest: string;
  /** `digest` by default. */
  readonly mgfDigest?: string;
  /** `'digest'` by default. `'auto'` accepts any length when verifying, and is `'max'` when signing. */
  readonly saltLength?: number | 'digest' | 'max' | 'auto';
}

export interface Sm2Params {
  readonly scheme: 'sm2';
  readonly digest: string;
  /** The signer's distinguishing identifier. By default `1234567812345678`, as GM/T 0009 says. */
  readonly id?: Uint8Array;
}

/**
 * ECDSA, DSA and SM2 signatures are DER by default, as X.509, CMS and TLS carry them.
 * Except with PSS, `signDigest` and `verifyDigest` take the digest `'none'`: bytes of any length, used as they are.
 */
export type SignatureParams =
  | {
      readonly scheme: 'rsa-pkcs1' | 'rsa-x931' | 'ecdsa' | 'dsa';
      readonly digest: string;
      /** For ECDSA and DSA, as in Node: `'ieee-p1363'` is r ‖ s, which JWS and WebCrypto use. Engines never see it. */
      readonly dsaEncoding?: 'der' | 'ieee-p1363';
      /** For ECDSA and DSA: takes the nonce from the key and the digest alone (RFC 6979). The key must be in memory. */
      readonly deterministic?: boolean;
    }
  | PssParams
  | { readonly scheme: 'eddsa' }
  | { readonly scheme: 'ml-dsa'; readonly context?: Uint8Array }
  // oxlint-disable-next-line typescript/no-redundant-type-constituents -- engines fill the interface
  | { readonly scheme: 'slh-dsa' | EngineKeyTypes[keyof EngineKeyTypes]; readonly context?: Uint8Array }
  | Sm2Params;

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
