// Password-based derivations that old file formats need. New designs should use scrypt or PBKDF2.
import { checkArgument } from '../arguments.ts';
import { wipe } from '../bytes/bytes.ts';
import type { Bytes } from '../bytes/data.ts';
import { checkRegistry } from '../check-registry.ts';
import type { OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkInteger, EMPTY } from '../symmetric/checks.ts';
import type { Digest } from '../symmetric/digest.ts';
import { checkIterations, expandBlocks, type IterationLimit } from '../symmetric/kdf.ts';
import { checkKdfCall, hashParts, KDF_NAMES, type KdfOptions } from './digest-kdfs.ts';

export interface PasswordKdfOptions extends KdfOptions, IterationLimit {
  readonly salt: Uint8Array;
  readonly iterations: number;
}

/** Hashes the parts, and then the result, until there have been `iterations` hashes. */
function iterate(digest: Digest, iterations: number, ...parts: Uint8Array[]): Uint8Array {
  let hash = hashParts(digest, ...parts);
  for (let i = 1; i < iterations; i++) {
    const next = digest.hash(hash);
    wipe(hash);
    hash = next;
  }
  return hash;
}

/** `bytes` over and over, cut to `length`. */
export function repeatTo(bytes: Uint8Array, length: number): Uint8Array {
  return new Uint8Array(length).map((_, i) => bytes[i % bytes.length]!);
}

export interface BytesToKeyOptions extends EngineChoice, IterationLimit {
  readonly digest: string;
  readonly salt?: Uint8Array;
  /** The default is 1, which is what `openssl enc` and encrypted PEM use. */
  readonly iterations?: number;
  readonly keyLength: number;
  readonly ivLength?: number;
}

const BYTES_TO_KEY_NAMES: OptionNames<BytesToKeyOptions> = {
  digest: 'string',
  salt: 'bytes',
  iterations: 'number',
  maxIterations: 'number',
  keyLength: 'number',
  ivLength: 'number',
  engine: 'string',
};

/**
 * OpenSSL's `EVP_BytesToKey`.
 *
 * @example
 * const { key, iv } = bytesToKey(registry, password, { digest: 'sha256', salt, keyLength: 32, ivLength: 16 });
 */
export function bytesToKey(
  registry: Registry,
  password: Uint8Array,
  options: BytesToKeyOptions,
): { key: Bytes; iv: Bytes } {
  checkRegistry('bytesToKey', registry);
  checkArgument(password, 'password', 'bytes');
  checkKdfCall('bytesToKey', registry, options, BYTES_TO_KEY_NAMES);
  const { salt = EMPTY, iterations = 1, keyLength, ivLength = 0 } = options;
  const digest = registry.digest(options.digest, options);
  const length = checkInteger(keyLength, 'the key length', 0) + checkInteger(ivLength, 'the IV length', 0);
  checkIterations(iterations, length, digest.info, options);
  const both = expandBlocks(length, (_, previous) => iterate(digest, iterations, previous, password, salt));
  const derived = { key: both.slice(0, keyLength), iv: both.slice(keyLength) };
  wipe(both);
  return derived;
}

const PASSWORD_NAMES: OptionNames<PasswordKdfOptions, KdfOptions> = {
  salt: 'bytes',
  iterations: 'number',
  maxIterations: 'number',
};

/** RFC 8018 section 5.1. It gives no more bytes than its digest has. */
export function pbkdf1(registry: Registry, password: Uint8Array, options: PasswordKdfOptions): Bytes {
  checkRegistry('pbkdf1', registry);
  checkArgument(password, 'password', 'bytes');
  checkKdfCall('pbkdf1', registry, options, KDF_NAMES, PASSWORD_NAMES);
  const digest = registry.digest(options.digest, options);
  checkInteger(options.length, 'the length', 0, digest.info.size);
  checkIterations(options.iterations, options.length, digest.info, options);
  return expandBlocks(options.length, () => iterate(digest, options.iterations, password, options.salt));
}

export interface Pkcs12KdfOptions extends PasswordKdfOptions {
  /** What the output is for: 1 for a key, 2 for an IV, 3 for a MAC key. */
  readonly id: number;
}

const PKCS12_NAMES: OptionNames<Pkcs12KdfOptions, PasswordKdfOptions> = { id: 'number' };

/** RFC 7292 appendix B.2. `password` is used as given: PKCS#12 files need it as a BMPString with its terminator. */
export function pkcs12Kdf(registry: Registry, password: Uint8Array, options: Pkcs12KdfOptions): Bytes {
  checkKdfCall('pkcs12Kdf', registry, options, KDF_NAMES, PASSWORD_NAMES, PKCS12_NAMES);
  const digest = registry.digest(options.digest, options);
  checkIterations(options.iterations, options.length, digest.info, options);
  const { blockSize } = digest.info;
  const diversifier = new Uint8Array(blockSize).fill(checkInteger(options.id, 'the id', 0, 255));
  const inputs = [checkBytes(options.salt, 'salt'), checkBytes(password, 'password')].map((bytes) =>
    repeatTo(bytes, blockSize * Math.ceil(bytes.length / blockSize)),
  );
  // Step 6C: each block of the input grows by the previous output plus one.
  const advance = (input: Uint8Array, previous: Uint8Array): void => {
    for (let at = 0; at < input.length; at += blockSize) {
      for (let i = blockSize - 1, carry = 1; i >= 0; i--, carry >>= 8) {
        input[at + i] = carry += input[at + i]! + previous[i % previous.length]!;
      }
    }
  };
  try {
    return expandBlocks(options.length, (counter, previous) => {
      if (counter > 1) for (const input of inputs) advance(input, previous);
      return iterate(digest, options.iterations, diversifier, ...inputs);
    });
  } finally {
    wipe(...inputs);
  }
}
