import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { extension } from '@cipherbay/pki';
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

it.each([
  ['crlDistributionPoints', [{ name: { fullName: [] } }], 'with a type of fullName or relativeName'],
  ['authorityInfoAccess', [{ method: 'OCSP' }], 'the value of the authorityInfoAccess extension'],
  ['basicConstraints', undefined, 'the value of the basicConstraints extension'],
])('a %s of the wrong shape is named', (name, value, message) => {
  expect(() => extension(name, value)).toThrow(message);
});
