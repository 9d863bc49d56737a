import type { Engine } from '@cipherbay/core';
import { checkArgument, type EngineFamily, joinFamilies, randomFrom } from '@cipherbay/core/engine/base';

export * from './keys.ts';
export * from './symmetric.ts';

/**
 * The `js` engine with some families alone, so that a bundle carries no other.
 *
 * @example
 * const registry = createRegistry([jsEngineOf([sha2Family(), aesFamily(), primeCurveFamily()])]);
 */
export function jsEngineOf(families: readonly EngineFamily[]): Engine {
  checkArgument(families, 'families', 'array');
  return Object.assign(joinFamilies(families), { id: 'js', name: 'Plain JavaScript', random: randomFrom(crypto) });
}
