import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { PEERS } from '../../../test/support/peers.ts';
import { startProgram } from './support.ts';

export const TOKEN = 's3cret-root';

/** Vault's development server, with a transit engine, for the tests of one suite. */
export function realVault() {
  const request = (address, path, body) =>
    fetch(`${address}/v1/${path}`, { method: 'POST', headers: { 'x-vault-token': TOKEN }, body: JSON.stringify(body) });
  const vault = {
    async write(path, body = {}) {
      const response = await request(vault.address, path, body);
      const text = await response.text();
      if (!response.ok) throw new Error(text);
      return text && JSON.parse(text);
    },
  };
  beforeAll(async () => {
    vault.home = mkdtempSync(join(tmpdir(), 'cipherbay-'));
    const flags = ['server', '-dev', '-dev-no-store-token', `-dev-root-token-id=${TOKEN}`];
    const mount = async (address) => (await request(address, 'sys/mounts/transit', { type: 'transit' })).ok;
    const argsFor = (port) => [...flags, `-dev-listen-address=127.0.0.1:${port}`];
    Object.assign(vault, await startProgram(PEERS.vault, argsFor, mount, { HOME: vault.home }));
  });
  afterAll(async () => {
    await vault.stop();
    rmSync(vault.home, { recursive: true });
  });
  return vault;
}
