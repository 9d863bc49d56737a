import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { describe, it, onTestFinished } from 'vitest';

/** The full path of a program on the PATH, if it is there. */
export const findProgram = (program) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, program))
    .find(existsSync);

/**
 * A suite that needs system packages, given as `{ 'debian-package': 'program or absolute path' }`.
 * Where one is absent the suite is skipped by name; under .ci/run, which installs them, it fails.
 */
export function describeWith(needs, title, suite) {
  const missing = Object.entries(needs)
    .filter(([, probe]) => !(probe.startsWith('/') ? existsSync(probe) : findProgram(probe)))
    .map(([name]) => name);
  if (missing.length === 0) return describe(title, suite);
  const reason = `${title}: needs the system package ${missing.join(', ')}`;
  if (process.env.CIPHERBAY_REQUIRE_PACKAGES) {
    return it(reason, () => {
      throw new Error(reason);
    });
  }
  console.warn(`skipped ${reason}`);
  return it.skip(reason, () => {});
}

export const OPENSSL = { openssl: 'openssl' };

/** A new folder, removed when the running test ends. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'cipherbay-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Runs OpenSSL and returns its standard output. `options` are those of spawnSync, such as `input` and `cwd`. */
export function openssl(args, options = {}) {
  const { status, stdout, stderr } = spawnSync('openssl', args, { maxBuffer: 1 << 28, ...options });
  if (status !== 0) throw new Error(`openssl ${args.join(' ')} failed: ${String(stderr)}`);
  return stdout;
}

/** Flags that turn on OpenSSL 3's legacy algorithms. */
export const LEGACY = ['-provider', 'legacy', '-provider', 'default'];
