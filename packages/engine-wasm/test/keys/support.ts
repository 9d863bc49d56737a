import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '../../src/index.ts';

/** Each engine is alone in its registry, so none can stand in for another. */
export const wasm = createRegistry([wasmEngine()]);
export const noble = createRegistry([jsEngine()]);
export const node = createRegistry([nativeEngine()]);
