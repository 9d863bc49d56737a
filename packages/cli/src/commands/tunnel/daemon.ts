// How pkcipe starts a ciped, and ends the one that it started for the same peer before.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, fstatSync, mkdirSync, openSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type LinkAgreement, formatLinkOptions } from '@cipherbay/cipe';
import { checkProtected } from '@cipherbay/cipe/internal';
import { CipherbayError } from '@cipherbay/core';
import { attempt } from '@cipherbay/core/node/internal';
import { programPath } from '../../framework/program.ts';
import type { Io } from '../../io/io.ts';

const STOP_TIMEOUT_MS = 70_000;

function readIfAny(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

async function stopEarlier(pidFile: string, optionsFile: string): Promise<void> {
  const pid = Number(readIfAny(pidFile));
  // The number may have gone to another process since.
  const isRunning = (): boolean => readIfAny(`/proc/${pid}/cmdline`).includes(`\0ciped\0-o\0${optionsFile}\0`);
  if (!isRunning()) return;
  process.kill(pid, 'SIGTERM');
  for (const deadline = Date.now() + STOP_TIMEOUT_MS; isRunning(); await sleep(20)) {
    if (Date.now() > deadline)
      throw new CipherbayError('ERR_TIMEOUT', `the earlier ciped, process ${pid}, does not end`);
  }
}

function save(io: Io, path: string, text: string): void {
  io.output(path, { secret: true }).print(text);
  io.commitOutputs();
}

/** Writes the options file, starts `ciped` on it, and returns its process id once the device is up. */
export async function startDaemon(
  io: Io,
  folder: string,
  { identity, options }: LinkAgreement,
  flags: readonly string[],
): Promise<number> {
  const run = resolve(folder, 'run');
  const [optionsFile, pidFile, logFile] = ['options', 'pid', 'log'].map((kind) =>
    resolve(run, `${identity}.${kind}`),
  ) as [string, string, string];
  attempt(`create ${run}`, () => mkdirSync(run, { recursive: true, mode: 0o700 }));
  // Whoever can write there could plant links for the log to follow.
  checkProtected(run);
  save(io, optionsFile, formatLinkOptions(options));
  await stopEarlier(pidFile, optionsFile);

  const log = attempt(`write ${logFile}`, () => openSync(logFile, 'a', 0o600));
  const logStart = fstatSync(log).size;
  const args = [programPath(), 'ciped', '-o', optionsFile, '-d', resolve(folder), ...flags];
  const child = spawn(process.execPath, args, { detached: true, stdio: ['ignore', log, log, 'ipc'] });
  closeSync(log);
  const [outcome] = (await Promise.race([once(child, 'message'), once(child, 'exit')])) as unknown[];
  if (outcome !== 'ready')
    throw new CipherbayError(
      'ERR_IO',
      readFileSync(logFile).subarray(logStart).toString().trim() || 'ciped ended at once',
    );
  child.disconnect();
  child.unref();
  save(io, pidFile, `${child.pid}\n`);
  return child.pid!;
}
