// Runs each kernels/**/NAME.kernel.ts and writes src/generated/NAME.ts. Every export of such a file is a generator.
// A generator is bundled with all that it imports, and runs only if that bundle has changed.
import { spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const SUFFIX = '.kernel.ts';
const OUTPUT = 'src/generated';
const BUNDLES = '.cache/kernels';

const pathIn = (name, file) => fileURLToPath(new URL(file, import.meta.resolve(`${name}/package.json`)));
const assembler = readFileSync(new URL('package.json', import.meta.resolve('binaryen')));

async function plan(path) {
  const name = basename(path, SUFFIX);
  const contents = `
    import * as generators from ${JSON.stringify(`./${path}`)};
    import { embed } from './dsl/embed.ts';
    export default embed(generators);`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: resolve('kernels') },
    bundle: true,
    format: 'esm',
    target: 'node20',
    packages: 'external',
    write: false,
  });
  const bundle = outputFiles[0].text;
  const fingerprint = createHash('sha256').update(bundle).update(assembler).digest('hex');
  const header = `// Generated from ${basename(path)}; do not edit. Sources: ${fingerprint}\n`;
  return { name, bundle, header, target: join(OUTPUT, `${name}.ts`) };
}

const isStale = ({ target, header }) => !existsSync(target) || !readFileSync(target, 'utf8').startsWith(header);

function checkTypes() {
  const tsc = [pathIn('typescript', 'bin/tsc'), '--project', 'kernels'];
  const { status } = spawnSync(process.execPath, tsc, { stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

async function generate({ name, bundle, header, target }) {
  const script = join(BUNDLES, `${name}.js`);
  writeFileSync(script, bundle);
  const { default: source } = await import(pathToFileURL(script).href);
  writeFileSync(target, header + source);
}

for (const folder of [OUTPUT, BUNDLES]) mkdirSync(folder, { recursive: true });
const sources = readdirSync('kernels', { recursive: true }).filter((path) => path.endsWith(SUFFIX));
const kernels = await Promise.all(sources.map(plan));

for (const path of readdirSync(OUTPUT).map((file) => join(OUTPUT, file))) {
  if (!kernels.some(({ target }) => target === path)) rmSync(path);
}
const stale = kernels.filter(isStale);
if (stale.length > 0) checkTypes();
for (const kernel of stale) await generate(kernel);
