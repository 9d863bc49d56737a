import * as crypto from 'node:crypto';
import type { Implementations, KeyImplementation } from '@cipherbay/core';
import { describeCurve, type EngineFamily, joinFamilies, keyNames, lazyEngine } from '@cipherbay/core/engine/base';
import { opensslName } from './curve-name.ts';
import { alwaysHere, poolWhenBusy } from './scheduler.ts';

/** Whether this Node is at least 24.`minor`, with an OpenSSL that has the post-quantum algorithms. */
function hasPostQuantum(minor: number): boolean {
  const atLeast = (version: string, ...wanted: [number, number]): boolean => {
    const [first = 0, second = 0] = version.split('.').map(Number);
    return first > wanted[0] || (first === wanted[0] && second >= wanted[1]);
  };
  return (
    'encapsulate' in crypto && atLeast(process.versions.openssl, 3, 5) && atLeast(process.versions.node, 24, minor)
  );
}

/** Builds of OpenSSL, and the runtimes that stand in for Node, differ in their curves. */
function curves(): string[] {
  const built = new Set(crypto.getCurves());
  return keyNames('curve').filter((name) => built.has(opensslName(describeCurve(name))));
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
    lazyEngine({ keys: curves() }, () => ({
      keys: async (name) => (await import('./ec.ts')).ecKeys(name, schedule),
    })),
    lazyEngine({ keys: ['ed25519', 'ed448', 'x25519', 'x448'] }, () => ({
      keys: async (name) => (await import('./octet.ts')).octetKeys(name, schedule),
    })),
    withoutGeneration(
      lazyEngine({ keys: hasPostQuantum(7) ? [...keyNames('ml-kem'), ...keyNames('ml-dsa')] : [] }, () => ({
        keys: async (name) => (await import('./post-quantum.ts')).latticeKeys(name, schedule),
      })),
    ),
    lazyEngine({ keys: hasPostQuantum(8) ? keyNames('slh-dsa') : [] }, () => ({
      keys: async (name) => (await import('./post-quantum.ts')).slhDsaKeys(name, schedule),
    })),
  ]).keys!;
}
