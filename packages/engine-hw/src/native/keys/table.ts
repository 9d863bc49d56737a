import * as crypto from 'node:crypto';
import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { type EngineFamily, joinFamilies, lazyEngine } from '@cipherbay/core/engine/base';
import { alwaysHere, poolWhenBusy } from './scheduler.ts';

const LATTICE = ['ml-kem-512', 'ml-kem-768', 'ml-kem-1024', 'ml-dsa-44', 'ml-dsa-65', 'ml-dsa-87'] as const;

function hasLattices(): boolean {
  const [major = 0, minor = 0] = process.versions.openssl.split('.').map(Number);
  return 'encapsulate' in crypto && (major > 3 || (major === 3 && minor >= 5));
}

/** Says before the code is loaded that it makes no keys, for callers that must choose without waiting. */
const withoutGeneration = ({ keys = {} }: EngineFamily): EngineFamily => ({
  keys: Object.fromEntries(Object.entries(keys).map(([name, each]) => [name, { ...each, generate: undefined }])),
});

/** Each family's code is loaded when a key first needs it. */
export function findKeys(threadPool: boolean): Implementations<KeyImplementation> {
  const schedule = threadPool ? poolWhenBusy() : alwaysHere;
  return joinFamilies([
    lazyEngine({ keys: ['rsa'] }, () => ({ keys: async () => (await import('./rsa.ts')).nativeRsa(schedule) })),
    lazyEngine({ keys: ['dsa'] }, () => ({
      keys: async () => (await import('./finite-field.ts')).nativeDsa(schedule),
    })),
    lazyEngine({ keys: ['dh'] }, () => ({ keys: async () => (await import('./finite-field.ts')).nativeDh })),
    lazyEngine({ keys: ['p-256', 'p-384', 'p-521', 'secp256k1'] }, () => ({
      keys: async (name) => (await import('./ec.ts')).ecKeys(name, schedule),
    })),
    lazyEngine({ keys: ['ed25519', 'ed448', 'x25519', 'x448'] }, () => ({
      keys: async (name) => (await import('./octet.ts')).octetKeys(name, schedule),
    })),
    withoutGeneration(
      lazyEngine({ keys: hasLattices() ? LATTICE : [] }, () => ({
        keys: async (name) => (await import('./lattice.ts')).latticeKeys(name, schedule),
      })),
    ),
  ]).keys!;
}
