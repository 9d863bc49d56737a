// Groups with a short subgroup order, derived from a seed: FIPS 186-4 appendices A.1.1.2 and A.2, and FIPS 186-2.

import { checkArgument, checkOptions } from '../../arguments.ts';
import { concatBytes } from '../../bytes/bytes.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import { encodeUtf8 } from '../../bytes/text.ts';
import { checkRegistry } from '../../check-registry.ts';
import { CipherbayError, throwIfAborted } from '../../errors.ts';
import type { Registry } from '../../registry/registry.ts';
import type { Digest } from '../../symmetric/digest.ts';
import type { DsaParameters } from '../data.ts';
import type { GenerationOptions } from '../generation.ts';
import { powPublic, requireModulus } from '../math/engine-modulus.ts';
import { PrimeSearch } from '../math/primes.ts';
import { selectArithmetic } from '../operations/arithmetic.ts';
import { ensureGeneratedSize, keyLimits } from '../validation.ts';

export interface DsaParametersSpec {
  /** The size of `p`; 2048 by default. */
  readonly bits?: number;
  /** The size of `q`: 160, 224 or 256, which is the default. */
  readonly orderBits?: number;
  /** By default the SHA-1 or SHA-2 digest that is as long as `q`. */
  readonly digest?: string;
  /** `fips186-4` by default. */
  readonly method?: 'fips186-4' | 'fips186-2';
  /** Repeats an earlier generation. Most seeds give no primes, which is an error. */
  readonly seed?: Uint8Array;
  /** 0 to 255. Derives `g` from the seed as well, so that it can be verified. */
  readonly generatorIndex?: number;
}

export interface SeededParameters extends DsaParameters {
  /** With these, anyone can confirm that `p` and `q` were not chosen. */
  readonly validation: {
    readonly seed: Uint8Array;
    readonly counter: number;
    /** How `g` was found: from the seed with this index, or else as a power of `h`. No file format keeps them. */
    readonly generatorIndex?: number;
    readonly h?: number;
  };
}

interface Derivation {
  readonly bits: number;
  readonly orderBits: number;
  readonly isLegacy: boolean;
  readonly digest: Digest;
  readonly search: PrimeSearch;
}

const DIGESTS: Partial<Record<number, string>> = { 160: 'sha1', 224: 'sha224', 256: 'sha256' };

const refuse = (message: string): CipherbayError => new CipherbayError('ERR_INVALID_ARGUMENT', message);

async function primesFrom(
  seed: Uint8Array,
  { bits, orderBits, isLegacy, digest, search }: Derivation,
): Promise<Omit<SeededParameters, 'g'> | undefined> {
  const hashBits = 8 * digest.info.size;
  let next = bytesToBigInt(seed);
  const draw = (): bigint =>
    bytesToBigInt(digest.hash(bigIntToBytes(BigInt.asUintN(8 * seed.length, next++), seed.length)));
  const withTopBit = (value: bigint, size: number): bigint => BigInt.asUintN(size, value) | (1n << BigInt(size - 1));

  const q = withTopBit(isLegacy ? (draw() ^ draw()) >> BigInt(hashBits - orderBits) : draw(), orderBits) | 1n;
  if (!(await search.isRandomPrime(q))) return undefined;
  for (let counter = 0; counter < (isLegacy ? 4096 : 4 * bits); counter++) {
    let w = 0n;
    for (let shift = 0; shift < bits; shift += hashBits) w |= draw() << BigInt(shift);
    const x = withTopBit(w, bits);
    const p = x - (x % (2n * q)) + 1n;
    if (bitLength(p) === bits && (await search.isRandomPrime(p))) return { p, q, validation: { seed, counter } };
  }
  return undefined;
}

function withGenerator(
  { p, q, validation }: Omit<SeededParameters, 'g'>,
  { digest, search }: Derivation,
  index?: number,
): SeededParameters {
  const modulus = requireModulus(search.arithmetic, p);
  for (let count = 1; ; count++) {
    const verifiable = (): Uint8Array =>
      concatBytes([validation.seed, encodeUtf8('ggen'), Uint8Array.of(index!, count >> 8, count)]);
    const h = index === undefined ? BigInt(count + 1) : bytesToBigInt(digest.hash(verifiable())) % p;
    const g = powPublic(modulus, h, (p - 1n) / q);
    const origin = index === undefined ? { h: count + 1 } : { generatorIndex: index };
    if (g > 1n) return { p, q, g, validation: { ...validation, ...origin } };
  }
}

/**
 * Generates parameters for DSA, or for X9.42 DH.
 *
 * @example
 * const parameters = await generateDsaParameters(registry, { bits: 2048 });
 * const key = await generateKey(registry, { type: 'dsa', parameters });
 */
export async function generateDsaParameters(
  registry: Registry,
  spec: DsaParametersSpec = {},
  options: GenerationOptions = {},
): Promise<SeededParameters> {
  checkRegistry('generateDsaParameters', registry);
  checkArgument(spec, 'spec', 'object');
  checkOptions(options, { onProgress: 'function' });
  const { bits = 2048, orderBits = 256, seed, generatorIndex } = spec;
  throwIfAborted(options.signal);
  ensureGeneratedSize('the prime p', bits, keyLimits.fieldPrime);
  if (!DIGESTS[orderBits]) throw refuse(`q has 160, 224 or 256 bits, not ${orderBits}`);
  const digest = registry.digest(spec.digest ?? DIGESTS[orderBits]);
  if (8 * digest.info.size < orderBits) throw refuse(`${digest.info.name} is too short for a q of ${orderBits} bits`);
  if (seed && 8 * seed.length < orderBits) throw refuse(`the seed needs at least ${orderBits / 8} bytes`);
  if (generatorIndex !== undefined && generatorIndex !== (generatorIndex & 0xff))
    throw refuse('the generator index is 0 to 255');

  const search = new PrimeSearch(
    await selectArithmetic(registry, 'dsa', [bits, orderBits], options),
    options,
    'public',
  );
  const derivation = { bits, orderBits, isLegacy: spec.method === 'fips186-2', digest, search };
  for (;;) {
    const primes = await primesFrom(seed ?? registry.randomBytes(orderBits / 8), derivation);
    if (primes) return withGenerator(primes, derivation, generatorIndex);
    if (seed) throw refuse('this seed gives no primes of these sizes');
  }
}
