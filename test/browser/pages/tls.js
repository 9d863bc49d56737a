import { createRegistry } from '@cipherbay/core';
import { wrapCryptoKey } from '@cipherbay/engine-hw/webcrypto';
import { jsEngine } from '@cipherbay/engine-js';
import { wasmEngine } from '@cipherbay/engine-wasm';
import { createRequest, readCertificates, TrustStore } from '@cipherbay/pki';
import { connectStreams, createTlsContext } from '@cipherbay/ssl';
import { openSocket } from '../../../examples/websocket-tls/socket.js';

const registry = createRegistry([wasmEngine(), jsEngine()]);
let key;

/** Makes a key that the page cannot read, and a request for it. */
export async function enrol() {
  const pair = await crypto.subtle.generateKey({ name: 'ECDSA', namedCurve: 'P-256' }, false, ['sign']);
  key = await wrapCryptoKey(registry, pair);
  return (await createRequest(registry, { key, subject: '/CN=the page' })).toPem();
}

export const exportKey = () => key.export();

export async function exchange({ relay, root, certificate, host, text }) {
  const context = createTlsContext(registry, {
    trust: new TrustStore(readCertificates(root)),
    credentials: { key, certificates: readCertificates(certificate) },
  });
  const { readable, writable, info } = await connectStreams(context, await openSocket(relay), { host });
  const [reply] = await Promise.all([new Response(readable).text(), new Blob([text]).stream().pipeTo(writable)]);
  return { reply, version: info.version };
}
