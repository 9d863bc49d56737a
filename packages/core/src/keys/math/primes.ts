import { bitLength } from '../../bytes/integer.ts';
import type { GenerationContext, ModularArithmetic } from '../../engine/public-key.ts';
import { throwIfAborted } from '../../errors.ts';
import { powPublic, requireModulus } from './engine-modulus.ts';
import { randomBelow, randomBits } from './random-integers.ts';

/** How long a search may hold the event loop, in milliseconds. */
const TIME_SLICE = 25;
const TRIAL_DIVISION_LIMIT = 2048;

/** The odd primes below `limit`. */
export function oddPrimes(limit: number): number[] {
  const composite = new Uint8Array(limit);
  const primes: number[] = [];
  for (let n = 3; n < limit; n += 2) {
    if (composite[n]) continue;
    primes.push(n);
    for (let multiple = n * n; multiple < limit; multiple += 2 * n) composite[multiple] = 1;
  }
  return primes;
}

/** Rounds that leave a randomly chosen candidate composite with a probability below 2^-100 (FIPS 186-5 B.1). */
function roundsForRandom(bits: number): number {
  return bits >= 1024 ? 5 : bits >= 512 ? 8 : 50;
}

/** Tests and finds primes with an engine's arithmetic. It reports progress, and pauses so that it can be cancelled. */
export class PrimeSearch {
  readonly arithmetic: ModularArithmetic;
  readonly #context: GenerationContext;
  readonly #secret: boolean;
  readonly #trialDivisors = oddPrimes(TRIAL_DIVISION_LIMIT).map(BigInt);
  #sliceStart = Date.now();

  constructor(arithmetic: ModularArithmetic, context: GenerationContext, numbers: 'secret' | 'public') {
    this.arithmetic = arithmetic;
    this.#context = context;
    this.#secret = numbers === 'secret';
  }

  /** The default number of rounds gives an error below 2^-128 even for a number that was chosen to deceive. */
  async isPrime(n: bigint, rounds = 64): Promise<boolean> {
    if (n < 3n || n % 2n === 0n) return n === 2n;
    const divisor = this.#trialDivisors.find((prime) => n % prime === 0n);
    if (divisor !== undefined) return n === divisor;
    return n < TRIAL_DIVISION_LIMIT ** 2 || this.#millerRabin(n, rounds);
  }

  /** {@link isPrime} for a number that this side drew at random. */
  async isRandomPrime(n: bigint): Promise<boolean> {
    await this.#report('candidate');
    const prime = await this.isPrime(n, roundsForRandom(bitLength(n)));
    if (prime) await this.#report('prime');
    return prime;
  }

  /** A prime of `bits` bits, at least 64, whose top two bits are set. */
  async randomPrime(bits: number, accept: (candidate: bigint) => boolean): Promise<bigint> {
    const primes = oddPrimes(16 * bits);
    for (;;) {
      const start = randomBits(this.arithmetic, bits) | (3n << BigInt(bits - 2)) | 1n;
      for (const candidate of sieve(start, 2, bits, primes, [0])) {
        if (bitLength(candidate) === bits && accept(candidate) && (await this.isRandomPrime(candidate)))
          return candidate;
      }
    }
  }

  /** A prime p of `bits` bits for which (p - 1) / 2 is prime too, and p mod `step` is `remainder`. */
  async safePrime(bits: number, step: number, remainder: number): Promise<bigint> {
    const primes = oddPrimes(Math.min(bits * bits, 1 << 24)).filter((prime) => step % prime !== 0);
    for (;;) {
      const random = randomBits(this.arithmetic, bits) | (3n << BigInt(bits - 2));
      const start = random - (random % BigInt(step)) + BigInt(remainder);
      // A small prime divides (p - 1) / 2 exactly when p leaves the remainder 1.
      for (const p of sieve(start, step, (bits * bits) >> 2, primes, [0, 1])) {
        await this.#report('candidate');
        if (bitLength(p) !== bits || !(await this.#millerRabin(p, 1))) continue;
        if ((await this.isRandomPrime(p >> 1n)) && (await this.isRandomPrime(p))) return p;
      }
    }
  }

  /** FIPS 186-5 B.3.1. */
  async #millerRabin(n: bigint, rounds: number): Promise<boolean> {
    const modulus = requireModulus(this.arithmetic, n);
    const twos = bitLength((n - 1n) & (1n - n)) - 1;
    const odd = (n - 1n) >> BigInt(twos);
    for (let round = 0; round < rounds; round++) {
      const base = randomBelow(this.arithmetic, n - 2n) + 1n;
      let z = this.#secret ? modulus.pow(base, odd, bitLength(n)) : powPublic(modulus, base, odd);
      if (z !== 1n) {
        for (let i = 1; i < twos && z !== n - 1n; i++) z = (z * z) % n;
        if (z !== n - 1n) return false;
      }
      await this.#report('round');
    }
    return true;
  }

  async #report(event: 'candidate' | 'round' | 'prime'): Promise<void> {
    this.#context.onProgress?.(event);
    if (Date.now() - this.#sliceStart > TIME_SLICE) {
      await new Promise((resolve) => setTimeout(resolve, 0));
      this.#sliceStart = Date.now();
    }
    throwIfAborted(this.#context.signal);
  }
}

/** Those of `count` numbers `start + i * step` that leave none of the `banned` remainders modulo any of `primes`. */
function* sieve(start: bigint, step: number, count: number, primes: number[], banned: number[]): Generator<bigint> {
  const struck = new Uint8Array(count);
  for (const prime of primes) {
    const remainder = Number(start % BigInt(prime));
    for (const target of banned) {
      let distance = (target - remainder + prime) % prime;
      while (distance % step !== 0) distance += prime;
      for (let i = distance / step; i < count; i += prime) struck[i] = 1;
    }
  }
  for (let i = 0; i < count; i++) if (!struck[i]) yield start + BigInt(i * step);
}
