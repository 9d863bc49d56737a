import { checkArgument } from '../../arguments.ts';
import { bitLength } from '../../bytes/integer.ts';
import type { ModularArithmetic } from '../../engine/public-key.ts';

export type RandomSource = Pick<ModularArithmetic, 'random'>;

export const byteLength = (value: bigint): number => (bitLength(value) + 7) >> 3;

/**
 * The remainder that is never negative.
 *
 * @example
 * mod(-1n, 7n); // 6n
 */
export function mod(value: bigint, modulus: bigint): bigint {
  checkArgument(value, 'value', 'bigint');
  checkArgument(modulus, 'modulus', 'bigint');
  const remainder = value % modulus;
  return remainder < 0n ? remainder + modulus : remainder;
}

/**
 * Returns 0 where there is no inverse. Its time depends on the value, so blind a secret first.
 *
 * @example
 * modInverse(3n, 7n); // 5n
 */
export function modInverse(value: bigint, modulus: bigint): bigint {
  checkArgument(value, 'value', 'bigint');
  checkArgument(modulus, 'modulus', 'bigint');
  let [a, b, x, y] = [mod(value, modulus), modulus, 1n, 0n];
  while (b !== 0n) {
    const quotient = a / b;
    [a, b, x, y] = [b, a - quotient * b, y, x - quotient * y];
  }
  return a === 1n ? mod(x, modulus) : 0n;
}

/**
 * Square and multiply. For a secret exponent, give a public bound on its size as `secretBits`.
 *
 * @example
 * modPow(2n, 10n, 1000n); // 24n
 */
export function modPow(base: bigint, exponent: bigint, modulus: bigint, secretBits?: number): bigint {
  checkArgument(base, 'base', 'bigint');
  checkArgument(exponent, 'exponent', 'bigint');
  checkArgument(modulus, 'modulus', 'bigint');
  checkArgument(secretBits, 'secretBits', 'number', 'undefined');
  const bits = secretBits ?? bitLength(exponent);
  if (bits > 64 || secretBits !== undefined) return windowedPow(base, exponent, bits, modulus);
  let result = 1n % modulus;
  for (const bit of exponent.toString(2)) {
    result = (result * result) % modulus;
    if (bit === '1') result = (result * base) % modulus;
  }
  return result;
}

/** Five bits at a time, with the same sequence of multiplications for every exponent of `bits` bits. */
export function windowedPow(base: bigint, exponent: bigint, bits: number, modulus: bigint): bigint {
  // Multiplying by modulus + 1 costs as much as by any other entry, which multiplying by 1 would not.
  const powers = [modulus + 1n];
  for (let i = 1; i < 32; i++) powers.push((powers[i - 1]! * base) % modulus);
  let result = 1n;
  for (const digit of exponent.toString(32).padStart(Math.ceil(bits / 5), '0')) {
    for (let i = 0; i < 5; i++) result = (result * result) % modulus;
    result = (result * powers[Number.parseInt(digit, 32)]!) % modulus;
  }
  return result;
}
