// One end of HTTPS, alone in its process. It answers each message with its CPU time and the responses so far.
import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';

const [role, stack] = process.argv.slice(2);
const [{ size, port, keepAlive, key, cert, ca }] = await once(process, 'message');
const PROTOCOL = { ecdhCurve: 'X25519', ciphers: 'TLS_AES_256_GCM_SHA384' };
let responses = 0;

async function moduleOf() {
  if (stack.startsWith('node:')) return stack === 'node:http' ? http : https;
  const { nodeModules } = await import('@cipherbay/ssl/node');
  const { registry, withoutKoffi } = await import('../engines.js');
  return nodeModules(stack === 'cipherbay' ? registry : withoutKoffi).https;
}

async function serve({ createServer }) {
  const body = Buffer.alloc(size, 'x');
  const server = createServer({ key, cert, keepAliveTimeout: 300_000, ...PROTOCOL }, (_request, response) => {
    responses++;
    response.writeHead(200, { 'Content-Type': 'text/plain', 'Content-Length': size }).end(body);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { port: server.address().port };
}

/** Returns what fetches for a while, on many connections that are kept alive or on one new one after another. */
async function fetcher({ Agent, get }) {
  const tls = stack === 'node:https' ? await import('node:tls') : undefined;
  // Node would otherwise parse its trust anchors again for each connection.
  const trust = tls ? { secureContext: tls.createSecureContext({ ca, ...PROTOCOL }) } : { ca, ...PROTOCOL };
  const agent = new Agent({ keepAlive, maxCachedSessions: 0, servername: 'localhost', ...trust });
  async function fetchUntil(end) {
    while (performance.now() < end) {
      const [response] = await once(get({ agent, host: '127.0.0.1', port }), 'response');
      let length = 0;
      await once(
        response.on('data', (chunk) => (length += chunk.length)),
        'end',
      );
      if (length !== size) throw new Error(`a response had ${length} bytes`);
      responses++;
    }
  }
  return (milliseconds) => {
    const end = performance.now() + milliseconds;
    return Promise.all(Array.from({ length: keepAlive ? 32 : 1 }, () => fetchUntil(end)));
  };
}

const work = role === 'client' ? await fetcher(await moduleOf()) : undefined;
process.on('disconnect', () => process.exit());
process.on('message', async ({ milliseconds }) => {
  if (milliseconds) await work(milliseconds);
  const { user, system } = process.cpuUsage();
  process.send({ microseconds: user + system, responses });
});
process.send(role === 'server' ? await serve(await moduleOf()) : {});
