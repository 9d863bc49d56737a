import { bitLength, bytesToBigInt } from '../bytes/integer.ts';
import { CipherbayError } from '../errors.ts';
import type { PrivateKeyInput, RsaPrivateData } from './data.ts';
import { describeCurve, hasForm, keySizes } from './description.ts';
import { byteLength } from './math/modular.ts';
import { primesOf, product } from './rsa/components.ts';
import { ensure, ensureLength, MOST_RSA_PRIMES, validateParameters, validateRsa } from './validation.ts';

function validateRsaSecret(key: RsaPrivateData): void {
  validateRsa(key);
  const primes = primesOf(key);
  if (primes.length > MOST_RSA_PRIMES) {
    throw new CipherbayError(
      'ERR_LIMIT',
      `the RSA key has ${primes.length} primes, and the limit is ${MOST_RSA_PRIMES}`,
    );
  }
  const possible =
    primes.every((prime) => prime > 2n) &&
    primes.reduce((bits, prime) => bits + bitLength(prime) - 1, 0) < bitLength(key.n);
  ensure(possible && product(primes) === key.n, 'the RSA modulus is not the product of the primes');
  const exponents = [key.dp, key.dq, ...(key.otherPrimes ?? []).map(({ exponent }) => exponent)];
  const inRange =
    key.d > 0n && key.d < key.n && exponents.every((exponent, i) => exponent > 0n && exponent < primes[i]!);
  ensure(inRange, 'an RSA private exponent is out of range');
}

/** Looks at the secret values only, so it can run before the public half is known. */
export function validateSecret(key: PrivateKeyInput): void {
  if (hasForm(key, 'rsa')) {
    validateRsaSecret(key);
  } else if (hasForm(key, 'finite-field')) {
    validateParameters(key.type, key.parameters);
    const { p, q } = key.parameters;
    ensure(key.x > 0n && key.x < (key.type === 'dsa' ? q! : p - 1n), 'the private value is out of range');
  } else if (key.type === 'ec') {
    const { n } = describeCurve(key);
    const scalar = bytesToBigInt(key.scalar);
    ensureLength('the EC private key', key.scalar, byteLength(n));
    ensure(scalar > 0n && scalar < n, 'the EC private key is out of range');
  } else if (hasForm(key, 'octets')) {
    ensureLength(`the ${key.type} private key`, key.privateKey, keySizes(key).privateKey);
  } else {
    ensure(Boolean(key.seed ?? key.expanded), `the ${key.type} key has no private part`);
    ensureLength(`the ${key.type} seed`, key.seed, keySizes(key).seed);
    ensureLength(`the ${key.type} private key`, key.expanded, keySizes(key).privateKey);
  }
}
