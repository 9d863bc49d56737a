import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/engine/base';
import { probe } from '../generated/probe.ts';
import { checkSupport } from '../kernel.ts';
import { type DigestFamily, sha2Digests } from './index.ts';

export { type DigestFamily, legacyDigests, sha3Digests } from './index.ts';

/**
 * The `wasm` engine with SHA-2 and any `more` digests alone, so that a bundle carries no other kernel.
 *
 * @example
 * const registry = createDigestRegistry([wasmDigestEngine(), jsDigestEngine()]);
 */
export function wasmDigestEngine(more: DigestFamily = {}): Engine {
  return {
    id: 'wasm',
    name: 'WebAssembly SIMD kernels, digests only',
    init: () => checkSupport(probe),
    digests: { ...sha2Digests(), ...more },
    random: randomFrom(crypto),
  };
}
