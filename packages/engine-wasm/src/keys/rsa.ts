import { CipherbayError, type KeyImplementation, type PrivateOperations, type PublicOperations } from '@cipherbay/core';
import { bigIntToBytes, equalBytes, wipe } from '@cipherbay/core/bytes';
import { mod, rsaKeys } from '@cipherbay/core/engine';
import type { RsaOtherPrime, RsaPrivateData, RsaPublicData } from '@cipherbay/core/keys';
import { arithmetic, exponentiate } from '../bignum/arithmetic.ts';
import { Modulus } from '../bignum/modulus.ts';
import { type Residue, Ring } from '../bignum/ring.ts';
import { Workspace } from '../bignum/workspace.ts';
import { random } from '../random/randomness.ts';

/** One prime of a key. Every number is as long as the prime. */
interface Factor {
  readonly modulus: Modulus;
  readonly prime: Uint8Array;
  /** -d mod (prime - 1). */
  readonly negatedExponent: Uint8Array;
  /** The inverse of the product of the primes before this one. */
  readonly coefficient: Uint8Array;
}

/** A blind that a prime divides spoils the result. Only a prime shorter than this makes that worth another try. */
const TINY_PRIME_LENGTH = 16;
const TINY_PRIME_ATTEMPTS = 256;

function toFactor({ prime, exponent, coefficient }: RsaOtherPrime): Factor {
  const modulus = new Modulus(prime);
  const bytesOf = (value: bigint): Uint8Array => bigIntToBytes(value, modulus.length);
  return {
    modulus,
    prime: bytesOf(prime),
    negatedExponent: bytesOf(prime - 1n - exponent),
    coefficient: bytesOf(mod(coefficient, prime)),
  };
}

/** value^-d, by Garner's method as in RFC 8017 section 5.1.2. */
function inverseRoot(space: Workspace, whole: Ring, factors: readonly Factor[], value: Residue): Residue {
  const input = whole.toInteger(value);
  let result = whole.fromBytes(Uint8Array.of(0));
  let covered = whole.fromBytes(Uint8Array.of(1));
  for (const { modulus, prime, negatedExponent, coefficient } of factors) {
    const part = new Ring(space, modulus);
    const residue = part.power(part.from(input), negatedExponent);
    const step = part.multiply(part.subtract(residue, part.from(whole.toInteger(result))), part.fromBytes(coefficient));
    result = whole.add(result, whole.multiply(covered, whole.from(part.toInteger(step))));
    covered = whole.multiply(covered, whole.fromBytes(prime));
  }
  return result;
}

function privateOperations({ n, e, p, q, dp, dq, qInv, otherPrimes = [] }: RsaPrivateData): PrivateOperations {
  const modulus = new Modulus(n);
  const [exponent, exponentLessOne] = [bigIntToBytes(e), bigIntToBytes(e - 1n)];
  const factors = [
    { prime: q, exponent: dq, coefficient: 1n },
    { prime: p, exponent: dp, coefficient: qInv },
    ...otherPrimes,
  ].map(toFactor);
  const attempts = factors.some(({ prime }) => prime.length < TINY_PRIME_LENGTH) ? TINY_PRIME_ATTEMPTS : 1;

  // For a random r and t = c * r, c^d is t * (t^(e - 1) * r)^-d. That needs no inverse of r, so each use has a fresh one.
  function blindedRoot(space: Workspace, block: Uint8Array): Uint8Array | undefined {
    const ring = new Ring(space, modulus);
    const blind = space.emptyInteger(modulus.length);
    random(space.view(blind));
    const r = ring.from(blind);
    const t = ring.multiply(ring.fromBytes(block), r);
    const blinded = ring.multiply(ring.publicPower(t, exponentLessOne), r);
    const root = ring.toInteger(ring.multiply(t, inverseRoot(space, ring, factors, blinded)));
    // A result that is wrong modulo only one prime would give that prime away.
    const restored = ring.toBytes(ring.publicPower(ring.from(root), exponent));
    const isRight = equalBytes(restored, block);
    wipe(restored);
    return isRight ? space.toBytes(root) : undefined;
  }

  return {
    raw(block) {
      for (let attempt = 0; attempt < attempts; attempt++) {
        const root = Workspace.run((space) => blindedRoot(space, block));
        if (root) return root;
      }
      throw new CipherbayError('ERR_KEY_OPERATION', 'the RSA result failed its own check; the private key is damaged');
    },
    destroy() {
      for (const factor of factors)
        wipe(factor.modulus.record, factor.prime, factor.negatedExponent, factor.coefficient);
    },
  };
}

function publicOperations({ n, e }: RsaPublicData): PublicOperations {
  const [modulus, exponent] = [new Modulus(n), bigIntToBytes(e)];
  return { raw: (block) => exponentiate(modulus, block, exponent, 'publicPower') };
}

export const rsa: KeyImplementation = {
  ...rsaKeys(arithmetic),
  importPublic: (data) => publicOperations(data as RsaPublicData),
  importPrivate: (data) => privateOperations(data as RsaPrivateData),
};
