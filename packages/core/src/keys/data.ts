// Software keys as plain values: what formats read and write, and what engines compute with.

import type { KeyInfo } from '../algorithms/key-info.ts';

/**
 * The key types that engines bring, each with its scheme. An engine in TypeScript adds its own.
 *
 * @example
 * declare module '@cipherbay/core/keys' {
 *   interface EngineKeyTypes {
 *     'falcon-512': 'falcon';
 *   }
 * }
 */
export interface EngineKeyTypes {}

/** The name of a curve in the registry's catalogue. */
export type Curve = 'p-256' | 'p-384' | 'p-521' | 'secp256k1' | (string & {});
// oxlint-disable-next-line typescript/no-redundant-type-constituents -- engines fill the interface
export type OctetKeyType = 'ed25519' | 'ed448' | 'x25519' | 'x448' | `slh-dsa-${string}` | keyof EngineKeyTypes;
export type LatticeKeyType = `ml-kem-${512 | 768 | 1024}` | `ml-dsa-${44 | 65 | 87}`;

export interface Described {
  /** Core sets this where the type or the curve is not built in. `describeKey` works for every key. */
  readonly description?: KeyInfo;
}

/** What an RSA-PSS key is limited to, RFC 4055 section 3.1. */
export interface PssRestrictions {
  readonly digest: string;
  readonly mgfDigest: string;
  readonly minSaltLength: number;
}

export interface RsaPublicData {
  readonly type: 'rsa' | 'rsa-pss';
  readonly n: bigint;
  readonly e: bigint;
  readonly restrictions?: PssRestrictions;
}

/** The third and later primes of a multi-prime key, RFC 8017 section 3.2. */
export interface RsaOtherPrime {
  readonly prime: bigint;
  readonly exponent: bigint;
  readonly coefficient: bigint;
}

export interface RsaPrivateData extends RsaPublicData {
  readonly d: bigint;
  readonly p: bigint;
  readonly q: bigint;
  readonly dp: bigint;
  readonly dq: bigint;
  readonly qInv: bigint;
  readonly otherPrimes?: readonly RsaOtherPrime[];
}

export interface DsaParameters {
  readonly p: bigint;
  readonly q: bigint;
  readonly g: bigint;
}

export interface DhParameters {
  readonly p: bigint;
  readonly g: bigint;
  /** The order of `g`, where it is known. */
  readonly q?: bigint;
  /** The size of private values in bits, PKCS#3. */
  readonly privateLength?: number;
}

export interface DsaPublicData {
  readonly type: 'dsa';
  readonly parameters: DsaParameters;
  readonly y: bigint;
}

export interface DsaPrivateData extends DsaPublicData {
  readonly x: bigint;
}

export interface DhPublicData {
  /** `dhx` is the X9.42 form, whose encoding carries `q`. */
  readonly type: 'dh' | 'dhx';
  readonly parameters: DhParameters;
  readonly y: bigint;
}

export interface DhPrivateData extends DhPublicData {
  readonly x: bigint;
}

/** How a file gives an EC key. It has no bearing on the arithmetic, and is kept so that a key is written as it came. */
export interface EcEncoding {
  readonly pointForm?: 'uncompressed' | 'compressed' | 'hybrid';
  /** The curve's parameters instead of its name. */
  readonly explicit?: boolean;
  /** Explicit parameters without their seed. */
  readonly omitSeed?: boolean;
  /** A private key without its public point. */
  readonly omitPublicKey?: boolean;
}

export interface EcPublicData extends Described {
  readonly type: 'ec';
  readonly curve: Curve;
  /**
   * SEC 1 section 2.3.3. It may be compressed; engines are always given it uncompressed. It is empty if the
   * file lacked it, and the curve cannot be computed with.
   */
  readonly point: Uint8Array;
  readonly encoding?: EcEncoding;
}

export interface EcPrivateData extends EcPublicData {
  /** Big-endian, as long as the curve's order. */
  readonly scalar: Uint8Array;
}

export interface OctetPublicData extends Described {
  readonly type: OctetKeyType;
  readonly publicKey: Uint8Array;
}

export interface OctetPrivateData extends OctetPublicData {
  readonly privateKey: Uint8Array;
}

export interface LatticePublicData extends Described {
  readonly type: LatticeKeyType;
  readonly publicKey: Uint8Array;
}

export interface LatticePrivateData extends LatticePublicData {
  /** Absent when the key came in its expanded form only. */
  readonly seed?: Uint8Array;
  readonly expanded: Uint8Array;
}

export type PublicKeyData =
  | RsaPublicData
  | DsaPublicData
  | DhPublicData
  | EcPublicData
  | OctetPublicData
  | LatticePublicData;
export type PrivateKeyData =
  | RsaPrivateData
  | DsaPrivateData
  | DhPrivateData
  | EcPrivateData
  | OctetPrivateData
  | LatticePrivateData;

export type KeyType = PublicKeyData['type'];

type Optional<Data, Field extends keyof Data> = Omit<Data, Field> & Partial<Pick<Data, Field>>;

/** A private key as files hold it: whatever can be computed from the secret may be missing. */
export type PrivateKeyInput =
  | RsaPrivateData
  | Optional<DsaPrivateData, 'y'>
  | Optional<DhPrivateData, 'y'>
  | Optional<EcPrivateData, 'point'>
  | Optional<OctetPrivateData, 'publicKey'>
  | Optional<LatticePrivateData, 'publicKey' | 'expanded'>;

/** What to generate. */
export type KeySpec =
  | {
      readonly type: 'rsa' | 'rsa-pss';
      /** 2048 by default. */
      readonly bits?: number;
      /** 65537 by default. */
      readonly exponent?: bigint;
      /** 2 by default. */
      readonly primes?: number;
      readonly restrictions?: PssRestrictions;
    }
  | { readonly type: 'dsa'; readonly parameters: DsaParameters }
  | { readonly type: 'dh' | 'dhx'; readonly parameters: DhParameters }
  | { readonly type: 'ec'; readonly curve: Curve; readonly encoding?: EcEncoding; readonly description?: KeyInfo }
  | { readonly type: OctetKeyType | LatticeKeyType; readonly description?: KeyInfo };
