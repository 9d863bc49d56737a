// Other implementations, run as programs on loopback.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../test/support/system.ts';
import { watch } from '../../../../test/support/watch.js';
import { ca } from './identities.ts';

/** A folder with `ca.pem`, and `NAME.key` and `NAME.crt` (its whole chain) for each identity. */
export function folderWith(identities) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'ca.pem'), ca);
  for (const [name, { pem }] of Object.entries(identities)) {
    writeFileSync(join(folder, `${name}.key`), pem.key);
    writeFileSync(join(folder, `${name}.crt`), pem.cert);
  }
  return folder;
}

/** Runs a program until it ends or the test does. `ended` resolves to all its output. */
export function start(program, args, cwd) {
  const running = watch(program, typeof args === 'string' ? args.trim().split(/\s+/) : args, { cwd, stdio: 'pipe' });
  onTestFinished(() => void running.child.kill('SIGKILL'));
  const stdin = running.child.stdin.on('error', () => {});
  return { stdin, says: running.until, ended: running.ended.then(() => running.output) };
}
