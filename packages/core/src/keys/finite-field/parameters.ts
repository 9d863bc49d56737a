import { checkArgument, checkMembers, checkOptions } from '../../arguments.ts';
import { bitLength } from '../../bytes/integer.ts';
import { checkRegistry } from '../../check-registry.ts';
import { CipherbayError, throwIfAborted } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { DhParameters } from '../data.ts';
import type { GenerationOptions } from '../generation.ts';
import { algorithmOf } from '../public-values.ts';
import { powPublic, requireModulus } from '../math/engine-modulus.ts';
import { PrimeSearch } from '../math/primes.ts';
import { selectArithmetic } from '../operations/arithmetic.ts';
import { ensure, ensureGeneratedSize, ensureSize, keyLimits, validateParameters } from '../validation.ts';
import { dhGroupName } from './groups.ts';

export interface DhParametersSpec {
  /** 2048 by default. */
  readonly bits?: number;
  /** 2 by default. */
  readonly generator?: number;
}

/**
 * Generates a safe prime for DH, which takes far longer than a key does. A named group is as good, and is free.
 *
 * @example
 * const parameters = await generateDhParameters(registry, { bits: 2048 }, { signal, onProgress });
 */
export async function generateDhParameters(
  registry: Registry,
  spec: DhParametersSpec = {},
  options: GenerationOptions = {},
): Promise<DhParameters> {
  checkRegistry('generateDhParameters', registry);
  checkMembers(spec, 'spec', { bits: 'number', generator: 'number' });
  checkOptions(options, { onProgress: 'function' });
  const { bits = 2048, generator = 2 } = spec;
  throwIfAborted(options.signal);
  ensureGeneratedSize('the prime p', bits, keyLimits.fieldPrime);
  if (!Number.isSafeInteger(generator) || generator < 2) {
    throw new CipherbayError('ERR_INVALID_ARGUMENT', `the generator must be at least 2, not ${generator}`);
  }
  const search = new PrimeSearch(await selectArithmetic(registry, 'dh', [bits, bits - 1], options), options, 'public');
  // Modulo such a prime, 2, 5 or 3 is a square, so its order is the prime (p - 1) / 2 and it leaks no bit of a secret.
  const step = generator === 2 ? 24 : generator === 5 ? 60 : 12;
  return { p: await search.safePrime(bits, step, step - 1), g: BigInt(generator) };
}

/** Rejects with `ERR_INVALID_KEY`, naming the check that failed. Without `q`, the prime must be a safe prime. */
export async function checkParameters(
  registry: Registry,
  domain: { readonly type: 'dsa' | 'dh' | 'dhx'; readonly parameters: DhParameters },
  options: GenerationOptions = {},
): Promise<void> {
  checkRegistry('checkParameters', registry);
  checkMembers(domain, 'domain', { type: 'string', parameters: 'object' });
  checkOptions(options, { onProgress: 'function' });
  const { p, g, q } = domain.parameters;
  validateParameters(domain.type, domain.parameters);
  if (dhGroupName(domain.parameters)) return;
  ensure(bitLength(p) >= keyLimits.generated, `p has fewer than ${keyLimits.generated} bits`);
  const order = q ?? p >> 1n;
  const arithmetic = await selectArithmetic(registry, algorithmOf(domain), [p, order].map(bitLength), options);
  const search = new PrimeSearch(arithmetic, options, 'public');
  ensure(await search.isPrime(p), 'p is not prime');
  ensure(await search.isPrime(order), q === undefined ? 'p is not a safe prime' : 'q is not prime');
  if (q === undefined) return;
  ensure((p - 1n) % q === 0n, 'q does not divide p - 1');
  ensure(powPublic(requireModulus(arithmetic, p), g, q) === 1n, 'the generator does not have the order q');
}

/** Miller-Rabin with 64 random bases, so even a number made to deceive passes with a probability below 2^-128. */
export async function isProbablePrime(
  registry: Registry,
  value: bigint,
  options: GenerationOptions = {},
): Promise<boolean> {
  checkRegistry('isProbablePrime', registry);
  checkArgument(value, 'value', 'bigint');
  checkOptions(options, { onProgress: 'function' });
  if (value < 2n) return false;
  ensureSize('the number', bitLength(value), keyLimits.rsaModulus);
  const arithmetic = await selectArithmetic(registry, 'rsa', [bitLength(value)], options);
  return new PrimeSearch(arithmetic, options, 'secret').isPrime(value);
}
