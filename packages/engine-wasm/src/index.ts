import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/internal';
import { cipherTables } from './ciphers/index.ts';
import { digests } from './digests/index.ts';
import { probe } from './generated/probe.ts';
import { checkSupport } from './kernel.ts';
import { shortCalls } from './short-calls.ts';
import { keyAlgorithms } from './keys/table.ts';

/**
 * The `wasm` engine: constant-time WebAssembly SIMD kernels, each compiled when it is first used.
 * Where WebAssembly is forbidden it fails to initialise, and a registry passes on to its next engine.
 *
 * @example
 * const registry = createRegistry([wasmEngine(), jsEngine()]);
 */
export function wasmEngine(): Engine {
  return {
    id: 'wasm',
    name: 'WebAssembly SIMD kernels',
    init: () => checkSupport(probe),
    shortCalls: shortCalls(),
    digests,
    ...cipherTables(),
    keys: keyAlgorithms(),
    random: randomFrom(crypto),
  };
}
