// What the three key stores share.

import {
  CipherbayError,
  type KeyStoreContext,
  type ObjectStore,
  type Registry,
  type StoredObject,
} from '@cipherbay/core';
import type { KeySpec } from '@cipherbay/core/keys';

const LISTED_AT_ONCE = 8;

/** A store that only lists. `tool` is what the user can change the service with. */
export function listOnly(
  tool: string,
  list: (uri: string, context: KeyStoreContext) => Promise<StoredObject[]>,
): ObjectStore {
  const refuse = (what: string): Promise<never> =>
    Promise.reject(new CipherbayError('ERR_NOT_IMPLEMENTED', `this engine ${what} no keys; use ${tool}`));
  return {
    list: async (uri, options = {}) =>
      (await list(uri, options)).filter(({ kind }) => kind === 'token' || (options.kinds?.includes(kind) ?? true)),
    import: () => refuse('imports'),
    delete: () => refuse('deletes'),
  };
}

/** Describes a few keys at a time, so that a long list neither runs out its calls' time nor holds up signatures. */
export async function describeEach<T>(
  items: readonly T[],
  describe: (item: T) => Promise<StoredObject[]>,
): Promise<StoredObject[]> {
  const objects: StoredObject[] = [];
  for (let at = 0; at < items.length; at += LISTED_AT_ONCE)
    objects.push(...(await Promise.all(items.slice(at, at + LISTED_AT_ONCE).map(describe))).flat());
  return objects;
}

export function registryOf({ registry }: KeyStoreContext): Registry {
  if (registry) return registry;
  throw new CipherbayError('ERR_INVALID_ARGUMENT', 'this key store must be called through a registry');
}

/** A service's own name for the kind of key that is asked for. `names` is keyed like `rsa-2048`, `p-256` or `ed25519`. */
export function nameOfSpec(service: string, spec: KeySpec, names: Readonly<Record<string, string>>): string {
  let kind: string = spec.type === 'ec' ? spec.curve : spec.type;
  if (spec.type === 'rsa') {
    if ((spec.exponent ?? 65_537n) !== 65_537n || (spec.primes ?? 2) !== 2)
      throw new CipherbayError(
        'ERR_UNSUPPORTED',
        `${service} makes RSA keys only with two primes and the exponent 65537`,
      );
    kind = `rsa-${spec.bits ?? 2048}`;
  }
  if (Object.hasOwn(names, kind)) return names[kind]!;
  throw new CipherbayError(
    'ERR_UNSUPPORTED',
    `${service} makes no ${kind} keys; choose from ${Object.keys(names).join(', ')}`,
  );
}

/** The part of a URI after its scheme, and the one attribute that its query may have. */
export function splitUri(uri: string, attribute: string): { path: string; value: string | undefined } {
  const [, scheme, path = '', query] = /^([^:]*):([^?]*)(?:\?(.*))?$/s.exec(uri) ?? [];
  const [, name, value] = /^([^=&]*)=([^&]*)$/s.exec(query ?? '') ?? [];
  if (!query || name === attribute) return { path, value };
  // Someone may have put a credential there, so nothing of it is quoted.
  throw new CipherbayError('ERR_INVALID_ARGUMENT', `the query of a ${scheme}: URI takes only "${attribute}"`);
}
