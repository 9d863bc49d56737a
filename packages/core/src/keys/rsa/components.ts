import { checkArgument, checkItems } from '../../arguments.ts';
import { CipherbayError } from '../../errors.ts';
import type { RsaPrivateData } from '../data.ts';
import { modInverse, modPow } from '../math/modular.ts';
import { gcd, lcm } from '../math/divisors.ts';

export function primesOf({ p, q, otherPrimes = [] }: RsaPrivateData): bigint[] {
  return [p, q, ...otherPrimes.map(({ prime }) => prime)];
}

export const product = (factors: readonly bigint[]): bigint => factors.reduce((a, b) => a * b, 1n);

/** Carmichael's λ(n), from the primes of n. */
export const carmichael = (primes: readonly bigint[]): bigint => primes.map((prime) => prime - 1n).reduce(lcm);

/**
 * A whole key from its primes and exponents, RFC 8017 section 3.2. By default `d` is the smallest that works.
 *
 * @example
 * const data = rsaFromFactors([p, q], 65537n);
 */
export function rsaFromFactors(primes: readonly bigint[], e: bigint, d?: bigint): RsaPrivateData {
  checkItems(primes, 'primes', 'bigint');
  checkArgument(e, 'e', 'bigint');
  d ??= modInverse(e, carmichael(primes));
  checkArgument(d, 'd', 'bigint');
  const [p, q, ...others] = primes as [bigint, bigint, ...bigint[]];
  const key = {
    type: 'rsa',
    n: product(primes),
    e,
    d,
    p,
    q,
    dp: d % (p - 1n),
    dq: d % (q - 1n),
    qInv: modInverse(q, p),
  } as const;
  const otherPrimes = others.map((prime, i) => ({
    prime,
    exponent: d % (prime - 1n),
    coefficient: modInverse(product(primes.slice(0, i + 2)), prime),
  }));
  return others.length > 0 ? { ...key, otherPrimes } : key;
}

/** Recovery takes up to 64 exponentiations, with numbers that a file chooses. */
const MAX_RECOVERED_BITS = 8192n;

const USUAL_EXPONENTS = [65_537n, 3n, 17n];

/** Java can export a key as `n` and `d` alone, with 0 for the public exponent. */
function guessExponent(n: bigint, d: bigint): bigint {
  const signed = n > 3n && d > 0n ? modPow(2n, d, n) : undefined;
  const e = USUAL_EXPONENTS.find((guess) => signed !== undefined && modPow(signed, guess, n) === 2n);
  if (e) return e;
  const message = 'the RSA key lacks its public exponent, which is not 65537, 3 or 17; export it again in full';
  throw new CipherbayError('ERR_INVALID_KEY', message);
}

/** Recovers the two primes of a key that came with `d` alone, by SP 800-56B appendix C.2. */
export function rsaFromExponents(n: bigint, e: bigint, d: bigint): RsaPrivateData {
  if ([n, e, d].some((value) => value >> MAX_RECOVERED_BITS > 0n)) {
    throw new CipherbayError(
      'ERR_LIMIT',
      `an RSA key that comes without its primes may have ${MAX_RECOVERED_BITS} bits at most`,
    );
  }
  if (e === 0n) return rsaFromExponents(n, guessExponent(n, d), d);
  const primes = n > 3n && e > 1n && d > 0n ? (factorBySize(n, e * d - 1n) ?? factorByRoots(n, e * d - 1n)) : undefined;
  if (!primes) throw new CipherbayError('ERR_INVALID_KEY', 'the RSA private exponent does not belong to the modulus');
  return rsaFromFactors(primes, e, d);
}

/** Works when e is small and the primes are of a size, with no exponentiation. `k` is a multiple of λ(n). */
function factorBySize(n: bigint, k: bigint): bigint[] | undefined {
  const a = k * gcd(n - 1n, k);
  const sum = (n - (a % n)) / (a / n + 1n) + 1n;
  if (sum * sum <= 4n * n) return undefined;
  const p = (sum + squareRoot(sum * sum - 4n * n)) / 2n;
  return p > 1n && p < n && n % p === 0n ? [p, n / p] : undefined;
}

/** Appendix C.1: a square root of 1 other than ±1 splits n. */
function factorByRoots(n: bigint, k: bigint): bigint[] | undefined {
  const twos = k & -k;
  for (let base = 2n; base < 66n; base++) {
    let root = modPow(base, k / twos, n);
    for (let left = twos; root !== 1n && root !== n - 1n; left >>= 1n) {
      if (left === 1n) return undefined;
      const square = (root * root) % n;
      if (square === 1n) return [gcd(root - 1n, n), gcd(root + 1n, n)].sort((a, b) => (a > b ? -1 : 1));
      root = square;
    }
  }
  return undefined;
}

function squareRoot(value: bigint): bigint {
  let root = 1n << BigInt(2 * value.toString(16).length);
  while (root * root > value) root = (root + value / root) >> 1n;
  return root;
}
