import type { Engine } from '@cipherbay/core';
import { checkArgument, randomFrom } from '@cipherbay/core/engine/base';
import { type DigestFamily, sha2Digests } from './families.ts';

export { blake2Digests, type DigestFamily, legacyDigests, sha3Digests } from './families.ts';

/**
 * The `js` engine cut down for a page that only hashes: SHA-2 and any `more` digests, and so HMAC, HKDF and PBKDF2.
 *
 * @example
 * const registry = createDigestRegistry([jsDigestEngine()]);
 * const larger = createDigestRegistry([jsDigestEngine({ ...sha3Digests(), ...legacyDigests() })]);
 */
export function jsDigestEngine(more: DigestFamily = {}): Engine {
  checkArgument(more, 'more', 'object');
  const digests = { ...sha2Digests(), ...more };
  return { id: 'js', name: 'Plain JavaScript, digests only', digests, random: randomFrom(crypto) };
}
