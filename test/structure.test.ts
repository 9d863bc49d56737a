import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describe, expect, test } from 'vitest';
import { importsOnCycles, sourcesUnder } from './support/imports.ts';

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
