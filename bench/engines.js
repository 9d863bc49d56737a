import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';

/** The built-in engines in their usual order. */
export const registry = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);

/** A contender for each engine: whatever `make({ engine })` returns. An engine that lacks the algorithm is left out. */
export async function onEachEngine(make) {
  const contenders = {};
  for (const { id } of registry.engines) {
    try {
      contenders[id] = await make({ engine: id });
    } catch (error) {
      if (error.code !== 'ERR_NOT_IMPLEMENTED') throw error;
    }
  }
  return contenders;
}
