// Each family's code is loaded when a key first needs it.
import { type EngineFamily, joinFamilies, keyNames, lazyEngine } from '@cipherbay/core/engine/base';

/** RSA. */
export const rsaFamily = (): EngineFamily =>
  lazyEngine({ keys: ['rsa'] }, async () => ({ keys: (await import('../keys/modular.ts')).modularKeys }));

/** DSA and DH. */
export const finiteFieldFamily = (): EngineFamily =>
  lazyEngine({ keys: ['dsa', 'dh'] }, async () => ({ keys: (await import('../keys/modular.ts')).modularKeys }));

/** Every named prime curve. */
export const primeCurveFamily = (): EngineFamily =>
  lazyEngine({ keys: keyNames('curve') }, async () => ({ keys: (await import('../keys/weierstrass.ts')).ecKeys }));

/** Ed25519, Ed448, X25519 and X448. */
export const edwardsFamily = (): EngineFamily =>
  joinFamilies([
    lazyEngine({ keys: ['ed25519', 'ed448'] }, async () => ({
      keys: (await import('../keys/edwards.ts')).edwardsKeys,
    })),
    lazyEngine({ keys: ['x25519', 'x448'] }, async () => ({
      keys: (await import('../keys/edwards.ts')).montgomeryKeys,
    })),
  ]);

/** ML-KEM. */
export const mlKemFamily = (): EngineFamily =>
  lazyEngine({ keys: ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024'] }, async () => ({
    keys: (await import('../keys/lattice.ts')).mlKemKeys,
  }));

/** ML-DSA. */
export const mlDsaFamily = (): EngineFamily =>
  lazyEngine({ keys: ['ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'] }, async () => ({
    keys: (await import('../keys/lattice.ts')).mlDsaKeys,
  }));

/** SLH-DSA. */
export const slhDsaFamily = (): EngineFamily =>
  lazyEngine({ keys: keyNames('slh-dsa') }, async () => ({ keys: (await import('../keys/slh-dsa.ts')).slhDsaKeys }));
