// workerd compiles no WebAssembly once it has started, but imports .wasm files as modules. So each entry point gets
// a twin in dist/workerd, which imports the kernels that the entry can reach.
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';
import { entriesOf } from '../../../scripts/workspaces.js';

process.chdir(fileURLToPath(new URL('../dist', import.meta.url)));

/** A file that is written again would make the rest of the build think that it had changed. */
function write(path, contents) {
  if (existsSync(path) && readFileSync(path).equals(Buffer.from(contents))) return;
  mkdirSync(posix.dirname(path), { recursive: true });
  writeFileSync(path, contents);
}

function generatedFilesUnder(entry) {
  const reached = new Set([entry]);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()["'](\.[^"']+)/g))
      reached.add(posix.join(posix.dirname(file), path));
  }
  return [...reached].filter((file) => file.startsWith('generated/'));
}

for (const [, built] of entriesOf(JSON.parse(readFileSync('../package.json', 'utf8')))) {
  const entry = posix.relative('dist', built);
  const twin = `workerd/${entry}`;
  const to = (path) => `'./${posix.relative(posix.dirname(twin), path)}'`;
  const lines = [`import { useModule } from ${to('kernel.js')};`];
  for (const file of generatedFilesUnder(entry)) {
    for (const [name, { code }] of Object.entries(await import(`../dist/${file}`))) {
      write(`workerd/${name}.wasm`, Buffer.from(code, 'base64'));
      lines.push(
        `import { ${name} } from ${to(file)};`,
        `import ${name}Module from ${to(`workerd/${name}.wasm`)};`,
        `useModule(${name}, ${name}Module);`,
      );
    }
  }
  write(twin, [...lines, `export * from ${to(entry)};`, ''].join('\n'));
}
