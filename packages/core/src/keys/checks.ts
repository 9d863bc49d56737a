// The thorough checks behind `key.check()`: those of SP 800-56A section 5.6.2 and SP 800-56B section 6.4.

import { equalBytes } from '../bytes/bytes.ts';
import { bitLength } from '../bytes/integer.ts';
import type { Registry } from '../registry/registry.ts';
import { completeKey } from './completion.ts';
import type {
  LatticePrivateData,
  PrivateKeyData,
  PrivateKeyInput,
  PublicKeyData,
  RsaPrivateData,
  RsaPublicData,
} from './data.ts';
import { hasForm } from './description.ts';
import { orderOf } from './finite-field/groups.ts';
import { checkParameters } from './finite-field/parameters.ts';
import type { KeyOperationOptions, PrivateKey } from './handles.ts';
import { algorithmOf, sameKey } from './public-values.ts';
import { isEdwardsGroupElement } from './math/edwards.ts';
import { powPublic, requireModulus } from './math/engine-modulus.ts';
import { oddPrimes, PrimeSearch } from './math/primes.ts';
import { selectArithmetic } from './operations/arithmetic.ts';
import { carmichael, primesOf, rsaFromFactors } from './rsa/components.ts';
import { validateSecret } from './secret-validation.ts';
import { ensure, validatePublic } from './validation.ts';

/** SP 800-89 section 5.3.3. */
const SMALLEST_RSA_FACTOR = 752;

async function checkRsaPublic(registry: Registry, { n }: RsaPublicData, options: KeyOperationOptions): Promise<void> {
  ensure(
    oddPrimes(SMALLEST_RSA_FACTOR).every((prime) => n % BigInt(prime) !== 0n),
    'the RSA modulus has a small factor',
  );
  const search = new PrimeSearch(await selectArithmetic(registry, 'rsa', [bitLength(n)], options), options, 'public');
  ensure(!(await search.isPrime(n, 5)), 'the RSA modulus is prime');
}

async function checkRsaPrivate(registry: Registry, key: RsaPrivateData, options: KeyOperationOptions): Promise<void> {
  const primes = primesOf(key);
  const search = new PrimeSearch(
    await selectArithmetic(registry, 'rsa', primes.map(bitLength), options),
    options,
    'secret',
  );
  ensure(new Set(primes).size === primes.length, 'two RSA primes are the same');
  ensure((key.d * key.e) % carmichael(primes) === 1n, 'd is not the inverse of e');
  const expected = rsaFromFactors(primes, key.e, key.d);
  ensure(key.dp === expected.dp, 'the first CRT exponent is not d mod (p - 1)');
  ensure(key.dq === expected.dq, 'the second CRT exponent is not d mod (q - 1)');
  ensure(key.qInv === expected.qInv, 'the CRT coefficient is not the inverse of q');
  for (const [i, { exponent, coefficient }] of (expected.otherPrimes ?? []).entries()) {
    const given = key.otherPrimes![i]!;
    ensure(
      given.exponent === exponent && given.coefficient === coefficient,
      `the CRT values of prime ${i + 3} are wrong`,
    );
  }
  for (const [i, prime] of primes.entries())
    ensure(await search.isPrime(prime), `${'pq'[i] ?? `factor ${i + 1}`} is not prime`);
}

/** The key has passed the quick checks. A group's own soundness is for `checkParameters`. */
export async function checkPublic(
  registry: Registry,
  data: PublicKeyData,
  options: KeyOperationOptions,
): Promise<void> {
  if (hasForm(data, 'rsa')) {
    await checkRsaPublic(registry, data, options);
  } else if (hasForm(data, 'finite-field')) {
    const { p } = data.parameters;
    const q = orderOf(data.parameters);
    if (q === undefined) return;
    const arithmetic = await selectArithmetic(registry, algorithmOf(data), [bitLength(p)], options);
    ensure(powPublic(requireModulus(arithmetic, p), data.y, q) === 1n, 'the public value is not in the group');
  } else if (data.type === 'ed25519' || data.type === 'ed448') {
    ensure(isEdwardsGroupElement(data.type, data.publicKey), `the public key is not a point of the ${data.type} group`);
  }
}

/** The least from which the rest of a key follows. */
function secretOf(data: Exclude<PrivateKeyData, RsaPrivateData>): PrivateKeyInput {
  if (hasForm(data, 'finite-field')) return { ...data, y: undefined };
  if (data.type === 'ec') return { ...data, point: undefined };
  if (hasForm(data, 'octets')) return { ...data, publicKey: undefined };
  return { ...data, publicKey: undefined, expanded: data.seed ? undefined : data.expanded };
}

export async function checkPrivate(
  registry: Registry,
  key: PrivateKey,
  data: PrivateKeyData,
  options: KeyOperationOptions,
): Promise<void> {
  validateSecret(data);
  validatePublic(data);
  if (hasForm(data, 'rsa')) return checkRsaPrivate(registry, data, options);
  const computed = await completeKey(registry, secretOf(data), options);
  ensure(sameKey(data, computed), 'the private key does not belong to the public key');
  if (key.schemes.includes('slh-dsa')) {
    // Its private key holds a copy of the public one, so only a signature shows that they belong together.
    const [params, message] = [{ scheme: 'slh-dsa' } as const, Uint8Array.of(0)];
    const signature = await key.sign(params, message, options);
    ensure(
      await key.publicKey.verify(params, message, signature, options),
      'the private key does not belong to the public key',
    );
  }
  if (hasForm(data, 'seeded')) {
    ensure(
      equalBytes(data.expanded, (computed as LatticePrivateData).expanded),
      'the expanded key does not come from the seed',
    );
  }
  if (!hasForm(data, 'finite-field')) return;
  await checkParameters(registry, data, options);
  await checkPublic(registry, data, options);
}
