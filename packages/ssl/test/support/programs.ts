// Other implementations, run as programs on loopback.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../../../../test/support/system.ts';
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

/** Runs a program until it ends or the test does. `says(pattern)` waits for its output to match. */
export function start(program, args, cwd) {
  const child = spawn(program, typeof args === 'string' ? args.trim().split(/\s+/) : args, { cwd });
  onTestFinished(() => void child.kill('SIGKILL'));
  child.stdin.on('error', () => {});
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('latin1').on('data', (text) => ((output += text), child.emit('output')));
  }
  const ended = once(child, 'close').then(() => output);
  async function says(pattern) {
    while (!pattern.test(output)) {
      const over = await Promise.race([once(child, 'output').then(() => false), ended.then(() => true)]);
      if (over && !pattern.test(output)) throw new Error(`${program} ended without saying ${pattern}:\n${output}`);
    }
    return pattern.exec(output);
  }
  return { stdin: child.stdin, ended, says };
}
