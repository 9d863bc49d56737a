import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { BIN, run } from '../cli.ts';
import { as, at, start } from './support.ts';

const env = { ...process.env, CIPHERBAY_TRACE: 'engine' };
const cwd = fileURLToPath(new URL('../../../..', import.meta.url));

/** Whether a process has loaded koffi by the time that it ends. */
function loadsKoffi(...args) {
  const report = `process.on('exit', () => console.error(process.report.getReport().sharedObjects.some((path) => /koffi/.test(path))))`;
  const flags = ['--import', `data:text/javascript,${encodeURIComponent(report)}`];
  return JSON.parse(spawnSync(process.execPath, [...flags, ...args], { cwd, input: '' }).stderr);
}

describe('the libcrypto engine on the command line', () => {
  it.each([
    ['', 'libcrypto'],
    ['-engine native', 'native'],
  ])('with "%s", leaves TLS to %s', async (flags, engine) => {
    const server = start(`cipherbay s_server -accept 127.0.0.1:0 -www ${as('site')} ${flags}`, { env });
    const [, address] = await server.until(/ACCEPT (\S+)/);
    const line = `s_client -connect ${address} -servername localhost -CAfile ${at('root.crt')} ${flags}`;
    const { stderr } = run(line.trim().split(' '), { env, input: '' });
    expect(/-gcm -> (\w+)/.exec(stderr)[1]).toBe(engine);
    expect((await server.until(/-gcm -> (\w+)/))[1]).toBe(engine);
  });

  it('is not loaded by a short command unless it is named, nor by register before there is TLS', () => {
    expect(loadsKoffi(BIN, 'sha256')).toBe(false);
    expect(loadsKoffi(BIN, 'sha256', '-engine', 'libcrypto')).toBe(true);
    expect(loadsKoffi('--import', '@cipherbay/cli/register', '-e', '0')).toBe(false);
  });
});
