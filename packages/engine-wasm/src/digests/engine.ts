import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/internal';
import { probe } from '../generated/probe.ts';
import { checkSupport } from '../kernel.ts';
import { digests } from './index.ts';

/**
 * The `wasm` engine with its digests alone, so that a bundle carries no other kernel.
 *
 * @example
 * const registry = createDigestRegistry([wasmDigestEngine(), jsDigestEngine()]);
 */
export function wasmDigestEngine(): Engine {
  return {
    id: 'wasm',
    name: 'WebAssembly SIMD kernels, digests only',
    init: () => checkSupport(probe),
    digests,
    random: randomFrom(crypto),
  };
}
