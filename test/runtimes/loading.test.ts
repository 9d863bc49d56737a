// The built packages, as each runtime, test runner and bundler loads them.

import { spawnSync } from 'node:child_process';
import { createCipheriv, createHash, X509Certificate } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { publicEntries, root, workspaces } from '../../scripts/workspaces.js';
import { PEERS, peers } from '../support/peers.ts';
import { describeWith, scratchFolder } from '../support/system.ts';

const MODULES = { core: 'core', keys: 'core/keys', jws: 'core/jws', pki: 'pki', ssl: 'ssl' };
const ENGINES = { js: 'engine-js', wasm: 'engine-wasm', native: 'engine-hw/native' };
const ENTRIES = workspaces
  .filter(({ manifest }) => !manifest.bin)
  .flatMap(publicEntries)
  .map(([specifier]) => specifier);
const PROGRAM = readFileSync(new URL('program.js', import.meta.url), 'utf8');
const LOADERS = {
  import: ([name, path]) => `import * as ${name} from '@cipherbay/${path}';`,
  require: ([name, path]) => `const ${name} = require('@cipherbay/${path}');`,
};

/** A script that defines `run`, which resolves to the program's results. */
function script(loader, engines = Object.keys(ENGINES)) {
  const loads = [...Object.entries(MODULES), ...engines.map((id) => [id, ENGINES[id]])].map(LOADERS[loader]);
  const made = engines.map((id) => `${id}.${id}Engine()`).join();
  return `${loads.join('\n')}\n${PROGRAM}\nconst run = () => exerciseAll({ ${Object.keys(MODULES).join()} }, [${made}]);\n`;
}

const PRINT = 'run().then(console.log);';
const ONE_COPY = `import('@cipherbay/core').then((other) => { if (other.CipherbayError !== core.CipherbayError) throw new Error('two copies'); });`;

function project(files, installed = ['@cipherbay', 'koffi']) {
  const folder = scratchFolder();
  mkdirSync(join(folder, 'node_modules'));
  for (const name of installed) symlinkSync(join(root, 'node_modules', name), join(folder, 'node_modules', name));
  for (const [name, text] of Object.entries({ 'package.json': '{}', ...files }))
    writeFileSync(join(folder, name), text);
  const env = {
    ...process.env,
    DO_NOT_TRACK: '1',
    DENO_NO_UPDATE_CHECK: '1',
    DENO_DIR: join(folder, 'deno'),
    NO_COLOR: '1',
  };
  function run(command, ...args) {
    const { status, stdout, stderr } = spawnSync(command, args, {
      cwd: folder,
      env,
      encoding: 'utf8',
      timeout: 100_000,
    });
    expect(status, stdout + stderr).toBe(0);
    return stdout || stderr;
  }
  return { folder, run };
}

function expectResults(output, engines = Object.keys(ENGINES)) {
  const gcm = createCipheriv('aes-128-gcm', Buffer.alloc(16), Buffer.alloc(12));
  const bytes = [
    ...createHash('sha256').update('abc').digest(),
    ...gcm.update('abc'),
    ...gcm.final(),
    ...gcm.getAuthTag(),
  ];
  const results = JSON.parse(/\[\{.*\}\]/.exec(output)[0]);
  expect(results).toMatchObject(engines.map((engine) => ({ engine, bytes: bytes.join(), host: 'localhost' })));
  for (const { certificate } of results) {
    const theirs = new X509Certificate(certificate);
    expect(theirs.verify(theirs.publicKey)).toBe(true);
  }
}

function runsBothWays(...command) {
  it('imports the packages', () =>
    expectResults(project({ 'a.mjs': script('import') + PRINT }).run(...command, 'a.mjs')));
  it('requires the same copy of them', () =>
    expectResults(project({ 'a.cjs': script('require') + ONE_COPY + PRINT }).run(...command, 'a.cjs')));
}

describe('Node', () => runsBothWays(process.execPath));
describeWith(peers('bun'), 'Bun', () => runsBothWays(PEERS.bun, '--no-install'));
describeWith(peers('deno'), 'Deno', () =>
  runsBothWays(PEERS.deno, 'run', '--cached-only', '--allow-read', '--allow-env'),
);

describeWith(peers('jest'), 'jest', () => {
  const body = (load) => `test('loads', async () => {
    for (const entry of ${JSON.stringify(ENTRIES)}) expect(Object.keys(await ${load}(entry))).not.toEqual([]);
    process.stdout.write(await run());
  }, 90_000);`;
  // Installed packages are not transformed, but these are links to folders outside node_modules.
  const jest = [PEERS.jest, '--no-watchman', '--no-cache', '--transformIgnorePatterns=/packages/|/node_modules/'];

  it('requires every entry point', () =>
    expectResults(project({ 'a.test.js': script('require') + body('require') }).run(process.execPath, ...jest)));

  it('imports every entry point as ES modules', () => {
    const { run } = project({ 'a.test.mjs': script('import') + body('import') });
    expectResults(run(process.execPath, '--experimental-vm-modules', ...jest));
  });
});

const TOKEN = `import { createRegistry } from '@cipherbay/core'; import { pkcs11Engine } from '@cipherbay/engine-hw/pkcs11';
createRegistry([pkcs11Engine({ modulePath: process.execPath })]).loadKey('pkcs11:object=a').catch((error) => console.log(error.message));`;

/** `bundle` makes out/main.js from an entry. */
function bundles(bundle) {
  it('bundles one copy for require and import', () => {
    const made = project({ 'a.cjs': script('require') + ONE_COPY + PRINT });
    bundle(made, 'a.cjs');
    expectResults(made.run(process.execPath, 'out/main.js'));
  });

  it.each([
    ['finds koffi beside the bundle', ['@cipherbay', 'koffi'], 'as a PKCS#11 module'],
    ['says to keep koffi external if it is not there', ['@cipherbay'], 'keep koffi external'],
  ])('%s', (_, installed, message) => {
    const made = project({ 'a.mjs': TOKEN }, installed);
    bundle(made, 'a.mjs');
    expect(made.run(process.execPath, 'out/main.js')).toContain(message);
  });
}

describe('esbuild', () =>
  bundles(({ folder }, entry) =>
    buildSync({
      absWorkingDir: folder,
      entryPoints: [entry],
      bundle: true,
      platform: 'node',
      outfile: 'out/main.js',
      logLevel: 'error',
    }),
  ));

describeWith(peers('webpack'), 'webpack', () =>
  bundles(({ folder, run }, entry) => {
    const config = {
      mode: 'production',
      optimization: { minimize: false },
      target: 'node',
      entry: `./${entry}`,
      output: { path: join(folder, 'out') },
    };
    const report = `(error, stats) => console.log(error ?? stats.toString('errors-warnings'))`;
    expect(
      run(process.execPath, '-e', `require(${JSON.stringify(PEERS.webpack)})(${JSON.stringify(config)}, ${report})`),
    ).toContain('compiled successfully');
  }),
);

describeWith(peers('workerd'), 'workerd', () => {
  function inWorker(source, conditions) {
    const { folder, run } = project({ 'a.mjs': source });
    const options = { bundle: true, format: 'esm', conditions, loader: { '.wasm': 'copy' }, outfile: 'out/main.js' };
    buildSync({ absWorkingDir: folder, entryPoints: ['a.mjs'], ...options, logLevel: 'error' });
    const kernels = readdirSync(dirname(join(folder, options.outfile))).filter((file) => file.endsWith('.wasm'));
    const modules = [
      '(name = "main", esModule = embed "out/main.js")',
      ...kernels.map((file) => `(name = "${file}", wasm = embed "out/${file}")`),
    ];
    const worker = `(modules = [${modules.join()}], compatibilityDate = "2026-09-01")`;
    writeFileSync(
      join(folder, 'a.capnp'),
      `using Workerd = import "/workerd/workerd.capnp";
      const config :Workerd.Config = (services = [(name = "main", worker = ${worker})]);`,
    );
    return run(PEERS.workerd, 'test', 'a.capnp');
  }

  it('runs wasm in a handler, from imported modules', () => {
    const source = `${script('import', ['js', 'wasm'])} export default { test: async () => console.log(await run()) };`;
    expectResults(inWorker(source, ['workerd']), ['js', 'wasm']);
  });

  it('runs the kernels that grow their memory, and those that are loaded late', () => {
    const source = `${script('import', ['js', 'wasm'])}
      const [ours, theirs] = [wasm.wasmEngine(), js.jsEngine()].map((engine) => core.createRegistry([engine]));
      const costs = { argon2id: { memory: 256 }, scrypt: { N: 256, r: 8, p: 1 } };
      const agrees = async ([name, cost]) => {
        const input = { password: 'password', salt: 'somesalt', ...cost };
        return String(await ours.kdf(name).deriveAsync(input, 32)) === String(theirs.kdf(name).derive(input, 32));
      };
      const signs = async (spec) => {
        const key = await keys.generateKey(ours, spec);
        const params = spec.curve ? { scheme: 'ecdsa', digest: 'sha256' } : { scheme: 'ml-dsa' };
        return keys.importPublicKey(theirs, key.publicKey.data).verify(params, 'a', await key.sign(params, 'a'));
      };
      const specs = [{ type: 'ml-dsa-44' }, { type: 'ec', curve: 'secp256k1' }, { type: 'ec', curve: 'brainpoolp256r1' }];
      export default { async test() {
        console.log('agree:', ...await Promise.all([...Object.entries(costs).map(agrees), ...specs.map(signs)]));
      } };`;
    expect(inWorker(source, ['workerd'])).toContain(`agree:${' true'.repeat(5)}\n`);
  });

  it('passes on to js each kernel that it can no longer compile', () => {
    const source = `${script('import', ['js', 'wasm'])}
      const registry = core.createRegistry([wasm.wasmEngine(), js.jsEngine()]);
      const early = registry.digest('sha256');
      const engineOf = async (type, curve) => {
        const key = await keys.generateKey(registry, { type, curve, ...(type === 'rsa' && { bits: 1024 }) });
        return key.engineFor({ scheme: key.schemes[0], ...(/^(rsa|ec)$/.test(type) && { digest: 'sha256' }) });
      };
      export default { async test() {
        const late = [registry.digest('sha3-256'), registry.hmac('sha512'), registry.aead('aes-128-gcm'), registry.cipher('aes-128-ofb'), registry.mac('poly1305')];
        const forKeys = await Promise.all([engineOf('rsa'), engineOf('ec', 'p-256'), engineOf('ed25519'), engineOf('ml-kem-512')]);
        console.log('engines:', early.hash('a').length, early.engine, ...late.map(({ engine }) => engine), ...forKeys);
      } };`;
    expect(inWorker(source, [])).toContain(`engines: 32 wasm${' js'.repeat(9)}\n`);
  });
});
