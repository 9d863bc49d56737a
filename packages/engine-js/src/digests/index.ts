import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/internal';
import { digests } from './table.ts';

/**
 * The `js` engine cut down for a page that only hashes: the digests, and so HMAC, HKDF and PBKDF2.
 * MDC-2 is left out, since it is made of DES.
 *
 * @example
 * const registry = createDigestRegistry([jsDigestEngine()]);
 */
export function jsDigestEngine(): Engine {
  return { id: 'js', name: 'Plain JavaScript, digests only', digests, random: randomFrom(crypto) };
}
