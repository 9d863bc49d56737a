import { checkArgument } from '../../arguments.ts';
import { bigIntToBytes, bitLength, bytesToBigInt } from '../../bytes/integer.ts';
import type {
  GenerationContext,
  KeyImplementation,
  ModularArithmetic,
  Modulus,
  PrivateOperations,
  PublicOperations,
} from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';
import type { KeySpec, RsaPrivateData, RsaPublicData } from '../data.ts';
import { byteLength, mod } from '../math/modular.ts';
import { gcd } from '../math/divisors.ts';
import { handlesSize, powPublic } from '../math/engine-modulus.ts';
import { blindedInverse, randomBelow } from '../math/random-integers.ts';
import { PrimeSearch } from '../math/primes.ts';
import { product, rsaFromFactors } from './components.ts';

/** How many times a blinding pair is squared before a fresh one is drawn. */
const BLINDING_USES = 32;

/** Endless pairs (r^e, 1/r). */
function* blindings(
  arithmetic: ModularArithmetic,
  { n, e }: RsaPublicData,
  modulus: Modulus,
): Generator<[bigint, bigint], never> {
  for (;;) {
    const r = randomBelow(arithmetic, n);
    let [blind, unblind] = [powPublic(modulus, r, e), blindedInverse(arithmetic, r, n)];
    for (let use = 0; use < BLINDING_USES && unblind !== 0n; use++) {
      yield [blind, unblind];
      [blind, unblind] = [(blind * blind) % n, (unblind * unblind) % n];
    }
  }
}

function publicOperations(arithmetic: ModularArithmetic, { n, e }: RsaPublicData): PublicOperations | undefined {
  const modulus = arithmetic.modulus(n);
  return modulus && { raw: (block) => bigIntToBytes(powPublic(modulus, bytesToBigInt(block), e), block.length) };
}

function privateOperations(arithmetic: ModularArithmetic, key: RsaPrivateData): PrivateOperations | undefined {
  const { n, e } = key;
  // In this order, each coefficient is the inverse of the product of the primes before it.
  const factors = [
    { prime: key.q, exponent: key.dq, coefficient: 1n },
    { prime: key.p, exponent: key.dp, coefficient: key.qInv },
    ...(key.otherPrimes ?? []),
  ].map((factor) => ({ ...factor, bits: bitLength(factor.prime), modulus: arithmetic.modulus(factor.prime) }));
  const modulus = arithmetic.modulus(n);
  if (!modulus || factors.some((factor) => !factor.modulus)) return undefined;
  const pairs = blindings(arithmetic, key, modulus);
  const size = byteLength(n);

  /** RFC 8017 section 5.1.2, by Garner's method. */
  function root(value: bigint): bigint {
    let [result, covered] = [0n, 1n];
    for (const { prime, exponent, coefficient, bits, modulus: part } of factors) {
      const residue = part!.pow(value % prime, exponent, bits);
      result += covered * mod((residue - result) * coefficient, prime);
      covered *= prime;
    }
    return result;
  }

  return {
    raw(block) {
      const input = bytesToBigInt(block);
      const [blind, unblind] = pairs.next().value;
      const output = (root((input * blind) % n) * unblind) % n;
      // A result that is wrong modulo only one prime would give that prime away.
      if (powPublic(modulus, output, e) === input) return bigIntToBytes(output, size);
      throw new CipherbayError('ERR_KEY_OPERATION', 'the RSA result failed its own check; the private key is damaged');
    },
  };
}

/** Random probable primes, with the conditions of FIPS 186-5 appendix A.1.3. */
async function generate(
  arithmetic: ModularArithmetic,
  spec: Extract<KeySpec, { type: 'rsa' | 'rsa-pss' }>,
  context: GenerationContext,
): Promise<RsaPrivateData | undefined> {
  const { type, bits = 2048, exponent = 65_537n, primes: count = 2, restrictions } = spec;
  const sizes = Array.from({ length: count }, (_, i) => Math.floor((bits + count - 1 - i) / count));
  if (![bits, ...sizes].every((size) => handlesSize(arithmetic, size))) return undefined;
  const search = new PrimeSearch(arithmetic, context, 'secret');
  const gap = 1n << BigInt(sizes[0]! - 100);
  const primes: bigint[] = [];
  const suitable = (candidate: bigint): boolean =>
    gcd(candidate - 1n, exponent) === 1n && primes.every((prime) => prime - candidate > gap || candidate - prime > gap);
  for (let i = 0; ; i = (i + 1) % count) {
    primes[i] = await search.randomPrime(sizes[i]!, suitable);
    // The product of three or more primes may fall short, and then they are replaced in turn.
    if (primes.length < count || bitLength(product(primes)) !== bits) continue;
    const key = rsaFromFactors(
      primes.toSorted((a, b) => (a > b ? -1 : 1)),
      exponent,
    );
    if (bitLength(key.d) > bits / 2) return { ...key, type, ...(restrictions && { restrictions }) };
  }
}

/**
 * RSA over an engine's modular exponentiation: blinded, by CRT, with every result checked.
 *
 * @example
 * const keys = { rsa: rsaKeys(arithmetic) };
 */
export function rsaKeys(arithmetic: ModularArithmetic): KeyImplementation {
  checkArgument(arithmetic, 'arithmetic', 'object');
  return {
    importPublic: (data) => publicOperations(arithmetic, data as RsaPublicData),
    importPrivate: (data) => privateOperations(arithmetic, data as RsaPrivateData),
    generate: (spec, context) => generate(arithmetic, spec as Parameters<typeof generate>[1], context),
    arithmetic: () => arithmetic,
  };
}
