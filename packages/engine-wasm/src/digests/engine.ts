import type { Engine } from '@cipherbay/core';
import { checkArgument } from '@cipherbay/core/engine/base';
import { wasmBase } from '../base.ts';
import { withFallback } from '../fallback.ts';
import { type DigestFamily, sha2Digests } from './index.ts';

export { type DigestFamily, legacyDigests, sha3Digests } from './index.ts';

/**
 * The `wasm` engine with SHA-2 and any `more` digests alone, so that a bundle carries no other kernel.
 *
 * @example
 * const registry = createDigestRegistry([wasmDigestEngine(), jsDigestEngine()]);
 */
export function wasmDigestEngine(more: DigestFamily = {}): Engine {
  checkArgument(more, 'more', 'object');
  return withFallback({
    ...wasmBase(),
    name: 'WebAssembly SIMD kernels, digests only',
    digests: { ...sha2Digests(), ...more },
  });
}
