import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { createRegistry } from '@cipherbay/core';
import { nativeEngine } from '@cipherbay/engine-hw/native';
import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
import { expect, it, onTestFinished, vi } from 'vitest';
import { describeWith } from '../../../../test/support/system.ts';
import { ECDSA, MESSAGE } from '../checks.ts';
import { SOFTHSM, SOFTHSM_MODULE, tokenWith, uri } from './softhsm.ts';

describeWith(SOFTHSM, 'threads that share a module', () => {
  const copyToken = tokenWith(['p256']);

  it.each(['together', 'worker', 'main'])('all sign, when they start or close: %s', (scenario) => {
    copyToken();
    const program = fileURLToPath(new URL('threads-program.js', import.meta.url));
    const args = [program, scenario, `${uri('p256')}&module-path=${SOFTHSM_MODULE}`];
    const { status, signal, stdout, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
    expect({ status, signal, stdout, stderr }).toEqual({ status: 0, signal: null, stdout: 'signed\n', stderr: '' });
  });
});

const SERVER = '/usr/libexec/p11-kit/p11-kit-server';

describeWith({ ...SOFTHSM, 'p11-kit': SERVER }, 'a token behind p11-kit server', () => {
  const copyToken = tokenWith(['p256']);

  async function serve(path) {
    rmSync(path, { force: true });
    const args = ['-f', '-n', path, '--provider', SOFTHSM_MODULE, 'pkcs11:token=demo'];
    // The server starts a process for each client, so the whole group is ended.
    const server = spawn(SERVER, args, { detached: true, stdio: 'ignore' });
    const exit = once(server, 'exit');
    const stop = async () => {
      if (server.signalCode === null) process.kill(-Number(server.pid), 'SIGKILL');
      await exit;
    };
    onTestFinished(stop);
    await vi.waitUntil(() => existsSync(path), { timeout: 30_000 });
    await vi.waitFor(() => once(connect(path).end(), 'connect'), { timeout: 30_000 });
    return stop;
  }

  it('signs again after the server restarts, whether or not it was missed', async () => {
    const path = join(copyToken(), 'socket');
    vi.stubEnv('P11_KIT_SERVER_ADDRESS', `unix:path=${path}`);
    onTestFinished(() => vi.unstubAllEnvs());
    const registry = createRegistry([nativeEngine(), pkcs11Engine()]);
    onTestFinished(() => registry.close());
    let stop = await serve(path);
    const load = () => registry.loadKey(`${uri('p256')}&module-name=p11-kit-client`);
    const key = await load();
    const signMany = () => Promise.all(Array.from({ length: 6 }, () => key.sign(ECDSA, MESSAGE)));
    for (const next of ['sign while away', 'sign', 'load']) {
      await stop();
      if (next === 'sign while away') await expect(key.sign(ECDSA, MESSAGE)).rejects.toThrow('is not present');
      stop = await serve(path);
      if (next === 'load') expect((await load()).publicKey.equals(key.publicKey)).toBe(true);
      expect(await signMany()).toHaveLength(6);
    }
  });
});
