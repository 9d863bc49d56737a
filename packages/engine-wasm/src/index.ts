import type { Engine } from '@cipherbay/core';
import { cipherTables } from './ciphers/index.ts';
import { legacyDigests, sha3Digests, wasmDigestEngine } from './digests/engine.ts';
import { keyAlgorithms } from './keys/table.ts';
import { shortCalls } from './short-calls.ts';

/**
 * The `wasm` engine: constant-time WebAssembly SIMD kernels, each compiled when it is first used.
 * Where WebAssembly is forbidden it fails to initialise, and a registry passes on to its next engine.
 *
 * @example
 * const registry = createRegistry([wasmEngine(), jsEngine()]);
 */
export function wasmEngine(): Engine {
  return {
    ...wasmDigestEngine({ ...sha3Digests(), ...legacyDigests() }),
    name: 'WebAssembly SIMD kernels',
    shortCalls: shortCalls(),
    ...cipherTables(),
    keys: keyAlgorithms(),
  };
}
