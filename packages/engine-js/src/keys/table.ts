import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { lazyFamily } from '@cipherbay/core/engine/base';

/** Each family's code is loaded when a key first needs it. */
export function keyAlgorithms(): Implementations<KeyImplementation> {
  return Object.fromEntries([
    ...lazyFamily(['rsa', 'dsa', 'dh'], async (name) => (await import('./modular.ts')).modularKeys[name]),
    ...lazyFamily(['p-256', 'p-384', 'p-521', 'secp256k1'], async (name) =>
      (await import('./weierstrass.ts')).ecKeys(name),
    ),
    ...lazyFamily(['ed25519', 'ed448'], async (name) => (await import('./edwards.ts')).edwardsKeys(name)),
    ...lazyFamily(['x25519', 'x448'], async (name) => (await import('./edwards.ts')).montgomeryKeys(name)),
    ...lazyFamily(['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'], async (name) =>
      (await import('./lattice.ts')).mlKemKeys(name),
    ),
    ...lazyFamily(['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'], async (name) =>
      (await import('./lattice.ts')).mlDsaKeys(name),
    ),
  ]);
}
