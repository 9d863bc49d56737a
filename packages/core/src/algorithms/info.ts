import type { KdfValues, MacOptions } from '../engine/symmetric.ts';
import type { KeyInfo } from './key-info.ts';

/** The groups for which a default engine can be set at once. */
export const algorithmClasses = [
  'digests',
  'ciphers',
  'macs',
  'kdfs',
  'random',
  'rsa',
  'dsa',
  'dh',
  'ec',
  'ml-kem',
  'ml-dsa',
  'slh-dsa',
  'other-keys',
] as const;

export type AlgorithmClass = (typeof algorithmClasses)[number];

interface Named {
  /** Lower case. Engines list their implementations under it. */
  readonly name: string;
  /** As OpenSSL prints it, such as `SHA2-256`. */
  readonly displayName: string;
  readonly aliases: readonly string[];
  readonly oid?: string;
  readonly class: AlgorithmClass;
}

// All lengths are in bytes.

export interface DigestInfo extends Named {
  readonly kind: 'digest';
  /** For an XOF, the default output length. */
  readonly size: number;
  readonly blockSize: number;
  readonly xof?: boolean;
}

export type CipherMode = 'ecb' | 'cbc' | 'cfb' | 'cfb1' | 'cfb8' | 'ofb' | 'ctr' | 'wrap' | 'wrap-pad' | 'stream';

export interface CipherInfo extends Named {
  readonly kind: 'cipher';
  readonly mode: CipherMode;
  /** The block cipher under the mode, as engines list it in `blockCiphers`. */
  readonly primitive?: string;
  readonly keyLength: number;
  /** The shortest and longest key, where the length may vary. */
  readonly keyLengthRange?: readonly [number, number];
  readonly ivLength: number;
  /** What the input is padded to: 1 for a stream cipher or a streaming mode. */
  readonly blockSize: number;
}

export interface AeadInfo extends Named {
  readonly kind: 'aead';
  readonly mode: 'gcm' | 'ccm' | 'poly1305';
  readonly primitive?: string;
  readonly keyLength: number;
  readonly nonceLength: number;
  readonly nonceLengthRange: readonly [number, number];
  readonly tagLength: number;
  readonly tagLengths: readonly number[];
}

/** An algorithm that needs no description beyond its names. */
export interface PlainInfo<Kind extends string> extends Named {
  readonly kind: Kind;
}

export interface MacInfo extends PlainInfo<'mac'> {
  /** The default tag length. For HMAC, CMAC and GMAC it is known once the algorithm under them is. */
  readonly size?: number;
  /** Without this, a key may have any length. */
  readonly keyLengthRange?: readonly [number, number];
  /** The options that it takes, with the range of each one's value, or of its length if it is bytes. */
  readonly options?: Readonly<Partial<Record<keyof MacOptions, readonly [min: number, max: number, step?: number]>>>;
}

/** One input of a KDF. A `digest` is given by name, and reaches the engine as its description. */
export interface KdfParameter {
  readonly type: 'bytes' | 'integer' | 'digest';
  /** The range of an integer, or of the length of bytes. */
  readonly range?: readonly [min: number, max: number];
  /** Without this or `optional`, it must be given. */
  readonly default?: number | string;
  /** Bytes that may be left out, and are then empty. */
  readonly optional?: boolean;
  /** What `-kdfopt` calls it besides, such as OpenSSL's `pass`. */
  readonly aliases?: readonly string[];
}

export interface KdfInfo extends PlainInfo<'kdf'> {
  readonly parameters?: Readonly<Record<string, KdfParameter>>;
  /** The shortest and longest output. */
  readonly lengthRange?: readonly [number, number];
  /** Says what is wrong with values that are each in range, if anything is. */
  problem?(values: KdfValues): string | undefined;
  /** What a call would take: bytes of memory, and a count that its time follows. */
  cost?(values: KdfValues, length: number): { readonly memory?: number; readonly work?: number };
  /** The limits on that cost, where the caller sets none. */
  readonly maxMemory?: number;
  readonly maxWork?: number;
}

export interface InfoByKind {
  digest: DigestInfo;
  cipher: CipherInfo;
  aead: AeadInfo;
  mac: MacInfo;
  kdf: KdfInfo;
  /** One that has only names is listed, but cannot be used. */
  key: KeyInfo | PlainInfo<'key'>;
  random: PlainInfo<'random'>;
}

export type AlgorithmKind = keyof InfoByKind;
export type AlgorithmInfo = InfoByKind[AlgorithmKind];
