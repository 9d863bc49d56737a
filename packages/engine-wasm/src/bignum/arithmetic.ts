import type { ModularArithmetic } from '@cipherbay/core';
import { bigIntToBytes, bytesToBigInt, wipe } from '@cipherbay/core/bytes';
import { random } from '../random/randomness.ts';
import { Modulus } from './modulus.ts';
import { Ring } from './ring.ts';
import { Workspace } from './workspace.ts';

/** Big-endian `base` to the big-endian `exponent`, in as many bytes as the modulus has. */
export function exponentiate(
  modulus: Modulus,
  base: Uint8Array,
  exponent: Uint8Array,
  method: 'power' | 'publicPower',
): Uint8Array {
  return Workspace.run((space) => {
    const ring = new Ring(space, modulus);
    return ring.toBytes(ring[method](ring.fromBytes(base), exponent));
  });
}

/** What core's prime searches, key generation and key checks compute with. */
export const arithmetic: ModularArithmetic = {
  random,
  modulus(value) {
    if (!Modulus.accepts(value)) return undefined;
    let modulus: Modulus | undefined;
    function raise(base: bigint, exponent: Uint8Array, method: 'power' | 'publicPower'): bigint {
      modulus ??= new Modulus(value);
      const bytes = exponentiate(modulus, bigIntToBytes(base, modulus.length), exponent, method);
      const result = bytesToBigInt(bytes);
      wipe(exponent, bytes);
      return result;
    }
    return {
      pow: (base, exponent, bits) => raise(base, bigIntToBytes(exponent, Math.ceil(bits / 8)), 'power'),
      powPublic: (base, exponent) => raise(base, bigIntToBytes(exponent), 'publicPower'),
    };
  },
};
