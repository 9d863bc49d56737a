import { readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';

const root = new URL('../', import.meta.url);
const read = (path) => readFileSync(new URL(path, root), 'utf8');
const folders = readdirSync(new URL('packages/', root)).map((name) => `packages/${name}/`);
const { version } = JSON.parse(read('lerna.json'));

const dependenciesOf = (folder) => {
  const manifest = JSON.parse(read(`${folder}package.json`));
  return Object.keys(manifest)
    .filter((field) => field.endsWith('ependencies'))
    .flatMap((field) => Object.entries(manifest[field]));
};

const sourcesOf = (folder) =>
  readdirSync(new URL(`${folder}src`, root), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => read(`${folder}src/${String(name)}`));

describe.each(folders)('the manifest of %s', (folder) => {
  // Siblings share internal subpaths, which may change in any release.
  it('takes its siblings at their exact version', () => {
    const loose = dependenciesOf(folder).filter(([name, range]) => name.startsWith('@cipherbay/') && range !== version);
    expect(loose).toEqual([]);
  });

  // Node 21 and 22 before 22.12 cannot require() an ES module, and the first of them lack process.getBuiltinModule.
  it('admits only versions of Node that have what it calls', () => {
    expect(JSON.parse(read(`${folder}package.json`)).engines).toEqual({ node: '^20.19.0 || >=22.12.0' });
    expect(JSON.parse(read('package.json')).engines).toEqual({ node: '^20.19.0 || >=22.12.0' });
  });

  it("pins a package of noble's if it uses exports that carry no promise", () => {
    const imports = sourcesOf(folder).flatMap((text) => [...text.matchAll(/{([^{}]*)} from '(@noble\/[\w-]+)\/(.)/g)]);
    const unstable = imports.filter(([, names, , start]) => /\b(?:unsafe|_\w+)\b/.test(names) || start === '_');
    const ranges = new Map(dependenciesOf(folder));
    expect(unstable.map((match) => match[2]).filter((name) => !/^\d/.test(ranges.get(name)))).toEqual([]);
  });
});
