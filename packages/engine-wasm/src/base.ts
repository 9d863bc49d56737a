import type { Engine } from '@cipherbay/core';
import { randomFrom } from '@cipherbay/core/engine/base';
import { probe } from './generated/probe.ts';
import { checkSupport } from './kernel.ts';

/** The engine before it has any algorithm. */
export const wasmBase = (): Engine => ({
  id: 'wasm',
  name: 'WebAssembly SIMD kernels',
  init: () => checkSupport(probe),
  random: randomFrom(crypto),
});
