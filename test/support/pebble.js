import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { watch } from './watch.js';

/** A port of loopback that was free a moment ago, for a program that cannot choose its own. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts Let's Encrypt's test server, whose own certificate is `pebble.crt` in `cwd`. `settings` are its config's. */
export async function startPebble(cwd, settings, { env, flags = [] } = {}) {
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -noenc -subj /CN=a -keyout pebble.key -out pebble.crt';
  execFileSync('openssl', [...request.split(' '), '-addext', 'subjectAltName=IP:127.0.0.1'], { cwd, stdio: 'pipe' });
  const listenAddress = `127.0.0.1:${await freePort()}`;
  const pebble = { listenAddress, certificate: 'pebble.crt', privateKey: 'pebble.key', ...settings };
  writeFileSync(join(cwd, 'pebble.json'), JSON.stringify({ pebble }));
  const all = { PATH: process.env.PATH, PEBBLE_VA_NOSLEEP: '1', PEBBLE_WFE_NONCEREJECT: '0', ...env };
  const running = watch('pebble', ['-config', 'pebble.json', ...flags], { cwd, env: all });
  await running.until(/ACME directory available/);
  return { directory: `https://${listenAddress}/dir`, stop: running.stop };
}
