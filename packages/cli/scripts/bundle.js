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

let startUp;

/** Puts all that `main.ts` imports, directly or not, in one chunk. */
function chunkAtStartUp(id, context) {
  if (!startUp) {
    const main = fileURLToPath(new URL('src/main.ts', folder));
    startUp = new Set([main]);
    for (const module of startUp)
      for (const imported of context.getModuleInfo(module)?.importedIds ?? []) startUp.add(imported);
    // `register` shares the chunk, and must not run a command.
    startUp.delete(main);
  }
  return startUp.has(id) ? 'start-up' : undefined;
}

/** Code that comes from V8's cache cannot use `import()`, so bin/chunks.js lends it a function that can. */
const engineImport = {
  name: 'engine-import',
  transform: {
    filter: { id: /load-engine\.js$/ },
    handler: (code) => code.replace('await import(', 'await importModule('),
  },
};

await build({
  cwd: fileURLToPath(folder),
  input: {
    main: 'src/main.ts',
    register: 'src/register.ts',
    'engine-js': '@cipherbay/engine-js',
    'engine-wasm': '@cipherbay/engine-wasm',
  },
  platform: 'node',
  external: Object.keys({ ...dependencies, ...optionalDependencies, ...peerDependencies }),
  plugins: [engineImport, licenceNotices('THIRD-PARTY-NOTICES.txt')],
  resolve: { mainFields: ['es2015', 'module', 'main'] },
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
    codeSplitting: { groups: [{ name: chunkAtStartUp, debugName: 'start-up' }] },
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
