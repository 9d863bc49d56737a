import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer as createHttpServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { issueCertificate } from '@cipherbay/pki';
import { connect, createSecureContext, createServer } from '@cipherbay/ssl/node';

const DELAY = 20;

async function listen(server, defer) {
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }), 'listening');
  defer(() => (server.closeAllConnections?.(), void server.close()));
  return server.address().port;
}

/** A transit engine with one Ed25519 key, which takes {@link DELAY} milliseconds over each signature. */
function slowVault() {
  const { privateKey, publicKey } = generateKeyPairSync('ed25519');
  const public_key = publicKey.export({ type: 'spki', format: 'der' }).subarray(-32).toString('base64');
  async function answer(request) {
    if (request.method === 'GET') return { type: 'ed25519', latest_version: 1, keys: { 1: { public_key } } };
    const [{ input }] = await Promise.all([json(request), sleep(DELAY)]);
    return { signature: `vault:v1:${sign(null, Buffer.from(input, 'base64'), privateKey).toString('base64')}` };
  }
  return createHttpServer(async (request, response) => response.end(JSON.stringify({ data: await answer(request) })));
}

async function handshaker(defer) {
  const address = `http://127.0.0.1:${await listen(slowVault(), defer)}`;
  const registry = createRegistry([nativeEngine(), vaultEngine({ address, token: 'bench' })]);
  const key = await registry.loadKey('vault:transit/web');
  const cert = (await issueCertificate(registry, { key, names: ['localhost'] })).toPem();
  const shared = { ecdhCurve: 'X25519', noDelay: true };
  const port = await listen(createServer(registry, { key, cert, ...shared }, (socket) => socket.resume().end()), defer);
  const secureContext = await createSecureContext(registry, { ca: cert, sessionStore: false, ...shared });
  return async () => {
    const socket = connect(registry, { host: '127.0.0.1', port, servername: 'localhost', noDelay: true, secureContext });
    await once(socket, 'secureConnect');
    if (socket.isSessionReused() || !socket.authorized) throw new Error('the handshake was not a full, verified one');
    await once(socket.resume(), 'close');
  };
}

async function handshakesPerSecond(handshake, total, clients) {
  let left = total;
  const start = performance.now();
  const client = async () => {
    while (left-- > 0) await handshake();
  };
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * total) / (performance.now() - start);
}

export default [
  {
    name: `TLS 1.3 handshakes with a key in Vault, ${DELAY} ms a signature`,
    reports: 'a second',
    rounds: 5,
    targets: [{ of: '64 clients', over: 'one client', atLeast: 10 }],
    async contenders({ defer }) {
      const handshake = await handshaker(defer);
      await handshakesPerSecond(handshake, 1024, 64);
      return {
        '64 clients': () => handshakesPerSecond(handshake, 512, 64),
        'one client': () => handshakesPerSecond(handshake, 20, 1),
      };
    },
  },
];
