import { checkArgument, checkOptions } from '../arguments.ts';
import { checkRegistry } from '../check-registry.ts';
import { CipherbayError } from '../errors.ts';
import type { Registry } from '../registry/registry.ts';
import type { GenerationOptions } from './generation.ts';
import { randomBits } from './math/random-integers.ts';
import { PrimeSearch } from './math/primes.ts';
import { selectArithmetic } from './operations/arithmetic.ts';
import { ensureSize, keyLimits } from './validation.ts';

export interface PrimeSpec {
  readonly bits: number;
  /** (p - 1) / 2 is prime too. Such a prime takes far longer to find. */
  readonly safe?: boolean;
}

/** Below this size a sieve would strike out the primes that it is made of. */
const SIEVED_BITS = 64;

/** A random prime of exactly `bits` bits. */
export async function generatePrime(
  registry: Registry,
  spec: PrimeSpec,
  options: GenerationOptions = {},
): Promise<bigint> {
  checkRegistry('generatePrime', registry);
  checkArgument(spec, 'spec', 'object');
  checkOptions(options, { onProgress: 'function' });
  const { bits, safe = false } = spec;
  const least = safe ? 3 : 2;
  if (!Number.isInteger(bits) || bits < least)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `such a prime needs at least ${least} bits, not ${bits}`);
  ensureSize('the prime', bits, keyLimits.fieldPrime);
  const arithmetic = await selectArithmetic(registry, 'rsa', [bits, bits - 1], options);
  const search = new PrimeSearch(arithmetic, options, 'secret');
  if (bits >= SIEVED_BITS) return safe ? search.safePrime(bits, 12, 11) : search.randomPrime(bits, () => true);
  for (;;) {
    const candidate = randomBits(arithmetic, bits) | (1n << BigInt(bits - 1)) | 1n;
    // One round turns away nearly every candidate, so that the whole test is seldom run.
    if (safe && !((await search.isPrime(candidate >> 1n, 1)) && (await search.isPrime(candidate, 1)))) continue;
    if ((await search.isPrime(candidate)) && (!safe || (await search.isPrime(candidate >> 1n)))) return candidate;
  }
}
