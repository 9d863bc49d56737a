import { checkArgument, checkOptions } from '../arguments.ts';
import { equalBytes } from '../bytes/bytes.ts';
import { checkBytes } from '../bytes/checks.ts';
import { encodeUtf8 } from '../bytes/text.ts';
import { checkRegistry } from '../check-registry.ts';
import type { OperationContext } from '../engine/public-key.ts';
import { CipherbayError } from '../errors.ts';
import { checkOptionNames, type OptionNames } from '../option-names.ts';
import type { Registry } from '../registry/registry.ts';
import { checkCost } from '../symmetric/checks.ts';
import { argon2id } from './argon2.ts';
import { bcrypt } from './bcrypt.ts';
import { cryptSchemes } from './crypt.ts';
import {
  COSTS,
  type Hashing,
  type HashPasswordOptions,
  invalid,
  type PasswordLimits,
  type PasswordScheme,
  type Scheme,
} from './scheme.ts';

const SCHEMES: Readonly<Record<PasswordScheme, Scheme>> = { argon2id, bcrypt, ...cryptSchemes };

const OPTIONS: OptionNames<HashPasswordOptions> = {
  scheme: 'string',
  salt: 'string',
  rounds: 'number',
  memory: 'number',
  passes: 'number',
  lanes: 'number',
  cost: 'number',
  maxRounds: 'number',
  maxMemory: 'number',
  maxWork: 'number',
  maxPasswordLength: 'number',
  engine: 'string',
};
const SIGNAL: OptionNames<OperationContext> = { signal: 'signal' };

function bytesOf(password: Uint8Array | string, { maxPasswordLength = 4096 }: PasswordLimits): Uint8Array {
  const bytes = typeof password === 'string' ? encodeUtf8(password) : checkBytes(password, 'password');
  checkCost(bytes.length, maxPasswordLength, 'bytes of password');
  return bytes;
}

function newHash(registry: Registry, password: Uint8Array | string, options: HashPasswordOptions): Hashing {
  const name = options.scheme ?? 'sha512';
  if (!Object.hasOwn(SCHEMES, name)) throw invalid(`the password schemes are ${Object.keys(SCHEMES).join(', ')}`);
  const scheme = SCHEMES[name];
  const foreign = COSTS.find((cost) => options[cost] !== undefined && !scheme.costs.includes(cost));
  if (foreign) {
    const own = scheme.costs.length > 0 ? `; it takes ${scheme.costs.join(', ')}` : '';
    throw invalid(`the ${name} password scheme has no choice of ${foreign}${own}`);
  }
  return scheme.hash(registry, bytesOf(password, options), options);
}

function sameHash(registry: Registry, password: Uint8Array | string, stored: string, limits: PasswordLimits): Hashing {
  checkArgument(stored, 'the password hash', 'string');
  const bytes = bytesOf(password, limits);
  for (const scheme of Object.values(SCHEMES)) {
    const hashing = scheme.rehash(registry, bytes, stored, limits);
    if (hashing) return hashing;
  }
  const message = 'the password hash is not a whole Argon2, bcrypt, $6$, $5$, $1$, $apr1$, AIX MD5 or DES one';
  throw new CipherbayError('ERR_UNSUPPORTED', message);
}

const isSame = (computed: string, stored: string): boolean => equalBytes(encodeUtf8(computed), encodeUtf8(stored));

/**
 * Hashes a password into a string that holds its scheme, costs and salt. Text is read as UTF-8.
 *
 * @example
 * hashPassword(registry, 'secret', { scheme: 'argon2id' }); // '$argon2id$v=19$m=65536,t=3,p=4$...'
 */
export function hashPassword(
  registry: Registry,
  password: Uint8Array | string,
  options: HashPasswordOptions = {},
): string {
  checkRegistry('hashPassword', registry);
  checkOptionNames('password hash', options, OPTIONS);
  return newHash(registry, password, options).now();
}

/**
 * {@link hashPassword} without blocking the event loop. Its default scheme is `argon2id`.
 *
 * @example
 * const stored = await hashPasswordAsync(registry, 'secret');
 */
export async function hashPasswordAsync(
  registry: Registry,
  password: Uint8Array | string,
  options: HashPasswordOptions & OperationContext = {},
): Promise<string> {
  checkRegistry('hashPasswordAsync', registry);
  checkArgument(password, 'password', 'bytes', 'string');
  checkOptions(options, {
    scheme: 'string',
    salt: 'string',
    rounds: 'number',
    memory: 'number',
    passes: 'number',
    lanes: 'number',
    cost: 'number',
    maxRounds: 'number',
    maxPasswordLength: 'number',
    maxMemory: 'number',
    maxWork: 'number',
  });
  checkOptionNames('password hash', options, OPTIONS, SIGNAL);
  return newHash(registry, password, { ...options, scheme: options.scheme ?? 'argon2id' }).later(options.signal);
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
  checkOptions(limits);
  checkOptionNames('password hash', limits, OPTIONS);
  return isSame(sameHash(registry, password, hash, limits).now(), hash);
}

/**
 * {@link verifyPassword} without blocking the event loop.
 *
 * @example
 * if (!(await verifyPasswordAsync(registry, typed, stored))) refuse();
 */
export async function verifyPasswordAsync(
  registry: Registry,
  password: Uint8Array | string,
  hash: string,
  options: PasswordLimits & OperationContext = {},
): Promise<boolean> {
  checkRegistry('verifyPasswordAsync', registry);
  checkOptions(options);
  checkOptionNames('password hash', options, OPTIONS, SIGNAL);
  return isSame(await sameHash(registry, password, hash, options).later(options.signal), hash);
}
