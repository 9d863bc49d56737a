import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';

const start = (...args) =>
  execFileSync(process.execPath, [fileURLToPath(new URL('../scripts/start.js', import.meta.url)), ...args], {
    encoding: 'utf8',
  });

it('npm start gives the tour, or runs the command that it is given', () => {
  expect(start()).toMatch(
    /trusted: true.*native .*hello over TLSv1.3.*wasm .*hello over TLSv1.3.*js .*hello over TLSv1.3/s,
  );
  expect(start('version')).toMatch(/^cipherbay \d/);
});

it("the tenants' example signs with each tenant's own engine", () => {
  const example = fileURLToPath(new URL('../examples/tenants.js', import.meta.url));
  expect(execFileSync(process.execPath, [example], { encoding: 'utf8' })).toMatch(
    /^acme: .* on native, valid\nglobex: .* on wasm, valid\n$/,
  );
});
