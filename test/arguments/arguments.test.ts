import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { scratchFolder } from '../support/system.ts';

it('every public function refuses a value of the wrong type with an error of ours that names the argument', () => {
  const cwd = scratchFolder();
  const script = `await import(${JSON.stringify(new URL('drive.js', import.meta.url))}); process.exit();`;
  execFileSync(process.execPath, ['--input-type=module', '--eval', script], { cwd, env: { HOME: cwd } });
  const { count, faults } = JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'));
  expect(faults).toEqual([]);
  expect(count).toBeGreaterThan(4000);
});
