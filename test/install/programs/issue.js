import { createRegistry } from '@cipherbay/core';
import { generateKey } from '@cipherbay/core/keys';
import { jsEngine } from '@cipherbay/engine-js';
import { issueCertificate } from '@cipherbay/pki';

if (globalThis.WebAssembly) throw new Error('this is to run without WebAssembly');
const registry = createRegistry([jsEngine()]);
const key = await generateKey(registry, { type: 'ec', curve: 'p-256' });
console.log((await issueCertificate(registry, { key, names: ['example.com'] })).toPem());
