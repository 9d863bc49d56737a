// The one module that names concrete engines.
import type { Engine } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';

/** The built-in engines, in order of preference. */
export function builtInEngines(): Engine[] {
  return [nativeEngine(), wasmEngine(), jsEngine()];
}
