// Tells whether the process that left a claim on a lock still runs.

import { readFileSync, readlinkSync } from 'node:fs';
import { hostname } from 'node:os';
import { systemCode } from '@cipherbay/core/node/internal';

export interface ProcessIdentity {
  readonly pid: number;
  /** When it started, in clock ticks since boot; `0` where the system does not say. */
  readonly start: string;
  /** Shared by exactly those processes to which `pid` means the same. */
  readonly scope: string;
}

function orNothing<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Fields 1, 3 and 22 of proc_pid_stat(5). Field 2 is the program's name, which may hold spaces. */
function statusOf(pid: number | 'self'): { pid: number; state?: string; start?: string } | undefined {
  const text = orNothing(() => readFileSync(`/proc/${pid}/stat`, 'latin1'));
  const fields = text?.slice(text.lastIndexOf(')') + 2).split(' ');
  return fields && { pid: Number.parseInt(text!, 10), state: fields[0], start: fields[19] };
}

export function ownIdentity(): ProcessIdentity {
  const status = statusOf('self');
  const boot = orNothing(() => readFileSync('/proc/sys/kernel/random/boot_id', 'latin1'));
  const namespaces = ['pid', 'time'].map((kind) => orNothing(() => readlinkSync(`/proc/self/ns/${kind}`)) ?? '');
  return {
    pid: process.pid,
    // A /proc that was mounted for another namespace tells of other processes.
    start: (status?.pid === process.pid ? status.start : undefined) ?? '0',
    scope: [boot ?? hostname(), ...namespaces].join('').replaceAll(/\W/g, '').slice(0, 120),
  };
}

/** `unknown` for a process of another machine or container, and where its id may have been reused. */
export function fateOf(other: ProcessIdentity, own: ProcessIdentity): 'running' | 'gone' | 'unknown' {
  if (other.scope !== own.scope) return 'unknown';
  try {
    process.kill(other.pid, 0);
  } catch (error) {
    if (systemCode(error) === 'ESRCH') return 'gone';
  }
  const status = other.start === '0' || own.start === '0' ? undefined : statusOf(other.pid);
  if (!status) return 'unknown';
  return status.start === other.start && status.state !== 'Z' ? 'running' : 'gone';
}
