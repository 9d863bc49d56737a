// Gives each library a CommonJS form in dist/cjs, for loaders that cannot require an ES module, such as jest's.
// Node and bundlers take the ES module for `require` too, so that a program never has two copies of a class.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { licenceNotices } from './licence-notices.js';
import { entriesOf, root, workspaces } from './workspaces.js';

const OUTPUT = 'dist/cjs';

/** `./dist/keys/index.js` is the entry `keys/index`. */
const nameOf = (built) => built.slice('./dist/'.length, -'.js'.length);

/** In package.json, a plain path is enough for a new subpath: the conditions are filled in here. */
function expandExports({ path, manifest }) {
  const conditions = (built) => ({
    ...(existsSync(join(path, 'dist/workerd')) && { workerd: `./dist/workerd/${nameOf(built)}.js` }),
    'module-sync': built,
    module: built,
    bun: built,
    require: `./${OUTPUT}/${nameOf(built)}.cjs`,
    default: built,
  });
  const exports = Object.fromEntries(entriesOf(manifest).map(([subpath, built]) => [subpath, conditions(built)]));
  if (JSON.stringify(exports) === JSON.stringify(manifest.exports)) return;
  writeFileSync(join(path, 'package.json'), `${JSON.stringify({ ...manifest, exports }, undefined, 2)}\n`);
}

/** Whether a dependency can only be imported, and so has to be inside the CommonJS form. */
function isModuleOnly(name) {
  const file = join(root, 'node_modules', name, 'package.json');
  if (name.startsWith('@cipherbay/') || !existsSync(file)) return false;
  const { type, exports = {} } = JSON.parse(readFileSync(file, 'utf8'));
  return type === 'module' && !JSON.stringify(exports).includes('"require"');
}

function isExternal(id) {
  if (/^[.#/\0]|^[a-z]:[/\\]/i.test(id)) return false;
  return !isModuleOnly(/^(?:@[^/]+\/)?[^/]+/.exec(id)[0]);
}

function isStale({ path }) {
  const changed = (file) => statSync(file, { throwIfNoEntry: false })?.mtimeMs ?? 0;
  const built = changed(join(path, OUTPUT));
  const modules = readdirSync(join(path, 'dist'), { recursive: true }).filter((file) => file.endsWith('.js'));
  const inputs = [join(path, 'package.json'), join(root, 'package-lock.json'), new URL(import.meta.url)];
  return [...inputs, ...modules.map((file) => join(path, 'dist', file))].some((file) => changed(file) > built);
}

/** The types are those of the ES module, so that a value passes between code of the two kinds. */
const declarations = (names) => ({
  name: 'declarations',
  generateBundle() {
    for (const name of names) {
      const module = posix.relative(posix.dirname(`cjs/${name}`), `${name}.js`);
      const source = `// @ts-ignore Before "node20", TypeScript does not know that Node can require this.\nexport * from '${module}';\n`;
      this.emitFile({ type: 'asset', fileName: `${name}.d.cts`, source });
    }
  },
});

async function bundle({ path, manifest }) {
  const { build } = await import('rolldown');
  const input = Object.fromEntries(entriesOf(manifest).map(([, built]) => [nameOf(built), built]));
  await build({
    cwd: path,
    input,
    platform: 'node',
    external: isExternal,
    plugins: [declarations(Object.keys(input)), licenceNotices('THIRD-PARTY-NOTICES.txt')],
    checks: { ineffectiveDynamicImport: false, pluginTimings: false },
    output: {
      dir: OUTPUT,
      cleanDir: true,
      format: 'cjs',
      exports: 'named',
      strict: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name]-[hash].cjs',
      comments: { legal: true, jsdoc: false },
    },
  });
}

// The command line is a bundle already.
const libraries = workspaces.filter(({ manifest }) => manifest.exports && !manifest.bin);
libraries.forEach(expandExports);
await Promise.all(libraries.filter(isStale).map(bundle));
