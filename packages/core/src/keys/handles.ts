import type { Binary, Bytes, Data } from '../bytes/data.ts';
import type { Encapsulation, OperationContext } from '../engine/public-key.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import type { KeyType, PrivateKeyData, PublicKeyData } from './data.ts';
import type { EncryptionParams, Scheme, SchemeParams, SignatureParams } from './schemes.ts';
import type { PublicKeySource } from './sources/types.ts';

export interface KeyOperationOptions extends EngineChoice, OperationContext {}

export interface RecoveryOptions extends KeyOperationOptions {
  /** `'rsa-pkcs1'` by default. */
  readonly scheme?: 'rsa-pkcs1' | 'rsa-x931';
  /** The data is a digest of this kind, and the signature says so. */
  readonly digest?: string;
}

export interface Signer {
  update(data: Data): this;
  final(): Promise<Bytes>;
}

export interface Verifier {
  update(data: Data): this;
  final(signature: Binary): Promise<boolean>;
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
  /** Verifies what {@link PrivateKey.sign} made with no parameters. */
  verify(message: Data, signature: Binary, options?: KeyOperationOptions): Promise<boolean>;
  verify(params: SignatureParams, message: Data, signature: Binary, options?: KeyOperationOptions): Promise<boolean>;
  verifyDigest(
    params: SignatureParams,
    digest: Binary,
    signature: Binary,
    options?: KeyOperationOptions,
  ): Promise<boolean>;
  /** Streams the message. Schemes that need all of it at once (EdDSA, ML-DSA) hold it in memory. */
  createVerifier(params: SignatureParams, options?: KeyOperationOptions): Verifier;
  /** Returns the data inside a signature that {@link PrivateKey.signRecoverable} made. */
  recover(signature: Binary, options?: RecoveryOptions): Promise<Bytes>;
  encrypt(params: EncryptionParams, plaintext: Data, options?: KeyOperationOptions): Promise<Bytes>;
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
  /** Signs as is usual for the type of key: PKCS#1 v1.5 or DSA with SHA-256, ECDSA with its curve's digest, or the only way. */
  sign(message: Data, options?: KeyOperationOptions): Promise<Bytes>;
  sign(params: SignatureParams, message: Data, options?: KeyOperationOptions): Promise<Bytes>;
  signDigest(params: SignatureParams, digest: Binary, options?: KeyOperationOptions): Promise<Bytes>;
  /** Streams the message. Schemes and signers that need all of it at once hold it in memory. */
  createSigner(params: SignatureParams, options?: KeyOperationOptions): Signer;
  /** RSA signature padding around the data itself, which {@link PublicKey.recover} gets back. */
  signRecoverable(data: Data, options?: RecoveryOptions): Promise<Bytes>;
  decrypt(params: EncryptionParams, ciphertext: Binary, options?: KeyOperationOptions): Promise<Bytes>;
  /** DH and ECDH. The secret has a fixed length, leading zeros included. */
  derive(peer: PublicKeySource, options?: KeyOperationOptions): Promise<Bytes>;
  decapsulate(ciphertext: Binary, options?: KeyOperationOptions): Promise<Bytes>;
  /** Rejects with `ERR_INVALID_KEY`, naming the check that failed. */
  check(options?: KeyOperationOptions): Promise<void>;
  /** The id of the engine that serves this scheme. */
  engineFor(params: SchemeParams, options?: KeyOperationOptions): Promise<string>;
  /** Throws `ERR_NOT_EXPORTABLE` for a key that stays with its holder. */
  export(): PrivateKeyData;
  /** Wipes what can be wiped. The key cannot be used afterwards. */
  destroy(): void;
}
