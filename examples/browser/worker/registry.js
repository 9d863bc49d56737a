import { createRegistry } from '@cipherbay/core';
import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';

// An engine that cannot start here is passed over, and `js` has everything.
export const registry = createRegistry([wasmEngine(), webcryptoEngine(), jsEngine()]);
