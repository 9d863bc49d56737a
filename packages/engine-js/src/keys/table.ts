import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { joinFamilies, keyNames, lazyEngine } from '@cipherbay/core/engine/base';

/** Each family's code is loaded when a key first needs it. */
export function keyAlgorithms(): Implementations<KeyImplementation> {
  return joinFamilies([
    lazyEngine({ keys: ['rsa', 'dsa', 'dh'] }, async () => ({ keys: (await import('./modular.ts')).modularKeys })),
    lazyEngine({ keys: keyNames('curve') }, async () => ({
      keys: (await import('./weierstrass.ts')).ecKeys,
    })),
    lazyEngine({ keys: ['ed25519', 'ed448'] }, async () => ({ keys: (await import('./edwards.ts')).edwardsKeys })),
    lazyEngine({ keys: ['x25519', 'x448'] }, async () => ({ keys: (await import('./edwards.ts')).montgomeryKeys })),
    lazyEngine({ keys: ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'] }, async () => ({
      keys: (await import('./lattice.ts')).mlKemKeys,
    })),
    lazyEngine({ keys: ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'] }, async () => ({
      keys: (await import('./lattice.ts')).mlDsaKeys,
    })),
    lazyEngine({ keys: keyNames('slh-dsa') }, async () => ({ keys: (await import('./slh-dsa.ts')).slhDsaKeys })),
  ]).keys!;
}
