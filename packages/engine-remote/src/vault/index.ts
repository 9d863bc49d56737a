import { CipherbayError, type Engine } from '@cipherbay/core';
import { checkOptionNames, checkOptions } from '@cipherbay/core/engine/base';
import { VaultClient } from './client.ts';
import { keyStore } from './key-store.ts';
import { VAULT_OPTIONS, type VaultOptions } from './options.ts';

export type { VaultOptions };

/**
 * The `vault` engine: keys in the transit engine of Vault or OpenBao, named `vault:MOUNT/NAME[?version=N]`. It reads
 * its environment, and contacts the server, only when such a URI is used.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), vaultEngine()]);
 * const key = await registry.loadKey('vault:transit/web');
 */
export function vaultEngine(options: VaultOptions = {}): Engine {
  checkOptions(options);
  checkOptionNames('vault', options, VAULT_OPTIONS);
  if (options.ca && options.fetch)
    throw new CipherbayError('ERR_INVALID_ARGUMENT', 'ca has no effect with a fetch of your own; give the CA to that');
  const client = new VaultClient({ ...options });
  return {
    id: 'vault',
    name: 'Keys in the transit engine of Vault or OpenBao',
    onRequestOnly: true,
    finish: () => client.close(),
    keyStore: keyStore(client),
  };
}
