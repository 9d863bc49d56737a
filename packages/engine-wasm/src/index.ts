import type { Engine } from '@cipherbay/core';
import * as wasm from './families.ts';

/**
 * The `wasm` engine: constant-time WebAssembly SIMD kernels, each compiled when it is first used.
 * Where WebAssembly is forbidden it fails to initialise, and a registry passes on to its next engine.
 *
 * @example
 * const registry = createRegistry([wasmEngine(), jsEngine()]);
 */
export function wasmEngine(): Engine {
  return wasm.wasmEngineOf([
    wasm.sha2Family(),
    wasm.sha3Family(),
    wasm.blake2Family(),
    wasm.legacyDigestFamily(),
    wasm.aesFamily(),
    wasm.chachaFamily(),
    wasm.argon2Family(),
    wasm.scryptFamily(),
    wasm.rsaFamily(),
    wasm.finiteFieldFamily(),
    wasm.primeCurveFamily(),
    wasm.edwardsFamily(),
    wasm.mlKemFamily(),
    wasm.mlDsaFamily(),
  ]);
}
