import type { Engine, KeyImplementation } from '@cipherbay/core';
import { lazyEngine } from '@cipherbay/core/engine/base';
import { platformSubtle } from './platform.ts';

export { type CryptoKeys, wrapCryptoKey } from './wrap.ts';

const ALGORITHMS = ['rsa', 'p-256', 'p-384', 'p-521', 'ed25519', 'x25519'];

/**
 * The `webcrypto` engine: the public-key operations of the platform's SubtleCrypto. It has no digests or ciphers,
 * since those are asynchronous there, so it goes in front of another engine.
 *
 * @example
 * const registry = createRegistry([webcryptoEngine(), jsEngine()]);
 */
export function webcryptoEngine(): Engine {
  const load = async (): Promise<KeyImplementation> =>
    (await import('./software-keys.ts')).softwareKeys(platformSubtle());
  return {
    id: 'webcrypto',
    name: "The platform's Web Cryptography API",
    init: () => void platformSubtle(),
    keys: lazyEngine({ keys: ALGORITHMS }, () => ({ keys: load })).keys,
  };
}
