import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { publicEntries, workspaces } from '../scripts/workspaces.js';
import { importsOnCycles, sourcesUnder, valueImports } from './support/imports.ts';

const packages = fileURLToPath(new URL('../packages/', import.meta.url));

describe('cycles between folders', () => {
  test.each(readdirSync(packages))('%s has none', (name) => {
    expect(importsOnCycles(sourcesUnder(`${packages}${name}/src`))).toEqual([]);
  });

  const cycleThrough = (last: string): string[] =>
    importsOnCycles(
      new Map([
        ['top/a/one.ts', "import { two } from '../b/deep/two.ts';"],
        ['top/b/other.ts', "export * from '../c/three.ts';"],
        ['top/c/three.ts', last],
      ]),
    );

  test.each(["import { type T, one } from '../a/one.ts';", "import '../a/one.ts';", "await import('../a/one.ts');"])(
    'a cycle of three nested folders is found when %s closes it',
    (last) => expect(cycleThrough(last)).toHaveLength(3),
  );

  test('an import of types closes no cycle', () => {
    expect(cycleThrough("import type { T } from '../a/one.ts'; export type * from '../a/one.ts';")).toEqual([]);
  });
});

describe('global state', () => {
  /** The names that importing these adds to `globalThis` and `Reflect`. */
  function addedBy(specifiers) {
    const script = `const names = () => [globalThis, Reflect].flatMap(Reflect.ownKeys);
      const before = new Set(names());
      for (const specifier of process.argv.slice(1)) await import(specifier);
      console.log(JSON.stringify(names().filter((name) => typeof name === 'string' && !before.has(name))));`;
    return JSON.parse(
      execFileSync(process.execPath, ['--input-type=module', '-e', script, ...specifiers], { cwd: packages }),
    );
  }

  test('no library adds a global, but for the container', () => {
    const container = '@cipherbay/core/container';
    const specifiers = workspaces.flatMap(publicEntries).map(([specifier]) => specifier);
    expect(addedBy(specifiers.filter((specifier) => specifier !== container))).toEqual([]);
    expect(addedBy([container])).toContain('getMetadata');
  });

  test('only the container and the command line load tsyringe', () => {
    const loaders = readdirSync(packages).flatMap((name) =>
      [...sourcesUnder(`${packages}${name}/src`)]
        .filter(([path, source]) =>
          valueImports(path, source).some((specifier) => /tsyringe|reflect-|container/.test(specifier)),
        )
        .map(([path]) => (name === 'cli' ? name : `${name}/${path.split('/')[0]}`)),
    );
    expect(new Set(loaders)).toEqual(new Set(['cli', 'core/container']));
  });
});

test('engines and conformance import no internal subpath', () => {
  const sources = readdirSync(packages)
    .filter((name) => /^(?:engine-|conformance)/.test(name))
    .flatMap((name) => [...sourcesUnder(`${packages}${name}/src`)]);
  const importing = (pattern) => sources.filter(([, source]) => pattern.test(source)).map(([path]) => path);
  expect(importing(/'@cipherbay\/core\/engine'/)).not.toEqual([]);
  expect(importing(/'@cipherbay\/[^']*\binternal\b/)).toEqual([]);
});
