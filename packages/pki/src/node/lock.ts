// A lock is a folder of claims: empty files, each with a name that is never used again. A contender adds its claim and
// then lists the folder, so of any two at least one sees the other. It holds the lock if no other claim is live, and
// otherwise withdraws and tries again. Taking over removes a dead claim by its own name, which cannot hit a live one.

import * as fs from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CipherbayError } from '@cipherbay/core';
import { throwIfAborted } from '@cipherbay/core/internal';
import { attempt, systemCode } from '@cipherbay/core/node/internal';
import { fateOf, ownIdentity, type ProcessIdentity } from './process-identity.ts';

const CLAIM = /^([1-9]\d{0,8})\.(\d+)\.(\w*)\.\w+$/;
/** How long a claim outlives its last renewal, where its process cannot be seen. */
const LEASE = 30_000;
const RENEWAL = 2000;

export interface LockOptions {
  /** How many milliseconds to wait for the lock; two minutes by default. */
  readonly lockTimeout?: number;
  readonly signal?: AbortSignal;
}

export interface Lock {
  /** Whether an earlier holder may have been killed. */
  readonly tookOver: boolean;
  /** Throws if the lease ran out and another process took over. */
  renew(): void;
}

/** Runs a call whose failure with one of these codes is expected. Returns whether it worked. */
function unless(codes: readonly string[], call: () => void): boolean {
  try {
    call();
    return true;
  } catch (error) {
    if (codes.includes(systemCode(error) ?? '')) return false;
    throw error;
  }
}

function stake(claim: string): boolean {
  const folder = dirname(claim);
  // Whoever may write to the CA's folder must be able to clear a dead claim, whatever its owner's umask was.
  if (unless(['EEXIST'], () => fs.mkdirSync(folder)))
    unless(['ENOENT', 'EPERM', 'ENOTSUP'], () => fs.chmodSync(folder, fs.statSync(dirname(folder)).mode & 0o2777));
  // The last holder may have removed the folder just now.
  return unless(['ENOENT'], () => fs.closeSync(fs.openSync(claim, 'wx')));
}

function withdraw(claim: string): void {
  fs.rmSync(claim, { force: true });
  unless(['ENOENT', 'ENOTEMPTY', 'EEXIST', 'EPERM', 'EBUSY'], () => fs.rmdirSync(dirname(claim)));
}

function isLive(folder: string, name: string, claim: string, own: ProcessIdentity): boolean {
  const [, pid, start = '', scope = ''] = CLAIM.exec(name)!;
  const fate = fateOf({ pid: Number(pid), start, scope }, own);
  if (fate !== 'unknown') return fate === 'running';
  const renewed = fs.statSync(join(folder, name), { throwIfNoEntry: false })?.mtimeMs ?? 0;
  // Our own claim is new, and was stamped by the same clock.
  return fs.statSync(claim).mtimeMs - renewed < LEASE;
}

type Outcome = { readonly claim: string; readonly tookOver: boolean } | { readonly holder?: string };

function contend(folder: string, own: ProcessIdentity): Outcome {
  const name = [own.pid, own.start, own.scope, Math.random().toString(36).slice(2).padEnd(4, '0')].join('.');
  const claim = join(folder, name);
  if (!stake(claim)) return {};
  try {
    const others = fs.readdirSync(folder).filter((other) => other !== name && CLAIM.test(other));
    const holder = others.find((other) => isLive(folder, other, claim, own));
    if (holder) {
      withdraw(claim);
      return { holder };
    }
    for (const other of others) fs.rmSync(join(folder, other), { force: true });
    return { claim, tookOver: others.length > 0 };
  } catch (error) {
    withdraw(claim);
    throw error;
  }
}

/** In milliseconds. `performance` would take longer to load than the lock does to take. */
const now = (): number => 1000 * process.uptime();

const heldBy = (holder: string, folder: string): CipherbayError =>
  new CipherbayError('ERR_TIMEOUT', `${holder} still holds the lock ${folder}; let it finish, or end it`);

async function acquire(
  folder: string,
  deadline: number,
  signal?: AbortSignal,
): Promise<Extract<Outcome, { claim: string }>> {
  const own = ownIdentity();
  for (let pause = 4; ; pause = Math.min(2 * pause, 200)) {
    throwIfAborted(signal);
    const outcome = attempt(`take the lock ${folder}`, () => contend(folder, own));
    if ('claim' in outcome) return outcome;
    if (now() > deadline)
      throw heldBy(outcome.holder ? `process ${outcome.holder.split('.')[0]}` : 'another process', folder);
    await sleep(Math.random() * pause);
  }
}

/** Truncating makes the file system stamp the claim with its own clock. */
const touch = (claim: string): void => fs.closeSync(fs.openSync(claim, fs.constants.O_WRONLY | fs.constants.O_TRUNC));

/** When the last caller in this process will be done with each lock. Callers queue here, and only the first polls. */
const queues = new Map<string, Promise<unknown>>();

async function waitFor(turn: Promise<unknown>, folder: string, timeout: number, signal?: AbortSignal): Promise<void> {
  const stop = new AbortController();
  const signals = AbortSignal.any(signal ? [stop.signal, signal] : [stop.signal]);
  const late = sleep(Math.min(timeout, 2 ** 31 - 1), true, { signal: signals }).catch(() => false);
  const isLate = await Promise.race([turn.then(() => false), late]);
  stop.abort();
  throwIfAborted(signal);
  if (isLate) throw heldBy(`process ${process.pid}`, folder);
}

/** Runs `work` while holding the lock that `folder` stands for. */
export function withLock<T>(folder: string, work: (lock: Lock) => Promise<T>, options: LockOptions): Promise<T> {
  const { lockTimeout = 120_000, signal } = options;
  const [name, deadline] = [resolve(folder), now() + lockTimeout];
  const turn = queues.get(name);
  const result = (async () => {
    if (turn) await waitFor(turn, folder, lockTimeout, signal);
    return holding(folder, await acquire(folder, deadline, signal), work);
  })();
  const done = Promise.allSettled([turn, result]).then(() => {
    if (queues.get(name) === done) queues.delete(name);
  });
  queues.set(name, done);
  return result;
}

async function holding<T>(
  folder: string,
  { claim, tookOver }: Extract<Outcome, { claim: string }>,
  work: (lock: Lock) => Promise<T>,
): Promise<T> {
  function renew(): void {
    if (attempt(`renew the lock ${folder}`, () => unless(['ENOENT'], () => touch(claim)))) return;
    throw new CipherbayError('ERR_TIMEOUT', `another process took over the lock ${folder}; try again`);
  }
  // A failure here is met again, and reported, before the next write.
  const timer = setInterval(() => fs.truncate(claim, () => undefined), RENEWAL).unref();
  try {
    return await work({ tookOver, renew });
  } finally {
    clearInterval(timer);
    attempt(`release the lock ${folder}`, () => withdraw(claim));
  }
}
