// What an engine tells the conformance suite about algorithms that the suite has no answers for. Bytes are in hex.

import type { KdfParameters } from '../symmetric/named-kdf.ts';

/** One key pair, and results with it from a standard or another implementation. */
export interface KeyAnswers {
  /** A curve's scalar, the seed of a `seeded` type, or else the private key. */
  readonly secret: string;
  /** For a curve, the uncompressed point. */
  readonly publicKey: string;
  /** A signature of `message`. On a curve it is DER, over the curve's default digest. */
  readonly signature?: string;
  readonly message?: string;
  /** The public key with which the key agrees on `sharedSecret`. */
  readonly peer?: string;
  /** What the key decapsulates to `sharedSecret`. */
  readonly ciphertext?: string;
  readonly sharedSecret?: string;
}

type Cases<Case> = Readonly<Partial<Record<string, readonly (Case & { readonly output: string })[]>>>;

/**
 * Known answers, under their algorithms' canonical names.
 *
 * @example
 * const answers = { digests: { 'my-hash': [{ input: '616263', output: '900150983cd24fb0' }] } };
 */
export interface KnownAnswers {
  readonly keys?: Readonly<Partial<Record<string, KeyAnswers>>>;
  readonly digests?: Cases<{ readonly input: string }>;
  /** Encryptions without padding. */
  readonly ciphers?: Cases<{ readonly key: string; readonly iv?: string; readonly input: string }>;
  /** The output ends with the tag. */
  readonly aeads?: Cases<{
    readonly key: string;
    readonly nonce: string;
    readonly aad?: string;
    readonly input: string;
  }>;
  /** `parameters` are as `derive` takes them, and so have their bytes in a Uint8Array. */
  readonly kdfs?: Cases<{ readonly parameters: KdfParameters }>;
  readonly macs?: Cases<{ readonly key: string; readonly input: string }>;
}
