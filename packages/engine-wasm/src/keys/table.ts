import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { joinFamilies, lazyEngine } from '@cipherbay/core/engine/base';

const CURVE_KERNELS = {
  'p-256': async () => (await import('../generated/p256.ts')).p256,
  'p-384': async () => (await import('../generated/p384.ts')).p384,
  'p-521': async () => (await import('../generated/p521.ts')).p521,
};

async function primeCurve(curve: keyof typeof CURVE_KERNELS): Promise<KeyImplementation> {
  const [{ primeCurveKeys }, image] = await Promise.all([import('./prime-curve.ts'), CURVE_KERNELS[curve]()]);
  return primeCurveKeys(curve, image);
}

/** Each family's code and kernel are loaded when a key first needs them. */
export function keyAlgorithms(): Implementations<KeyImplementation> {
  return joinFamilies([
    lazyEngine({ keys: ['rsa'] }, () => ({ keys: async () => (await import('./rsa.ts')).rsa })),
    lazyEngine({ keys: ['dsa', 'dh'] }, () => ({ keys: async (name) => (await import('./finite-field.ts'))[name] })),
    lazyEngine({ keys: ['p-256', 'p-384', 'p-521'] }, () => ({ keys: primeCurve })),
    lazyEngine({ keys: ['x25519', 'ed25519'] }, () => ({
      keys: async (name) => (await import('./curve25519.ts'))[name],
    })),
    lazyEngine({ keys: ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'] }, async () => ({
      keys: (await import('./ml-kem.ts')).mlKemKeys,
    })),
  ]).keys!;
}
