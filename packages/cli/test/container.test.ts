import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createRegistry } from '@cipherbay/core';
import { parseConfig } from '@cipherbay/core/config';
import { provideEngine } from '@cipherbay/core/container';
import { generateKey } from '@cipherbay/core/keys';
import { jsEngine } from '@cipherbay/engine-js';
import { issueCertificate, TrustStore } from '@cipherbay/pki';
import { expect, it, vi } from 'vitest';
import { scratchFolder } from '../../../test/support/system.ts';
import { CONFIG, ENGINE_SET_UP, programContainer, STREAMS, SYSTEM_TRUST } from '../src/container.ts';
import { Output } from '../src/io/output.ts';
import { runCommand } from '../src/run.ts';

const program = programContainer();

/** Runs a command in this process, in a child container that `replace` has changed. */
async function run(line, replace) {
  const printed = { stdout: '', stderr: '' };
  const stream = (name) =>
    Object.assign(new Output(name, 1), { print: (data) => (printed[name] += Buffer.from(data)) });
  const child = program.createChildContainer();
  child.register(STREAMS, { useValue: { stdout: stream('stdout'), stderr: stream('stderr'), env: {} } });
  // These two are read from the bundle, which is not running here.
  for (const id of ['wasm', 'js']) provideEngine(child, id, { useValue: { ...jsEngine(), id } });
  replace(child);
  const [word, ...args] = line.split(' ');
  return { status: await runCommand(word, args, child), ...printed };
}

const constant = (byte, more) => ({ id: 'constant', name: 'Constant', random: (bytes) => bytes.fill(byte), ...more });

it('runs a command on a replaced engine and replaced streams, and then closes the engine', async () => {
  const finish = vi.fn();
  const result = await run('rand -hex 2', (child) =>
    provideEngine(child, 'native', { useValue: constant(7, { finish }) }),
  );
  expect(result).toEqual({ status: 0, stdout: '0707\n', stderr: '' });
  expect(finish).toHaveBeenCalledOnce();
});

it('takes its config from the container', async () => {
  const config = parseConfig('openssl_conf=a\n[a]\nengines=b\n[b]\nconstant=c\n[c]\ndefault_algorithms=RAND');
  const { stdout } = await run('rand -hex 2', (child) => {
    provideEngine(child, 'last', { useValue: constant(8) });
    child.register(CONFIG, { useValue: () => config });
  });
  expect(stdout).toBe('0808\n');
});

it('leaves -engine to the container', async () => {
  const setUp = async ({ registry }, { engine }) => {
    registry.setDefault(registry.add(constant(Number(engine[0]))).id);
    return ['constant'];
  };
  const { stdout } = await run('rand -engine 9 -hex 2', (child) => child.register(ENGINE_SET_UP, { useValue: setUp }));
  expect(stdout).toBe('0909\n');
});

it("takes the system's trust from the container", async () => {
  const registry = createRegistry([jsEngine()]);
  const key = await generateKey(registry, { type: 'ed25519' });
  const root = await issueCertificate(registry, { subject: '/CN=Root', key, ca: true });
  const file = join(scratchFolder(), 'root.pem');
  writeFileSync(file, root.toPem());
  const trusting = (roots) =>
    run(`verify ${file}`, (child) => child.register(SYSTEM_TRUST, { useValue: async () => new TrustStore(roots) }));
  expect((await trusting([root])).status).toBe(0);
  expect((await trusting([])).status).toBe(2);
});
