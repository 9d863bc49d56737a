import { mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { watch } from '../../../../test/support/watch.js';
import { alice, ca, identity, intermediate, site, stranger } from '../../../ssl/test/support/identities.ts';
import { BIN } from '../cli.ts';

/** Holds root.crt, mid.crt, and NAME.crt and NAME.key for each identity. The programs run in it. */
export const folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));

export const at = (name) => join(folder, name);

writeFileSync(at('root.crt'), ca);
for (const [name, each] of Object.entries({ site, alice, stranger, mid: intermediate, rsa: await identity('rsa') })) {
  writeFileSync(at(`${name}.crt`), each.certificates[0].toPem());
  writeFileSync(at(`${name}.key`), each.pem.key);
}

export const as = (name) => `-cert ${name}.crt -key ${name}.key -cert_chain mid.crt`;

/** Starts a command line, whose first word is `cipherbay` or another program. `stdout` has that stream alone. */
export function start(line, options) {
  const [program, ...args] = line.split(/ +/).filter(Boolean);
  const command = program === 'cipherbay' ? [process.execPath, [BIN, ...args]] : [program, args];
  const running = watch(...command, { cwd: folder, stdio: 'pipe', ...options });
  running.stdout = '';
  running.child.stdout.on('data', (chunk) => (running.stdout += chunk.toString('latin1')));
  running.child.stdin?.on('error', () => {});
  running.type = (text) => running.child.stdin.write(text);
  onTestFinished(() => running.stop());
  return running;
}

export async function finish(line, input = '', options = {}) {
  const running = start(line, options);
  running.child.stdin.end(input);
  return { status: await running.ended, output: running.output, stdout: running.stdout };
}

/** Starts a program's s_server on loopback. `address` is where it listens. */
export async function serve(program, flags, options) {
  const server = start(`${program} s_server -accept 127.0.0.1:0 ${flags}`, options);
  [, server.address, server.port] = await server.until(/ACCEPT (127\.0\.0\.1:(\d+))\n/);
  return server;
}

export const dialing = (program, { address }, flags = '') =>
  `${program} s_client -connect ${address} -CAfile root.crt ${flags}`;

export const get = (program, server, flags = '', path = '/') =>
  finish(dialing(program, server, `-ign_eof ${flags}`), `GET ${path} HTTP/1.0\r\n\r\n`);
