import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { entriesOf, workspaces } from './scripts/workspaces.js';

// Package names resolve to source, so a test that also imports a private module sees one copy of each class.
const alias = workspaces.flatMap(({ path, manifest }) =>
  entriesOf(manifest).map(([subpath, built]) => ({
    find: new RegExp(`^${manifest.name}${subpath.slice(1)}$`),
    replacement: join(path, built.replace(/dist(.*)\.js$/, 'src$1.ts')),
  })),
);

export default defineConfig({
  resolve: { alias },
  test: {
    include: ['packages/*/test/**/*.test.ts', 'test/**/*.test.ts'],
    globalSetup: ['test/support/temporary-folder.ts'],
    setupFiles: ['test/support/seed.ts'],
    isolate: false,
    maxWorkers: 2,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
