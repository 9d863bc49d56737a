// Exponentiation that an engine does.

import { bitLength } from '../../bytes/integer.ts';
import type { ModularArithmetic, Modulus } from '../../engine/public-key.ts';
import { CipherbayError } from '../../errors.ts';

export function powPublic(modulus: Modulus, base: bigint, exponent: bigint): bigint {
  return modulus.powPublic?.(base, exponent) ?? modulus.pow(base, exponent, bitLength(exponent));
}

/** For work that has already been given to an engine, and so cannot be declined. */
export function requireModulus(arithmetic: ModularArithmetic, value: bigint): Modulus {
  const modulus = arithmetic.modulus(value);
  if (modulus) return modulus;
  throw new CipherbayError('ERR_NOT_IMPLEMENTED', `this engine cannot compute with ${bitLength(value)}-bit numbers`);
}

/** Whether an engine takes moduli of this size. */
export function handlesSize(arithmetic: ModularArithmetic, bits: number): boolean {
  return arithmetic.modulus((1n << BigInt(bits)) - 1n) !== undefined;
}
