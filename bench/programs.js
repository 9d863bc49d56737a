import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../packages/cli/bin/cipherbay.js', import.meta.url));

export const hasOpenssl = spawnSync('openssl', ['version']).status === 0;

/** Runs a program with its output thrown away, and returns what it wrote to standard error. */
export function run(program, args, { cwd } = {}) {
  const { status, stderr } = spawnSync(program, args, { cwd, stdio: ['ignore', 'ignore', 'pipe'], encoding: 'utf8' });
  if (status !== 0) throw new Error(`${program} ${args.join(' ')} failed: ${stderr}`);
  return stderr;
}

/** A contender that reports how many milliseconds the program took. */
export const wallTime = (program, args, options) => () => {
  const start = performance.now();
  run(program, args, options);
  return performance.now() - start;
};
