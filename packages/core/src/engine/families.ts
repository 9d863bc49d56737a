import { checkArgument } from '../arguments.ts';
import { CipherbayError } from '../errors.ts';
import type { Engine } from './engine.ts';

const TABLES = ['digests', 'blockCiphers', 'ciphers', 'aeads', 'macs', 'kdfs', 'keys', 'shortCalls'] as const;

/** Some of an engine's algorithms, which a page can take without the rest. */
export type EngineFamily = Pick<Engine, (typeof TABLES)[number] | 'algorithms' | 'scrypt' | 'desCrypt'>;

/**
 * The sum of some families. Where two have one algorithm, the later wins.
 *
 * @example
 * const engine = { id: 'mine', name: 'Mine', ...joinFamilies([hashes(), curves()]) };
 */
export function joinFamilies(families: readonly EngineFamily[]): EngineFamily {
  checkArgument(families, 'families', 'array');
  const sum: Record<string, unknown> = {};
  for (const family of families) {
    if (typeof family === 'function') {
      throw new CipherbayError(
        'ERR_INVALID_ARGUMENT',
        'a family of algorithms is an object; this is a function, so call it',
      );
    }
    for (const table of TABLES) if (family[table]) sum[table] = Object.assign(sum[table] ?? {}, family[table]);
    for (const single of ['scrypt', 'desCrypt'] as const) if (family[single]) sum[single] = family[single];
  }
  const algorithms = families.flatMap((family) => family.algorithms ?? []);
  return algorithms.length > 0 ? { ...sum, algorithms } : sum;
}
