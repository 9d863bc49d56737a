// A tour of cipherbay, which `npm start` runs. It keeps everything in memory, and connects only to itself.
import { once } from 'node:events';
import { get } from 'node:https';
import { text } from 'node:stream/consumers';
import { createRegistry } from '@cipherbay/core';
import { generateKey, importPrivateKey } from '@cipherbay/core/keys';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { issueCertificate, TrustStore, verifyCertificate } from '@cipherbay/pki';
import { createHttpsServer, HttpsAgent } from '@cipherbay/ssl/node';

const P256 = { type: 'ec', curve: 'p-256' };
const FETCHES = 15;

async function timed(work) {
  const start = performance.now();
  return { value: await work(), ms: performance.now() - start };
}

const inMs = (ms) => `${ms.toFixed(1).padStart(6)} ms`;

const engines = [nativeEngine(), wasmEngine(), jsEngine()];
const registry = createRegistry(engines);

console.log('1. Engines, in order of preference');
for (const engine of registry.engines) {
  const offer = engine.available ? `${engine.algorithms().length} algorithms` : 'unavailable';
  console.log(`   ${engine.id.padEnd(7)}${offer.padStart(15)}  ${engine.name}`);
}

console.log('\n2. A certificate authority, and a certificate from it');
const [rootKey, key] = [await generateKey(registry, P256), await generateKey(registry, P256)];
const root = await timed(() => issueCertificate(registry, { key: rootKey, subject: { CN: 'Tour Root' }, ca: true }));
const leaf = await timed(() =>
  issueCertificate(registry, { issuer: root.value, key: rootKey, publicKey: key.publicKey, names: ['localhost'] }),
);
const trust = new TrustStore([root.value]);
const verdict = await timed(() => verifyCertificate(registry, leaf.value, { trust, host: 'localhost' }));
console.log(`   ${inMs(root.ms)}  made ${root.value.subject}`);
console.log(
  `   ${inMs(leaf.ms)}  issued ${leaf.value.subject}, until ${leaf.value.notAfter.toISOString().slice(0, 10)}`,
);
console.log(`   ${inMs(verdict.ms)}  trusted: ${verdict.value.trusted}`);

/** Serves a page over our own TLS, and fetches it with a full handshake each time. */
async function fetchOn(id) {
  const preferring = createRegistry(engines);
  preferring.setDefault(id);
  const credentials = { key: await importPrivateKey(preferring, key.export()), certificates: [leaf.value] };
  const server = createHttpsServer(preferring, { credentials }, (request, response) => {
    response.end(`hello over ${request.socket.getProtocol()} with ${request.socket.getCipher().name}`);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const agent = new HttpsAgent(preferring, { trust, sessionStore: false });
  const request = { host: '127.0.0.1', port: server.address().port, servername: 'localhost', agent };
  const fetches = [];
  for (let i = 0; i < FETCHES; i++)
    fetches.push(await timed(async () => text((await once(get(request), 'response'))[0])));
  server.close();
  return fetches;
}

console.log(`\n3. A page from our own TLS server, on each engine: the first fetch, and the median of ${FETCHES}`);
for (const { id } of registry.engines.filter((engine) => engine.available)) {
  const fetches = await fetchOn(id);
  const median = fetches.map(({ ms }) => ms).sort((a, b) => a - b)[FETCHES >> 1];
  console.log(`   ${id.padEnd(7)}${inMs(fetches[0].ms)}${inMs(median)}  "${fetches[0].value}"`);
}

console.log('\nNext: "npm start -- help" lists the commands, and README.md leads to the manual.');
