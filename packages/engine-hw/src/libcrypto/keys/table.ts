import type { Engine } from '@cipherbay/core';
import { joinFamilies, lazyEngine } from '@cipherbay/core/engine/base';
import type { Contexts } from '../binding/contexts.ts';
import { importerOf, type KeyType } from './import.ts';

/** Each family's code is loaded when a key first needs it. */
export function findKeys(contexts: Contexts): Engine['keys'] {
  const has = (type: string): boolean => importerOf(contexts.library, type.toUpperCase() as KeyType) !== undefined;
  const { keys: withoutGeneration = {} } = joinFamilies([
    lazyEngine({ keys: has('rsa') ? ['rsa'] : [] }, () => ({
      keys: async () => (await import('./rsa.ts')).rsaKeys(contexts),
    })),
    lazyEngine({ keys: has('ec') ? ['p-256', 'p-384', 'p-521'] : [] }, () => ({
      keys: async (name) => (await import('./ec.ts')).ecKeys(contexts, name),
    })),
  ]);
  const octets = lazyEngine({ keys: (['ed25519', 'ed448', 'x25519', 'x448'] as const).filter(has) }, () => ({
    keys: async (name) => (await import('./octet.ts')).octetKeys(contexts, name),
  }));
  // Some callers choose an engine that generates without waiting for its code.
  const table = Object.entries(withoutGeneration).map(
    ([name, each]) => [name, { ...each, generate: undefined }] as const,
  );
  return { ...Object.fromEntries(table), ...octets.keys };
}
