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
import { programArguments } from '../../framework/program.ts';
import type { Io } from '../../io/io.ts';
import { removeFile } from './folder.ts';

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

/** Starts `ciped`, and returns its process id once the device is up. */
async function launch(args: readonly string[], logFile: string): Promise<number> {
  const log = attempt(`write ${logFile}`, () => openSync(logFile, 'a', 0o600));
  const logStart = fstatSync(log).size;
  const child = spawn(process.execPath, [...programArguments(), 'ciped', ...args], {
    detached: true,
    stdio: ['ignore', log, log, 'ipc'],
  });
  closeSync(log);
  const [outcome] = (await Promise.race([once(child, 'message'), once(child, 'exit')])) as unknown[];
  if (outcome !== 'ready')
    throw new CipherbayError(
      'ERR_IO',
      readFileSync(logFile).subarray(logStart).toString().trim() || 'ciped ended at once',
    );
  child.disconnect();
  child.unref();
  return child.pid!;
}

/** Writes the options file and starts `ciped` on it. That file and the one of its process id end with it. */
export async function startDaemon(
  io: Io,
  folder: string,
  { identity, options }: LinkAgreement,
  flags: readonly string[],
): Promise<number> {
  const run = resolve(folder, 'run');
  const fileOf = (kind: string): string => resolve(run, `${identity}.${kind}`);
  const [optionsFile, pidFile] = [fileOf('options'), fileOf('pid')];
  attempt(`create ${run}`, () => mkdirSync(run, { recursive: true, mode: 0o700 }));
  // Whoever can write there could plant links for the log to follow.
  checkProtected(run);
  const contents = formatLinkOptions(options);
  // The earlier one erases these files as it ends.
  await stopEarlier(pidFile, optionsFile);
  io.output(optionsFile, { secret: true }).print(contents);
  io.commitOutputs();
  try {
    const args = ['-o', optionsFile, '-erase', '-pidfile', pidFile, '-d', resolve(folder), ...flags];
    return await launch(args, fileOf('log'));
  } catch (error) {
    removeFile(optionsFile);
    throw error;
  }
}
