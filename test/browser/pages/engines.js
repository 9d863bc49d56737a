import { checkEngine } from '@cipherbay/conformance';
import { createRegistry } from '@cipherbay/core';
import { encodeUtf8, toHex } from '@cipherbay/core/bytes';
import { generateKey } from '@cipherbay/core/keys';
import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { issueCertificate } from '@cipherbay/pki';

const ENGINES = { js: jsEngine, wasm: wasmEngine, webcrypto: webcryptoEngine };

export const conformance = (id) => checkEngine(ENGINES[id](), { support: [jsEngine()] });

/** Hashes and issues with `wasm` first in the order, and tells which engines did the work. */
export async function useDefaults(text) {
  const used = new Set();
  const registry = createRegistry([wasmEngine(), jsEngine()], { trace: (_, engine) => used.add(engine) });
  const hash = toHex(registry.digest('sha256').hash(encodeUtf8(text)));
  const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
  const certificate = await issueCertificate(registry, { key, names: ['example.com'] });
  return { hash, certificate: certificate.toPem(), used: [...used] };
}

export function refusalOf(engine) {
  try {
    createRegistry([wasmEngine(), jsEngine()]).digest('sha256', { engine });
  } catch ({ code, message }) {
    return { code, message };
  }
}
