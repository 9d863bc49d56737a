// Typical uses of the libraries in a page, and what Vite makes of them.
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { build } from 'vite';

const IMPORTS = `
  import { createAeadRegistry, createDigestRegistry, createKeyRegistry, createRegistry } from '@cipherbay/core';
  import { toHex } from '@cipherbay/core/bytes';
  import { webcryptoEngine } from '@cipherbay/engine-hw/webcrypto';
  import { jsEngine } from '@cipherbay/engine-js';
  import { jsDigestEngine } from '@cipherbay/engine-js/digests';
  import * as js from '@cipherbay/engine-js/families';
  import * as wasm from '@cipherbay/engine-wasm/families';
  import { wasmDigestEngine } from '@cipherbay/engine-wasm/digests';
  import { readCertificates, TrustStore, verifyCertificate } from '@cipherbay/pki';
  import { connectStreams, createTlsContext } from '@cipherbay/ssl';`;

const hashing = (engines) => `
  const registry = createDigestRegistry([${engines}]);
  export default (bytes) => toHex(registry.digest('sha256').hash(bytes));`;

const verifying = (engines, create = 'createKeyRegistry') => `
  const registry = ${create}([${engines}]);
  export default (chain, roots, host) => {
    const [leaf, ...intermediates] = readCertificates(chain);
    return verifyCertificate(registry, leaf, { intermediates, trust: readCertificates(roots), host });
  };`;

const connecting = (engines, create = 'createAeadRegistry') => `
  const registry = ${create}([${engines}]);
  export default (streams, roots, host) =>
    connectStreams(createTlsContext(registry, { trust: new TrustStore(readCertificates(roots)) }), streams, { host });`;

const withFamilies = (id, names) => `${id}.${id}EngineOf([${names.map((name) => `${id}.${name}Family()`).join(', ')}])`;

/** Every kind of key that a public CA signs with. */
const FOR_CHAINS = ['sha2', 'rsa', 'primeCurve', 'edwards'];
/** Every suite and group of TLS's defaults. */
const FOR_TLS = ['sha2', 'aes', 'chacha', 'rsa', 'finiteField', 'primeCurve', 'edwards', 'mlKem'];

export const USES = {
  'Hashing, js': hashing('jsDigestEngine()'),
  'Hashing, wasm': hashing('wasmDigestEngine()'),
  'Verifying a chain, js': verifying(withFamilies('js', FOR_CHAINS)),
  'Verifying a chain, all of js': verifying('jsEngine()', 'createRegistry'),
  'Verifying a chain, webcrypto': verifying('webcryptoEngine(), jsDigestEngine()'),
  'A TLS client, js': connecting(withFamilies('js', FOR_TLS)),
  'A TLS client, all of js': connecting('jsEngine()', 'createRegistry'),
  'A TLS client, wasm': connecting(withFamilies('wasm', FOR_TLS)),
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
