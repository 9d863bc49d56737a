// Typical uses of the libraries in a page, and what Vite makes of them.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

const IMPORTS = `
  import { createDigestRegistry, createRegistry } from '@cipherbay/core';
  import { toHex } from '@cipherbay/core/bytes';
  import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
  import { jsEngine } from '@cipherbay/engine-js';
  import { jsDigestEngine } from '@cipherbay/engine-js/digests';
  import { wasmEngine } from '@cipherbay/engine-wasm';
  import { wasmDigestEngine } from '@cipherbay/engine-wasm/digests';
  import { readCertificates, TrustStore, verifyCertificate } from '@cipherbay/pki';
  import { connectStreams, createTlsContext } from '@cipherbay/ssl';`;

const hashing = (engines) => `
  const registry = createDigestRegistry([${engines}]);
  export default (bytes) => toHex(registry.digest('sha256').hash(bytes));`;

const verifying = (engines) => `
  const registry = createRegistry([${engines}]);
  export default (chain, roots, host) => {
    const [leaf, ...intermediates] = readCertificates(chain);
    return verifyCertificate(registry, leaf, { intermediates, trust: readCertificates(roots), host });
  };`;

const connecting = (engines) => `
  const registry = createRegistry([${engines}]);
  export default (streams, roots, host) =>
    connectStreams(createTlsContext(registry, { trust: new TrustStore(readCertificates(roots)) }), streams, { host });`;

export const USES = {
  'Hashing, js': hashing('jsDigestEngine()'),
  'Hashing, wasm': hashing('wasmDigestEngine()'),
  'Verifying a chain, js': verifying('jsEngine()'),
  'Verifying a chain, webcrypto': verifying('webcryptoEngine(), jsDigestEngine()'),
  'A TLS client, js': connecting('jsEngine()'),
  'A TLS client, wasm': connecting('wasmEngine()'),
};

/** A production build of one of the uses: `all` of its chunks, and the `first`, which load before it can start. */
export async function bundle(use) {
  const input = join(import.meta.dirname, 'use.js');
  const entry = {
    name: 'use',
    resolveId: (id) => (id === input ? id : undefined),
    load: (id) => (id === input ? IMPORTS + USES[use] : undefined),
  };
  const { output: all } = await build({
    configFile: false,
    logLevel: 'error',
    plugins: [entry],
    build: { write: false, rolldownOptions: { input, preserveEntrySignatures: 'allow-extension' } },
  });
  const first = new Set(all.filter(({ isEntry }) => isEntry));
  for (const { imports } of first) {
    for (const chunk of all.filter(({ fileName }) => imports.includes(fileName))) first.add(chunk);
  }
  return { first: [...first], all };
}

export const gzippedKilobytes = (chunks) => chunks.reduce((sum, { code }) => sum + gzipSync(code).length, 0) / 1000;
