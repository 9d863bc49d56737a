// What an engine supplies for public-key algorithms. Every operation is optional: core hashes and pads to reach the
// most specific one that the engine has, and hands over canonical digest names with the defaults filled in.

import type { Bytes } from '../bytes/data.ts';
import type { KeySpec, PrivateKeyData, PrivateKeyInput, PublicKeyData } from '../keys/data.ts';
import type { EncryptionParams, Scheme, SchemeParams, SignatureParams } from '../keys/schemes.ts';
import type { Registry } from '../registry/registry.ts';
import type { ObjectStore } from './object-store.ts';

export type Awaitable<T> = T | Promise<T>;

export interface OperationContext {
  readonly signal?: AbortSignal;
}

export interface GenerationContext extends OperationContext {
  /** Called as a search for primes goes on. */
  readonly onProgress?: (event: 'candidate' | 'round' | 'prime') => void;
}

export interface Encapsulation {
  readonly ciphertext: Bytes;
  readonly sharedSecret: Bytes;
}

export interface PublicOperations {
  /** Narrows the operations below to some parameters. Without it, they take all that suit the key. */
  supports?(operation: 'verify' | 'verifyDigest' | 'encrypt', params: SchemeParams): boolean;
  verify?(
    params: SignatureParams,
    message: Uint8Array,
    signature: Uint8Array,
    context: OperationContext,
  ): Awaitable<boolean>;
  verifyDigest?(
    params: SignatureParams,
    digest: Uint8Array,
    signature: Uint8Array,
    context: OperationContext,
  ): Awaitable<boolean>;
  encrypt?(params: EncryptionParams, plaintext: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  /** The bare RSA permutation. Input and output are as long as the modulus, and the input is below it. */
  raw?(block: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  encapsulate?(context: OperationContext): Awaitable<Encapsulation>;
}

export interface PrivateOperations {
  /** Narrows the operations below to some parameters. Without it, they take all that suit the key. */
  supports?(operation: 'sign' | 'signDigest' | 'decrypt' | 'raw', params: SchemeParams): boolean;
  sign?(params: SignatureParams, message: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  signDigest?(params: SignatureParams, digest: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  /**
   * For deterministic ECDSA and DSA: signs with the nonce that core gives, which is from 1 to the order - 1. Returns
   * nothing if r or s would be zero.
   */
  signWithNonce?(digest: Uint8Array, nonce: bigint): Awaitable<Uint8Array | undefined>;
  decrypt?(params: EncryptionParams, ciphertext: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  /** The bare RSA permutation, which the engine blinds and checks. Lengths are as in {@link PublicOperations.raw}. */
  raw?(block: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  /** The peer has this key's type and parameters. The secret keeps its leading zeros. */
  derive?(peer: PublicKeyData, context: OperationContext): Awaitable<Uint8Array>;
  decapsulate?(ciphertext: Uint8Array, context: OperationContext): Awaitable<Uint8Array>;
  destroy?(): void;
}

/** Exponentiation modulo one odd number. Bases are below it. */
export interface Modulus {
  /** For secrets. `exponentBits` is a public bound on the exponent's size. */
  pow(base: bigint, exponent: bigint, exponentBits: number): bigint;
  /** May take a time that depends on the exponent. */
  powPublic?(base: bigint, exponent: bigint): bigint;
}

/** All that core needs from an engine to build RSA, DSA, DH and prime searches. */
export interface ModularArithmetic {
  random(output: Uint8Array): void;
  /** Returns nothing to decline a size. */
  modulus(value: bigint): Modulus | undefined;
}

/** One algorithm for software keys. Core imports a key once per engine, and keeps the operations. */
export interface KeyImplementation {
  /** Each of these four may return nothing, to decline a size or form that the engine cannot handle. */
  importPublic?(data: PublicKeyData): Awaitable<PublicOperations | undefined>;
  importPrivate?(data: PrivateKeyData): Awaitable<PrivateOperations | undefined>;
  /** Computes the public half, and whatever else is missing, from the secret. */
  complete?(input: PrivateKeyInput): Awaitable<PrivateKeyData | undefined>;
  generate?(spec: KeySpec, context: GenerationContext): Awaitable<PrivateKeyData | undefined>;
  /** For RSA, DSA and DH: what parameter generation and key checks compute with. */
  arithmetic?(): Awaitable<ModularArithmetic | undefined>;
}

/** A private key that stays where it is: in a token, a browser's key store or a remote service. */
export interface HeldKey {
  readonly publicKey: PublicKeyData;
  readonly schemes: readonly Scheme[];
  readonly operations: PrivateOperations;
  /** Set where `publicKey` is the caller's and not the store's. The key is then used once, to check that it fits. */
  readonly publicKeyAssumed?: boolean;
}

export type Password = string | Uint8Array;

/** A password, or a function that is called only if one is needed, with a description of what it is for. */
export type PasswordSource = Password | ((purpose: string) => Awaitable<Password>);

export interface KeyStoreOptions extends OperationContext {
  readonly pin?: PasswordSource;
  /** The public half of the key to be loaded, as from its certificate, for a store that lacks it. */
  readonly publicKey?: PublicKeyData;
}

/** What a key store is given. */
export interface KeyStoreContext extends KeyStoreOptions {
  /** The registry that asks, for a store that must hash. Core always gives it. */
  readonly registry?: Registry;
}

/** Keys that an engine finds by URI. */
export interface KeyStore {
  /** The URI scheme without its colon, such as `pkcs11`. */
  readonly scheme: string;
  loadKey(uri: string, options: KeyStoreContext): Promise<HeldKey>;
  loadPublicKey?(uri: string, options: KeyStoreContext): Promise<PublicKeyData>;
  /** Returns DER. With `single`, a URI that matches several is an error. */
  loadCertificates?(uri: string, options: KeyStoreOptions & { readonly single?: boolean }): Promise<Uint8Array[]>;
  generateKey?(uri: string, spec: KeySpec, options: KeyStoreContext): Promise<HeldKey>;
  readonly objects?: ObjectStore;
}
