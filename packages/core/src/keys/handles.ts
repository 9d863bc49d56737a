import type { Encapsulation, OperationContext } from '../engine/public-key.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { KeyType, PrivateKeyData, PublicKeyData } from './data.ts';
import type { EncryptionParams, Scheme, SchemeParams, SignatureParams } from './schemes.ts';

export interface KeyOperationOptions extends EngineChoice, OperationContext {}

export interface RecoveryOptions extends KeyOperationOptions {
  /** `'rsa-pkcs1'` by default. */
  readonly scheme?: 'rsa-pkcs1' | 'rsa-x931';
  /** The data is a digest of this kind, and the signature says so. */
  readonly digest?: string;
}

export interface Signer {
  update(data: Uint8Array): this;
  final(): Promise<Uint8Array>;
}

export interface Verifier {
  update(data: Uint8Array): this;
  final(signature: Uint8Array): Promise<boolean>;
}

/**
 * A public key. Verification resolves to `false` for any wrong or malformed signature.
 * The key's own values are checked at first use, and bad ones reject with `ERR_INVALID_KEY`.
 */
export interface PublicKey {
  readonly type: KeyType;
  /** The size that OpenSSL reports: of the modulus, or of the curve's order. */
  readonly bits: number;
  readonly data: PublicKeyData;
  readonly schemes: readonly Scheme[];
  equals(other: PublicKey): boolean;
  verify(
    params: SignatureParams,
    message: Uint8Array,
    signature: Uint8Array,
    options?: KeyOperationOptions,
  ): Promise<boolean>;
  verifyDigest(
    params: SignatureParams,
    digest: Uint8Array,
    signature: Uint8Array,
    options?: KeyOperationOptions,
  ): Promise<boolean>;
  /** Streams the message. Schemes that need all of it at once (EdDSA, ML-DSA) hold it in memory. */
  createVerifier(params: SignatureParams, options?: KeyOperationOptions): Verifier;
  /** Returns the data inside a signature that {@link PrivateKey.signRecoverable} made. */
  recover(signature: Uint8Array, options?: RecoveryOptions): Promise<Uint8Array>;
  encrypt(params: EncryptionParams, plaintext: Uint8Array, options?: KeyOperationOptions): Promise<Uint8Array>;
  encapsulate(options?: KeyOperationOptions): Promise<Encapsulation>;
  /** Rejects with `ERR_INVALID_KEY`, naming the check that failed. */
  check(options?: KeyOperationOptions): Promise<void>;
  /** The id of the engine that serves this scheme. */
  engineFor(params: SchemeParams, options?: KeyOperationOptions): Promise<string>;
}

/** A private key, wherever it lives. It may gain members, so make one of your own with `externalKey`. */
export interface PrivateKey {
  readonly type: KeyType;
  readonly publicKey: PublicKey;
  readonly schemes: readonly Scheme[];
  readonly exportable: boolean;
  /** Whether the key can do a scheme with these very parameters: its size, restrictions and holder all count. */
  supports(params: SchemeParams): boolean;
  sign(params: SignatureParams, message: Uint8Array, options?: KeyOperationOptions): Promise<Uint8Array>;
  signDigest(params: SignatureParams, digest: Uint8Array, options?: KeyOperationOptions): Promise<Uint8Array>;
  /** Streams the message. Schemes and signers that need all of it at once hold it in memory. */
  createSigner(params: SignatureParams, options?: KeyOperationOptions): Signer;
  /** RSA signature padding around the data itself, which {@link PublicKey.recover} gets back. */
  signRecoverable(data: Uint8Array, options?: RecoveryOptions): Promise<Uint8Array>;
  decrypt(params: EncryptionParams, ciphertext: Uint8Array, options?: KeyOperationOptions): Promise<Uint8Array>;
  /** DH and ECDH. The secret has a fixed length, leading zeros included. */
  derive(peer: PublicKey, options?: KeyOperationOptions): Promise<Uint8Array>;
  decapsulate(ciphertext: Uint8Array, options?: KeyOperationOptions): Promise<Uint8Array>;
  /** Rejects with `ERR_INVALID_KEY`, naming the check that failed. */
  check(options?: KeyOperationOptions): Promise<void>;
  /** The id of the engine that serves this scheme. */
  engineFor(params: SchemeParams, options?: KeyOperationOptions): Promise<string>;
  /** Throws `ERR_NOT_EXPORTABLE` for a key that stays with its holder. */
  export(): PrivateKeyData;
  /** Wipes what can be wiped. The key cannot be used afterwards. */
  destroy(): void;
}
