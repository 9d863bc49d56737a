// What an engine supplies for symmetric algorithms. Core checks every length and refuses a finished state before it
// calls these. An implementation leaves its inputs unchanged, keeps no reference to them, and returns memory of its own.

import type { DigestInfo } from '../algorithms/info.ts';
import type { OperationContext } from './public-key.ts';

export type Direction = 'encrypt' | 'decrypt';

export interface DigestState {
  update(data: Uint8Array): void;
  /** `length` is the digest's size, except for an XOF. */
  final(length: number): Uint8Array;
  clone(): DigestState;
}

export interface MacState {
  update(data: Uint8Array): void;
  final(): Uint8Array;
}

/** A MAC with its key set up. */
export interface KeyedMacImplementation {
  create(): MacState;
  compute?(data: Uint8Array): Uint8Array;
  wipe?(): void;
}

/** Only `create` is needed. Core builds the rest from it where the engine has no faster way. */
export interface DigestImplementation {
  create(): DigestState;
  hash?(data: Uint8Array, length: number): Uint8Array;
  hmac?(key: Uint8Array): KeyedMacImplementation;
  pbkdf2?(password: Uint8Array, salt: Uint8Array, iterations: number, length: number): Uint8Array;
  /** PBKDF2 on another thread. Without it, core computes in slices on this one. */
  pbkdf2Async?(password: Uint8Array, salt: Uint8Array, iterations: number, length: number): Promise<Uint8Array>;
}

export interface CipherKeyOptions {
  /** RC2's effective key size (RFC 2268). The default is the key's own size. */
  readonly effectiveKeyBits?: number;
}

/** A key schedule. Both calls take one or more whole blocks, and `output` may be `input`. */
export interface BlockCipherKey {
  encrypt(input: Uint8Array, output: Uint8Array): void;
  decrypt(input: Uint8Array, output: Uint8Array): void;
  wipe?(): void;
}

/** A bare block cipher. Core builds every mode, AEAD and MAC of it that the engine does not offer whole. */
export interface BlockCipherImplementation {
  withKey(key: Uint8Array, options: CipherKeyOptions): BlockCipherKey;
}

export interface CipherState {
  /** Returns as many bytes as it is given. ECB and CBC get whole blocks only: core buffers and pads. */
  update(data: Uint8Array): Uint8Array;
  wipe?(): void;
}

/** A stream cipher, or a block cipher together with its mode. */
export interface CipherImplementation {
  create(direction: Direction, key: Uint8Array, iv: Uint8Array, options: CipherKeyOptions): CipherState;
}

export interface SealState {
  /** Returns as many bytes as it is given. */
  update(plaintext: Uint8Array): Uint8Array;
  /** Returns the tag. */
  final(): Uint8Array;
}

export interface OpenState {
  /** Returns as many bytes as it is given. */
  update(ciphertext: Uint8Array): Uint8Array;
  /** Says whether the tag is right. */
  final(tag: Uint8Array): boolean;
}

export interface AeadKeyImplementation {
  /** Returns the ciphertext followed by the tag. */
  seal(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array;
  /** Returns nothing when the tag is wrong. */
  open(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number): Uint8Array | undefined;
  /**
   * `seal`, into an `output` of just the right length. That starts where `plaintext` does, or shares no memory with
   * it. `nonce` and `aad` are read before anything is written. Without this, core copies what `seal` returns.
   */
  sealInto?(nonce: Uint8Array, plaintext: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): void;
  /** `open`, likewise. When the tag is wrong it returns `false`, and leaves `output` all zeros. */
  openInto?(nonce: Uint8Array, sealed: Uint8Array, aad: Uint8Array, tagLength: number, output: Uint8Array): boolean;
  /** Without these two, core streams by another route. `length` is the plaintext's, and is always given to CCM. */
  createSealer?(nonce: Uint8Array, aad: Uint8Array, tagLength: number, length?: number): SealState;
  createOpener?(nonce: Uint8Array, aad: Uint8Array, tagLength: number, length?: number): OpenState;
  wipe?(): void;
}

export interface AeadImplementation {
  withKey(key: Uint8Array): AeadKeyImplementation;
}

export interface MacOptions {
  /** The tag length, for a MAC that lets it vary. */
  readonly size?: number;
  /** A customisation string, for a MAC that has one. */
  readonly custom?: Uint8Array;
  readonly salt?: Uint8Array;
  /** Makes KMAC's output independent of its length (KMACXOF). */
  readonly xof?: boolean;
  /** SipHash's rounds for each word, and at the end. The defaults are 2 and 4. */
  readonly compressionRounds?: number;
  readonly finalRounds?: number;
}

/** A MAC that is not built on another algorithm, such as Poly1305. */
export interface MacImplementation {
  withKey(key: Uint8Array, options: MacOptions): KeyedMacImplementation;
}

/** Every parameter of a KDF's description, checked, and with its default in place. */
export type KdfValues = Readonly<Record<string, Uint8Array | number | DigestInfo>>;

export interface KdfImplementation {
  derive(values: KdfValues, length: number): Uint8Array;
  /** `false` passes a call on to the next engine. */
  accepts?(values: KdfValues): boolean;
  /** The same without blocking the event loop, for a KDF that is costly. The values stay valid until it settles. */
  deriveAsync?(values: KdfValues, length: number, context: OperationContext): Promise<Uint8Array>;
}

export interface ScryptCost {
  readonly N: number;
  readonly r: number;
  readonly p: number;
}

export type ScryptImplementation = (
  password: Uint8Array,
  salt: Uint8Array,
  cost: ScryptCost,
  length: number,
) => Uint8Array;

/** The core of traditional crypt(3): a zero block through 25 rounds of DES, altered by a 12-bit salt. */
export type DesCryptImplementation = (key: Uint8Array, salt: number) => Uint8Array;
