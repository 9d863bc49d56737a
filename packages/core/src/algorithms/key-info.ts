// What a registry knows of key types and curves. Lengths are in bytes.

import type { Scheme } from '../keys/schemes.ts';
import type { PlainInfo } from './info.ts';

/** A TLS SignatureScheme (RFC 8446 section 4.2.3) that names one key type or curve. */
export interface TlsSignatureInfo {
  readonly code: number;
  /** As the IANA registry has it. */
  readonly name: string;
}

/** The numbers by which TLS knows a key type or curve. */
export interface TlsKeyInfo {
  /** The NamedGroup. */
  readonly group?: number;
  /** The NamedGroup in TLS 1.3, where it differs. `false` for a group that TLS 1.3 has dropped. */
  readonly group13?: number | false;
  readonly signature?: TlsSignatureInfo;
}

interface DescribedKey extends PlainInfo<'key'> {
  readonly oid: string;
  /** Identifiers that are read but never written. */
  readonly otherOids?: readonly string[];
  readonly schemes: readonly (Scheme | (string & {}))[];
  /** The row of an engine's `keys` table that serves it, where that is not `name`. */
  readonly servedBy?: string;
  /** The `kty` of a JSON Web Key, and its `crv` or, for `AKP`, its `alg`. */
  readonly jwk?: { readonly kty: 'RSA' | 'EC' | 'OKP' | 'AKP'; readonly name?: string };
  readonly tls?: TlsKeyInfo;
}

/** A key type whose size and strength vary from key to key: RSA, DSA and DH. */
export interface IntegerKeyInfo extends DescribedKey {
  readonly form: 'rsa' | 'finite-field';
}

interface SizedKey extends DescribedKey {
  /** The size that OpenSSL reports. For a curve, that of its order. */
  readonly bits: number;
  /** Bits of security, as SP 800-57 part 1 counts them. */
  readonly strength: number;
}

/** y² = x³ + ax + b over the integers modulo p, with a base point (gx, gy) of prime order n. */
export interface CurveEquation {
  readonly p: bigint;
  readonly a: bigint;
  readonly b: bigint;
  readonly gx: bigint;
  readonly gy: bigint;
  readonly n: bigint;
  readonly cofactor: bigint;
}

/** A curve for keys of type `ec`. `primeCurve` of `@cipherbay/core/engine` makes one. */
export interface CurveInfo extends SizedKey, CurveEquation {
  readonly form: 'curve';
  /** Of a coordinate. */
  readonly size: number;
  /** What its signatures hash with by default. */
  readonly digest: string;
  /** In hex: what the equation was derived from, which explicit parameters carry. */
  readonly seed?: string;
}

/** A curve whose keys can be read, shown and written, but not used. */
export interface OpaqueCurveInfo extends Omit<SizedKey, 'oid'> {
  readonly form: 'opaque-curve';
  readonly oid?: string;
  /** The DER of the explicit parameters, for a curve that has no name. */
  readonly parameters?: Uint8Array;
}

/**
 * A key type whose halves are strings of bytes. With `octets`, a private key is `{ privateKey }`. With `seeded`, it is
 * `{ seed, expanded }`, and is stored as RFC 9881 stores ML-DSA's.
 */
export interface ByteKeyInfo extends SizedKey {
  readonly form: 'octets' | 'seeded';
  /** What its one scheme is for. A signature covers the whole message, and goes by the key's own OID. */
  readonly purpose: 'signatures' | 'key agreement' | 'key encapsulation';
  readonly sizes: {
    readonly publicKey: number;
    readonly privateKey: number;
    /** Of a signature, a ciphertext or an agreed secret. */
    readonly output: number;
    readonly seed?: number;
  };
  /** PKCS#8 holds the private key's bytes as they are, and not in an OCTET STRING of their own (RFC 8410). */
  readonly barePrivateKey?: boolean;
  /** The longest context string that a signature takes. Without this, it takes none. */
  readonly maxContext?: number;
  /** The digest of the content that CMS signs with it. `sha512` by default. */
  readonly cmsDigest?: string;
}

/** The description of a key type or a curve. */
export type KeyInfo = IntegerKeyInfo | CurveInfo | OpaqueCurveInfo | ByteKeyInfo;
