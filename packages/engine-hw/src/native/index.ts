import { randomFillSync } from 'node:crypto';
import type { Engine } from '@cipherbay/core';
import { digests } from './digests.ts';

/**
 * The `native` engine: the CPU's cryptographic instructions, through node:crypto.
 *
 * @example
 * const registry = createRegistry([nativeEngine(), jsEngine()]);
 */
export function nativeEngine(): Engine {
  return {
    id: 'native',
    name: 'CPU instructions through node:crypto',
    digests,
    random: (output) => void randomFillSync(output),
  };
}
