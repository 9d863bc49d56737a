// The Vault and the clients of suites/remote-keys.js. They have a process of their own, so that only the server is measured.
import { generateKeyPairSync, sign } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { connect, createSecureContext } from 'node:tls';

const delay = Number(process.argv[2]);
const { privateKey, publicKey } = generateKeyPairSync('ed25519');
const public_key = publicKey.export({ type: 'spki', format: 'der' }).subarray(-32).toString('base64');

/** A transit engine with one key. */
async function answer(request) {
  if (request.method === 'GET') return { type: 'ed25519', latest_version: 1, keys: { 1: { public_key } } };
  const [{ input }] = await Promise.all([json(request), sleep(delay)]);
  return { signature: `vault:v1:${sign(null, Buffer.from(input, 'base64'), privateKey).toString('base64')}` };
}

async function handshakesPerSecond({ port, ca, total, clients }) {
  const secureContext = createSecureContext({ ca, ecdhCurve: 'X25519' });
  let left = total;
  async function client() {
    while (left-- > 0) {
      const socket = connect({ host: '127.0.0.1', port, servername: 'localhost', noDelay: true, secureContext });
      await once(socket, 'secureConnect');
      await once(socket.resume(), 'close');
    }
  }
  const start = performance.now();
  await Promise.all(Array.from({ length: clients }, client));
  return (1000 * total) / (performance.now() - start);
}

const vault = createServer(async (request, response) => response.end(JSON.stringify({ data: await answer(request) })));
await once(vault.listen(0, '127.0.0.1'), 'listening');
process.on('message', async (job) => process.send(await handshakesPerSecond(job)));
process.on('disconnect', () => process.exit());
process.send(`http://127.0.0.1:${vault.address().port}`);
