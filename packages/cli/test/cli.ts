import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { expect } from 'vitest';
import { openssl } from '../../../test/support/system.ts';

export const BIN = fileURLToPath(new URL('../bin/cipherbay.js', import.meta.url));

/** Runs the built command line, with no terminal to prompt on. `options` are those of spawnSync. */
export function run(args, options = {}) {
  const spawned = { maxBuffer: 1 << 28, detached: true, ...options };
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, ...args], spawned);
  return { status, stdout, stderr: String(stderr) };
}

/** Runs a command that must succeed, and returns its standard output. */
export function cipherbay(args, options) {
  const { status, stdout, stderr } = run(args, options);
  if (status !== 0) throw new Error(`cipherbay ${args.join(' ')} failed: ${stderr}`);
  return stdout;
}

/** Runs a command that must fail with status 1 and no stack trace, and returns its standard error. */
export function refusal(args, options) {
  const { status, stderr } = run(args, options);
  expect(stderr).not.toMatch(/^\s+at /m);
  expect(status).toBe(1);
  return stderr;
}

/** Checks that OpenSSL prints the same bytes for the same arguments. */
export function expectSame(args, options) {
  expect(cipherbay(args, options).toString('latin1')).toBe(openssl(args, options).toString('latin1'));
}
