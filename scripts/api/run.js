// Writes api/: all that programs and scripts may depend on. With --check it only says whether that is up to date.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { root } from '../workspaces.js';
import { report } from './report.js';

const folder = join(root, 'api');
const pages = report();
const stored = (name) => (existsSync(join(folder, name)) ? readFileSync(join(folder, name), 'utf8') : undefined);

mkdirSync(folder, { recursive: true });
for (const name of new Set([...pages.keys(), ...readdirSync(folder).filter((each) => each.endsWith('.md'))])) {
  if (stored(name) === pages.get(name)) continue;
  if (process.argv.includes('--check')) {
    console.error(`api/${name} is out of date; run "npm run api", and check that the change breaks no program`);
    process.exitCode = 1;
  } else if (pages.has(name)) writeFileSync(join(folder, name), pages.get(name));
  else rmSync(join(folder, name));
}
