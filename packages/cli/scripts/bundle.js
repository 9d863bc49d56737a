// Start-up is dominated by Node's cost for each module, which is highest for ES modules. So the command line is
// bundled as CommonJS: one file for all that every command needs, and a chunk for what only some do.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'rolldown';
import { licenceNotices } from '../../../scripts/licence-notices.js';

const folder = new URL('..', import.meta.url);
const { version, dependencies, optionalDependencies, peerDependencies } = JSON.parse(
  readFileSync(new URL('package.json', folder), 'utf8'),
);

/** tsyringe needs reflect-metadata only for decorators, which the program does not use. So it does without both. */
const withoutPolyfill = {
  name: 'without-polyfill',
  transform: {
    filter: { id: /reflect-polyfill\.js$|tsyringe[/\\]dist[/\\]\w+[/\\]index\.js$/ },
    handler: (code) => code.replace(/^import .reflect-metadata.*/m, '').replace('!Reflect.getMetadata', 'false'),
  },
};

const common = {
  cwd: fileURLToPath(folder),
  platform: 'node',
  external: Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }),
  resolve: { mainFields: ['es2015', 'module', 'main'] },
};

/** What `main.ts` uses before any `import()`. Its imports would not tell, since an index names much that goes unused. */
async function usedAtStartUp() {
  const withoutChunks = { name: 'without-chunks', resolveDynamicImport: (id) => ({ id, external: true }) };
  const { output } = await build({
    ...common,
    input: 'src/main.ts',
    checks: { ineffectiveDynamicImport: false },
    plugins: [withoutPolyfill, withoutChunks],
    write: false,
  });
  const used = Object.entries(output[0].modules).filter(([, { renderedLength }]) => renderedLength > 0);
  return new Set(used.map(([id]) => id).filter((id) => id !== output[0].facadeModuleId));
}

const startUp = await usedAtStartUp();

/** Code that comes from V8's cache cannot use `import()`, so bin/chunks.js lends it a function that can. */
const engineImport = {
  name: 'engine-import',
  transform: {
    filter: { id: /load-engine\.js$/ },
    handler: (code) => code.replace('await import(', 'await importModule('),
  },
};

await build({
  ...common,
  input: {
    main: 'src/main.ts',
    register: 'src/register.ts',
    'engine-js': '@cipherbay/engine-js',
    'engine-libcrypto': '@cipherbay/engine-hw/libcrypto',
    'engine-wasm': '@cipherbay/engine-wasm',
  },
  plugins: [withoutPolyfill, engineImport, licenceNotices('THIRD-PARTY-NOTICES.txt')],
  transform: { target: 'node20', define: { CIPHERBAY_VERSION: JSON.stringify(version) } },
  checks: { ineffectiveChunkOptimization: false },
  output: {
    dir: 'dist',
    cleanDir: true,
    format: 'cjs',
    strict: true,
    dynamicImportInCjs: false,
    entryFileNames: '[name].cjs',
    chunkFileNames: '[name]-[hash].cjs',
    minify: { mangle: false },
    codeSplitting: { groups: [{ name: 'start-up', test: (id) => startUp.has(id) }] },
    comments: { legal: true },
  },
});

const cwd = mkdtempSync(join(tmpdir(), 'cipherbay-build-'));
try {
  // With no environment, the builder's own OpenSSL config and V8 flags play no part.
  execFileSync(process.execPath, [fileURLToPath(new URL('code-cache.js', import.meta.url))], {
    cwd,
    env: {},
    stdio: 'pipe',
  });
} finally {
  rmSync(cwd, { recursive: true });
}
