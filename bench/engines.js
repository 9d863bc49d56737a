import { createRegistry } from '@cipherbay/core';
import { libcryptoEngine } from '@cipherbay/engine-hw/libcrypto';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';

/** The built-in engines in their usual order. */
export const registry = createRegistry([libcryptoEngine(), nativeEngine(), wasmEngine(), jsEngine()]);

/** What that comes to where koffi is missing. */
export const withoutKoffi = createRegistry([nativeEngine(), wasmEngine(), jsEngine()]);

/** A contender for each engine: whatever `make({ engine })` returns. An engine that lacks the algorithm is left out. */
export async function onEachEngine(make) {
  const contenders = {};
  for (const { id } of registry.engines.filter(({ available }) => available)) {
    try {
      contenders[id] = await make({ engine: id });
    } catch (error) {
      if (error.code !== 'ERR_NOT_IMPLEMENTED') throw error;
    }
  }
  return contenders;
}
