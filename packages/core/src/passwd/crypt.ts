// The schemes of crypt(3) and `openssl passwd`.
import { decodeUtf8, encodeUtf8 } from '../bytes/text.ts';
import type { Registry } from '../registry/registry.ts';
import { checkCost, checkInteger } from '../symmetric/checks.ts';
import { runAtOnce, runInSlices, type Steps } from '../symmetric/steps.ts';
import { desCrypt } from './des-crypt.ts';
import { md5Crypt, shaCrypt } from './digest-crypt.ts';
import { DIGITS } from './encoding.ts';
import { type HashPasswordOptions, invalid, type Scheme } from './scheme.ts';

interface Variant {
  readonly prefix: string;
  readonly digest?: string;
  readonly saltLength: number;
  /** Matches a hash, and captures its salt together with any rounds. */
  readonly shape: RegExp;
}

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

const isSha = ({ digest }: Variant): boolean => digest?.startsWith('sha') ?? false;

function* steps(
  variant: Variant,
  registry: Registry,
  password: Uint8Array,
  options: HashPasswordOptions,
): Steps<string> {
  const { prefix, digest, saltLength } = variant;
  const setting =
    options.salt ?? Array.from(registry.randomBytes(saltLength, options), (byte) => DIGITS[byte & 63]).join('');
  if (!digest) return desCrypt(registry, password, setting, options);
  const { salt: saltText, rounds } = isSha(variant) ? splitRounds(setting, options.rounds) : { salt: setting };
  checkCost(rounds ?? 0, options.maxRounds ?? 10_000_000, 'rounds');
  const salt = cutSalt(saltText, saltLength);
  const hash = registry.digest(digest, options);
  const text = yield* isSha(variant)
    ? shaCrypt(hash, password, salt, rounds ?? 5000)
    : md5Crypt(hash, password, salt, prefix);
  return `${prefix}${rounds ? `rounds=${rounds}$` : ''}${decodeUtf8(salt)}$${text}`;
}

function scheme(variant: Variant): Scheme {
  const hash: Scheme['hash'] = (...inputs) => ({
    now: () => runAtOnce(steps(variant, ...inputs)),
    later: (signal) => runInSlices(steps(variant, ...inputs), signal),
  });
  return {
    costs: isSha(variant) ? ['rounds'] : [],
    hash,
    rehash(registry, password, stored, limits) {
      const salt = variant.shape.exec(stored)?.[1];
      return salt === undefined ? undefined : hash(registry, password, { ...limits, salt, rounds: undefined });
    },
  };
}

export const cryptSchemes = {
  sha512: scheme({ prefix: '$6$', digest: 'sha512', saltLength: 16, shape: /^\$6\$(.*)\$[./\dA-Za-z]{86}$/s }),
  sha256: scheme({ prefix: '$5$', digest: 'sha256', saltLength: 16, shape: /^\$5\$(.*)\$[./\dA-Za-z]{43}$/s }),
  md5: scheme({ prefix: '$1$', digest: 'md5', saltLength: 8, shape: /^\$1\$(.*)\$[./\dA-Za-z]{22}$/s }),
  apr1: scheme({ prefix: '$apr1$', digest: 'md5', saltLength: 8, shape: /^\$apr1\$(.*)\$[./\dA-Za-z]{22}$/s }),
  aixmd5: scheme({ prefix: '', digest: 'md5', saltLength: 8, shape: /^(.{0,8})\$[./\dA-Za-z]{22}$/s }),
  des: scheme({ prefix: '', saltLength: 2, shape: /^([./\dA-Za-z]{2})[./\dA-Za-z]{11}$/ }),
};
