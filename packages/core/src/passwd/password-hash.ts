import { equalBytes } from '../bytes/bytes.ts';
import { decodeUtf8, encodeUtf8 } from '../bytes/text.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import { checkRegistry } from '../check-registry.ts';
import type { Registry } from '../registry/registry.ts';
import type { EngineChoice } from '../registry/preferences.ts';
import { checkBytes } from '../bytes/checks.ts';
import { checkCost, checkInteger } from '../symmetric/checks.ts';
import { desCrypt } from './des-crypt.ts';
import { md5Crypt, shaCrypt } from './digest-crypt.ts';
import { DIGITS } from './encoding.ts';

/** `openssl passwd` calls these `-6`, `-5`, `-1`, `-apr1`, `-aixmd5` and `-crypt`. */
export type PasswordScheme = 'sha512' | 'sha256' | 'md5' | 'apr1' | 'aixmd5' | 'des';

interface Scheme {
  readonly prefix: string;
  readonly digest?: string;
  readonly saltLength: number;
  /** Matches a hash, and captures its salt together with any rounds. */
  readonly shape: RegExp;
}

const SCHEMES: Readonly<Record<PasswordScheme, Scheme>> = {
  sha512: { prefix: '$6$', digest: 'sha512', saltLength: 16, shape: /^\$6\$(.*)\$[./\dA-Za-z]{86}$/s },
  sha256: { prefix: '$5$', digest: 'sha256', saltLength: 16, shape: /^\$5\$(.*)\$[./\dA-Za-z]{43}$/s },
  md5: { prefix: '$1$', digest: 'md5', saltLength: 8, shape: /^\$1\$(.*)\$[./\dA-Za-z]{22}$/s },
  apr1: { prefix: '$apr1$', digest: 'md5', saltLength: 8, shape: /^\$apr1\$(.*)\$[./\dA-Za-z]{22}$/s },
  aixmd5: { prefix: '', digest: 'md5', saltLength: 8, shape: /^(.{0,8})\$[./\dA-Za-z]{22}$/s },
  des: { prefix: '', saltLength: 2, shape: /^([./\dA-Za-z]{2})[./\dA-Za-z]{11}$/ },
};

export interface PasswordLimits extends EngineChoice {
  /** More rounds are refused with `ERR_LIMIT`. The default is 10,000,000. */
  readonly maxRounds?: number;
  /** In bytes, since the work grows with its square. The default is 4096. */
  readonly maxPasswordLength?: number;
}

export interface HashPasswordOptions extends PasswordLimits {
  /** The default is `sha512`. */
  readonly scheme?: PasswordScheme;
  /** Cut to the length that the scheme takes. For SHA it may start with `rounds=N$`. The default is a random one. */
  readonly salt?: string;
  /** For SHA only, and brought into the range 1000 to 999,999,999. The default is 5000. */
  readonly rounds?: number;
}

const OPTIONS: OptionNames<HashPasswordOptions> = {
  scheme: true,
  salt: true,
  rounds: true,
  maxRounds: true,
  maxPasswordLength: true,
  engine: true,
};

const invalid = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

function cutSalt(text: string, length: number): Uint8Array {
  const salt = encodeUtf8(text);
  if ((salt[length] ?? 0) >> 6 === 2) throw invalid(`the salt's limit of ${length} bytes falls inside a character`);
  return salt.subarray(0, length);
}

/** Splits `rounds=N$` from the salt of a SHA scheme. */
function splitRounds(setting: string, given: number | undefined): { salt: string; rounds?: number } {
  const match = /^rounds=(\d*)\$(.*)$/s.exec(setting);
  if (!match && setting.startsWith('rounds=')) throw invalid('a salt with rounds must have the form rounds=N$SALT');
  if (match && given !== undefined) throw invalid('the rounds are given both in the salt and as an option');
  if (given !== undefined) checkInteger(given, 'the number of rounds', 0, Number.MAX_SAFE_INTEGER);
  const rounds = match ? Number(match[1]) : given;
  return {
    salt: match?.[2] ?? setting,
    rounds: rounds === undefined ? rounds : Math.min(Math.max(rounds, 1000), 999_999_999),
  };
}

/**
 * Hashes a password as crypt(3) and `openssl passwd` do. Text is read as UTF-8.
 *
 * @example
 * hashPassword(registry, 'secret', { scheme: 'sha512', rounds: 100_000 }); // '$6$rounds=100000$...'
 */
export function hashPassword(
  registry: Registry,
  password: Uint8Array | string,
  options: HashPasswordOptions = {},
): string {
  checkRegistry('hashPassword', registry);
  checkOptionNames('password hash', options, OPTIONS);
  const { scheme = 'sha512', maxRounds = 10_000_000, maxPasswordLength = 4096 } = options;
  if (!Object.hasOwn(SCHEMES, scheme)) throw invalid(`the password schemes are ${Object.keys(SCHEMES).join(', ')}`);
  const { prefix, digest, saltLength } = SCHEMES[scheme];
  const isSha = scheme.startsWith('sha');
  if (!isSha && options.rounds !== undefined) throw invalid(`the ${scheme} password scheme has no choice of rounds`);
  const bytes = typeof password === 'string' ? encodeUtf8(password) : checkBytes(password, 'password');
  checkCost(bytes.length, maxPasswordLength, 'bytes of password');

  const setting =
    options.salt ?? Array.from(registry.randomBytes(saltLength, options), (byte) => DIGITS[byte & 63]).join('');
  if (!digest) return desCrypt(registry, bytes, setting, options);
  const { salt: saltText, rounds } = isSha ? splitRounds(setting, options.rounds) : { salt: setting };
  checkCost(rounds ?? 0, maxRounds, 'rounds');
  const salt = cutSalt(saltText, saltLength);
  const hash = registry.digest(digest, options);
  const text = isSha ? shaCrypt(hash, bytes, salt, rounds ?? 5000) : md5Crypt(hash, bytes, salt, prefix);
  return `${prefix}${rounds ? `rounds=${rounds}$` : ''}${decodeUtf8(salt)}$${text}`;
}

/**
 * Says whether a password matches a hash in any of the schemes, comparing in constant time.
 * Throws `ERR_UNSUPPORTED` for a hash of another form.
 *
 * @example
 * if (!verifyPassword(registry, typed, stored)) refuse();
 */
export function verifyPassword(
  registry: Registry,
  password: Uint8Array | string,
  hash: string,
  limits: PasswordLimits = {},
): boolean {
  checkRegistry('verifyPassword', registry);
  for (const [scheme, { shape }] of Object.entries(SCHEMES) as [PasswordScheme, Scheme][]) {
    const salt = shape.exec(hash)?.[1];
    if (salt === undefined) continue;
    return equalBytes(encodeUtf8(hashPassword(registry, password, { ...limits, scheme, salt })), encodeUtf8(hash));
  }
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    'the password hash is not a whole $6$, $5$, $1$, $apr1$, AIX MD5 or DES one',
  );
}
