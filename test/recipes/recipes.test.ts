// The recipes of docs/recipes.md: a key in SoftHSM, given to unchanged libraries through their own options.

import { execFileSync, fork, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chownSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { createRegistry } from '@cipherbay/core';
import { signJwt } from '@cipherbay/core/jws';
import { generateKey } from '@cipherbay/core/keys';
import { publicKeyToCryptoKey, writePrivateKey } from '@cipherbay/core/keys/formats';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { issueCertificate } from '@cipherbay/pki';
import { jwtVerify } from 'jose';
import { afterAll, beforeAll, expect, it, onTestFinished, vi } from 'vitest';
import { POSTGRES, startPostgres } from '../support/postgres.js';
import { describeWith } from '../support/system.ts';

const MODULE = '/usr/lib/softhsm/libsofthsm2.so';
const P256 = { type: 'ec', curve: 'p-256' };
const uriOf = (name) => `pkcs11:token=demo;object=${name}?module-path=${MODULE}&pin-value=123456`;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** Starts programs.js, and returns a function that calls one of its programs. */
function start(execArgv) {
  const child = fork(new URL('programs.js', import.meta.url), { execArgv });
  const ended = once(child, 'exit').then(([status]) => [{ error: `the program ended with ${status}` }]);
  async function call(...message) {
    child.send(message);
    const [{ value, error }] = await Promise.race([once(child, 'message'), ended]);
    if (error) throw new Error(error);
    return value;
  }
  return Object.assign(call, { stop: () => (child.kill(), ended) });
}

describeWith({ softhsm2: MODULE, 'redis-server': 'redis-server', ...POSTGRES }, "a token's key", () => {
  const [inToken, inFile] = [{}, {}];
  let folder, hooked, plain, token, tokenKey;

  beforeAll(async () => {
    folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    mkdirSync(join(folder, 'tokens'));
    vi.stubEnv('SOFTHSM2_CONF', join(folder, 'softhsm2.conf'));
    writeFileSync(process.env.SOFTHSM2_CONF, `directories.tokendir = ${folder}/tokens\nlog.level = ERROR\n`);
    execFileSync('softhsm2-util', [
      '--init-token',
      '--free',
      '--label',
      'demo',
      '--pin',
      '123456',
      '--so-pin',
      '654321',
    ]);
    const registry = createRegistry([nativeEngine(), pkcs11Engine()]);
    const key = await generateKey(registry, P256);
    const issuer = await issueCertificate(registry, { key, subject: { CN: 'Root' }, ca: true });
    for (const [CN, names] of [
      ['localhost', ['localhost', '127.0.0.1']],
      ['test', ['client.test']],
    ]) {
      const [held, loose] = [await generateKey(registry, P256, { uri: uriOf(CN) }), await generateKey(registry, P256)];
      const rest = async ({ publicKey }) => ({
        cert: (await issueCertificate(registry, { key, issuer, publicKey, subject: { CN }, names })).toPem(),
        ca: issuer.toPem(),
      });
      inToken[CN] = { key: uriOf(CN), ...(await rest(held)) };
      inFile[CN] = { key: Buffer.from(await writePrivateKey(registry, loose)).toString(), ...(await rest(loose)) };
      tokenKey = held.publicKey;
    }
    token = await signJwt(registry, uriOf('test'), { sub: 'test' });
    registry.close();
    [hooked, plain] = [start(['--import', '@cipherbay/cli/register']), start([])];
  });

  afterAll(async () => {
    await Promise.all([hooked?.stop(), plain?.stop()]);
    vi.unstubAllEnvs();
    rmSync(folder, { recursive: true, force: true });
  });

  /** The server must also be seen to refuse a client with no key. */
  async function expectMutual(run, client, tls, port, answer = 'test') {
    expect(await run('clients', client, tls, port)).toBe(answer);
    await expect(run('clients', client, { ca: tls.ca }, port)).rejects.toThrow(
      /certificate|closed|reset|hang up|UNAVAILABLE/i,
    );
  }

  it.each([
    ['fetch', 'express'],
    ['fetchHttp2', 'fastifyHttp2'],
    ['ws', 'ws'],
    ['grpc', 'grpc'],
  ])("is the client's in %s", async (client, server) => {
    await expectMutual(hooked, client, inToken.test, await plain('servers', server, inFile.localhost));
  });

  it.each([
    ['express', 'fetch'],
    ['fastify', 'fetch'],
    ['fastifyHttp2', 'fetchHttp2'],
    ['ws', 'ws'],
    ['grpc', 'grpc'],
  ])("is the server's in %s, which sees its peer", async (server, client) => {
    await expectMutual(plain, client, inFile.test, await hooked('servers', server, inToken.localhost));
  });

  function writeServerFiles(to, owner = {}) {
    for (const [name, text] of Object.entries(inFile.localhost)) {
      writeFileSync(join(to, name), text, { mode: 0o600 });
      if (owner.uid) chownSync(join(to, name), owner.uid, owner.gid);
    }
  }

  it('logs in to PostgreSQL through pg', async () => {
    const port = await freePort();
    const postgres = await startPostgres({
      settings: {
        listen_addresses: '127.0.0.1',
        port,
        ssl: 'on',
        ssl_key_file: 'key',
        ssl_cert_file: 'cert',
        ssl_ca_file: 'ca',
      },
      prepare(data, owner) {
        writeServerFiles(data, owner);
        writeFileSync(join(data, 'pg_hba.conf'), 'hostssl all all 127.0.0.1/32 cert\n');
      },
    });
    onTestFinished(() => postgres.stop());
    await expectMutual(hooked, 'pg', inToken.test, port, '/CN=test');
  });

  it('logs in to Redis through redis', async () => {
    const port = await freePort();
    writeServerFiles(folder);
    const flags = `--port 0 --bind 127.0.0.1 --tls-port ${port} --tls-key-file key --tls-cert-file cert --tls-ca-cert-file ca`;
    const redis = spawn('redis-server', flags.split(' '), { cwd: folder, stdio: ['ignore', 'pipe', 'inherit'] });
    onTestFinished(() => void redis.kill('SIGKILL'));
    for await (const line of createInterface(redis.stdout)) if (/ready to accept/i.test(line)) break;
    await expectMutual(hooked, 'redis', inToken.test, port, 'PONG');
  });

  it('signs a JWT that jose verifies', async () => {
    expect((await jwtVerify(token, await publicKeyToCryptoKey(tokenKey))).payload).toEqual({ sub: 'test' });
  });
});
