// Tries each way to install cipherbay, in a temporary folder. Words choose the cases whose names hold one of them.
// --no-pack uses the tarballs that are there.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { root } from '../../scripts/workspaces.js';
import { commandLineCases } from './command-line.js';
import { libraryCases } from './libraries.js';
import { Project } from './project.js';

const { values, positionals: words } = parseArgs({
  options: { 'no-pack': { type: 'boolean' } },
  allowPositionals: true,
});
const cases = Object.entries({ ...libraryCases, ...commandLineCases }).filter(
  ([name]) => words.length === 0 || words.some((word) => name.includes(word)),
);
if (cases.length === 0) throw new Error(`no case has ${words.join(' or ')} in its name`);
if (!values['no-pack']) execFileSync(process.execPath, [join(root, 'scripts/pack.js')], { stdio: 'inherit' });

for (const [name, attempt] of cases) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'cipherbay-install-')));
  try {
    attempt(new Project(join(folder, 'project')));
    console.log(`ok      ${name}`);
  } catch (error) {
    console.log(`FAILED  ${name}\n${error.stack}`);
    process.exitCode = 1;
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
