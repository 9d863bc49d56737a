// The files of `openssl enc`: "Salted__", a salt, and ciphertext under a key and IV that a password gives.

import { type ChainOptions, readThrough, type Source } from '../bio/chain.ts';
import { cipherFilter } from '../bio/filters.ts';
import { prepend, splitHead } from '../bio/head.ts';
import { checkArgument } from '../arguments.ts';
import { concatBytes, encodeUtf8, equalBytes, wipe } from '../bytes/index.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { CipherInfo } from '../algorithms/info.ts';
import { bytesToKey } from '../kdf/password-kdfs.ts';
import { checkOptionChoice, checkOptionNames, type OptionNames } from '../option-names.ts';
import { toUtf8 } from '../pem/text.ts';
import type { Registry } from '../registry/registry.ts';

/** The file records none of these, so whoever decrypts must give the same. */
export interface EncFileOptions extends ChainOptions {
  /** Any cipher without a tag, such as `aes-256-cbc`. */
  readonly cipher: string;
  /** It may be left out only where `key` is given. */
  readonly password?: string | Uint8Array;
  /** `pbkdf2` by default, as with `-pbkdf2`. Without that flag or `-iter`, `enc` uses `bytes-to-key`. */
  readonly kdf?: 'pbkdf2' | 'bytes-to-key';
  /** `sha256` by default. Files from before OpenSSL 1.1.0 need `md5`. */
  readonly digest?: string;
  /** PBKDF2's count: 10,000 by default. */
  readonly iterations?: number;
  /** The length of the salt in the header: 8 by default. */
  readonly saltLength?: number;
  /** With this, the file has no header, as with `-S`. An empty one is `-nosalt`. */
  readonly salt?: Uint8Array;
  /** Replaces the password's key, as `-K` does. */
  readonly key?: Uint8Array;
  /** Replaces the password's IV. */
  readonly iv?: Uint8Array;
  /** `false` adds and removes none. */
  readonly padding?: boolean;
  /** Is shown what `-p` prints. A key from the password is wiped afterwards. */
  readonly unsafeOnKey?: (secrets: { salt?: Uint8Array; key: Uint8Array; iv?: Uint8Array }) => void;
}

const NAMES: OptionNames<EncFileOptions> = {
  cipher: 'string',
  password: ['string', 'bytes'],
  kdf: 'string',
  digest: 'string',
  iterations: 'number',
  saltLength: 'number',
  salt: 'bytes',
  key: 'bytes',
  iv: 'bytes',
  padding: 'boolean',
  unsafeOnKey: 'function',
  trace: 'function',
};

const MAGIC = 'Salted__';
const MAX_SALT_LENGTH = 1024;

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

/** Checks the options, and returns the length of the header's salt: 0 if there is no header. */
function headerSaltLength(source: Source, options: EncFileOptions): number {
  checkArgument(source, 'source', 'iterable');
  checkOptionNames('enc file', options, NAMES);
  const { cipher, password, key, kdf, iterations, salt, saltLength = 8 } = options;
  checkArgument(cipher, 'cipher', 'string');
  checkOptionChoice('kdf', kdf, ['pbkdf2', 'bytes-to-key']);
  if (password === undefined && !key) throw invalid('an enc file needs a password or a key');
  if (kdf === 'bytes-to-key' && iterations !== undefined) throw invalid('iterations needs the kdf pbkdf2');
  if (!Number.isInteger(saltLength) || saltLength < 1 || saltLength > MAX_SALT_LENGTH)
    throw invalid(`saltLength is a whole number from 1 to ${MAX_SALT_LENGTH}`);
  return password === undefined || salt ? 0 : saltLength;
}

function derive(
  registry: Registry,
  { keyLength, ivLength }: CipherInfo,
  salt: Uint8Array,
  { password, kdf, digest = 'sha256', iterations = 10_000 }: EncFileOptions,
): { key: Uint8Array; iv: Uint8Array } | undefined {
  if (password === undefined) return undefined;
  const secret = typeof password === 'string' ? encodeUtf8(password) : password;
  if (kdf === 'bytes-to-key') return bytesToKey(registry, secret, { digest, salt, keyLength, ivLength });
  // The count is the caller's own, and not one that a file asks for.
  const both = registry
    .pbkdf2(digest)
    .derive(secret, salt, iterations, keyLength + ivLength, { maxIterations: Infinity });
  return { key: both.subarray(0, keyLength), iv: both.subarray(keyLength) };
}

function throughCipher(
  registry: Registry,
  source: Source,
  direction: 'createEncryptor' | 'createDecryptor',
  salt: Uint8Array | undefined,
  options: EncFileOptions,
): Source {
  const cipher = registry.cipher(options.cipher);
  const derived = derive(registry, cipher.info, salt ?? new Uint8Array(), options);
  try {
    const key = options.key ?? derived!.key;
    const iv = options.iv ?? (cipher.info.ivLength > 0 ? derived?.iv : undefined);
    options.unsafeOnKey?.({ salt: salt?.length ? salt : undefined, key, iv });
    const context = cipher[direction](key, iv, { padding: options.padding });
    return readThrough(source, [cipherFilter(context)], { trace: options.trace });
  } finally {
    wipe(derived?.key);
  }
}

async function readSalt(source: Source, length: number): Promise<[salt: Uint8Array, rest: Source]> {
  const [header, rest] = await splitHead(source, MAGIC.length + length);
  if (header.length < MAGIC.length + length)
    throw new CipherbayError(
      'ERR_MALFORMED',
      'error reading input file: it is truncated, and too short to hold a salt',
    );
  if (equalBytes(header.subarray(0, MAGIC.length), encodeUtf8(MAGIC))) return [header.subarray(MAGIC.length), rest];
  const hint = toUtf8(header)[0] === 0x55 ? 'it may be base64, which needs -a' : 'it may need -nosalt, -S or -K';
  throw new CipherbayError('ERR_MALFORMED', `bad magic number: the input does not start with a salt; ${hint}`);
}

/**
 * Encrypts as `openssl enc` does. Nothing authenticates the result, so prefer `sealStream` unless OpenSSL must read it.
 *
 * @example
 * const file = await unsafeEncryptEncFile(registry, fileSource('notes'), { cipher: 'aes-256-cbc', password });
 * await pump(file, fileSink('notes.enc'));
 */
export async function unsafeEncryptEncFile(
  registry: Registry,
  source: Source,
  options: EncFileOptions,
): Promise<Source> {
  checkRegistry('unsafeEncryptEncFile', registry);
  checkArgument(options, 'options', 'object');
  const length = headerSaltLength(source, options);
  if (length === 0) return throughCipher(registry, source, 'createEncryptor', options.salt, options);
  const salt = registry.randomBytes(length);
  return prepend(
    concatBytes([encodeUtf8(MAGIC), salt]),
    throughCipher(registry, source, 'createEncryptor', salt, options),
  );
}

/**
 * Decrypts what `openssl enc` wrote. A changed file, or in a mode without padding a wrong password, gives wrong bytes
 * and no error.
 *
 * @example
 * const notes = await unsafeDecryptEncFile(registry, fileSource('notes.enc'), { cipher: 'aes-256-cbc', password });
 */
export async function unsafeDecryptEncFile(
  registry: Registry,
  source: Source,
  options: EncFileOptions,
): Promise<Source> {
  checkRegistry('unsafeDecryptEncFile', registry);
  checkArgument(options, 'options', 'object');
  const length = headerSaltLength(source, options);
  const [salt, ciphertext] = length === 0 ? [options.salt, source] : await readSalt(source, length);
  return throughCipher(registry, ciphertext, 'createDecryptor', salt, options);
}
