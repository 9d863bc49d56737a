import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/engine/base';
import { keyAlgorithms } from './keys/table.ts';
import { symmetricAlgorithms } from './symmetric.ts';

/**
 * The `js` engine: every algorithm, in plain JavaScript.
 *
 * @example
 * const registry = createRegistry([jsEngine()]);
 */
export function jsEngine(): Engine {
  return {
    id: 'js',
    name: 'Plain JavaScript',
    ...symmetricAlgorithms(),
    keys: keyAlgorithms(),
    random: randomFrom(crypto),
  };
}
