import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { vaultEngine } from '@cipherbay/engine-remote/vault';
import { issueCertificate } from '@cipherbay/pki';
import { createServer } from '@cipherbay/ssl/node';

const DELAY = 20;

/** Starts a server whose key is in a slow Vault. Returns a function that has Node's clients connect to it. */
async function start(defer) {
  const peers = fork(new URL('../remote-peers.js', import.meta.url), [String(DELAY)], { execArgv: [] });
  const failed = once(peers, 'exit').then(() => Promise.reject(new Error('the clients failed')));
  failed.catch(() => {});
  const reply = async () => (await Promise.race([once(peers, 'message'), failed]))[0];
  defer(() => void peers.kill());
  const registry = createRegistry([nativeEngine(), vaultEngine({ address: await reply(), token: 'bench' })]);
  const key = await registry.loadKey('vault:transit/web');
  const cert = (await issueCertificate(registry, { key, names: ['localhost'] })).toPem();
  const server = createServer(registry, { key, cert, noDelay: true }, (socket) => socket.resume().end());
  await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }), 'listening');
  defer(() => void server.close());
  return (total, clients) => {
    peers.send({ port: server.address().port, ca: cert, total, clients });
    return reply();
  };
}

export default [
  {
    name: `TLS 1.3 handshakes with a key in Vault, ${DELAY} ms a signature`,
    reports: 'a second',
    rounds: 5,
    targets: [{ of: '64 clients', over: 'one client', atLeast: 10 }],
    async contenders({ defer }) {
      const handshakesPerSecond = await start(defer);
      await handshakesPerSecond(1024, 64);
      return { '64 clients': () => handshakesPerSecond(512, 64), 'one client': () => handshakesPerSecond(20, 1) };
    },
  },
];
