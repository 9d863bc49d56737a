// Node takes about half a millisecond to load each module, so the command line is bundled: one chunk per command.
import { readFileSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const folder = new URL('..', import.meta.url);
const { version, dependencies } = JSON.parse(readFileSync(new URL('package.json', folder), 'utf8'));

rmSync(new URL('dist', folder), { recursive: true, force: true });
await build({
  absWorkingDir: fileURLToPath(folder),
  entryPoints: ['src/main.ts'],
  outdir: 'dist',
  bundle: true,
  splitting: true,
  format: 'esm',
  platform: 'node',
  target: 'node20',
  mainFields: ['es2015', 'module', 'main'],
  minifyWhitespace: true,
  minifySyntax: true,
  define: { CIPHERBAY_VERSION: JSON.stringify(version) },
  external: ['koffi', ...Object.keys(dependencies).filter((name) => !name.startsWith('@cipherbay/'))],
  logLevel: 'warning',
});
