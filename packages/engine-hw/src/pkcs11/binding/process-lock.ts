// Worker threads share a native library, but no JavaScript memory in which they could agree about it. On Linux they
// agree through flock(2) on files that belong to this process alone. Node closes a thread's files when the thread
// ends, so one that is terminated leaves no lock behind.

import { openSync } from 'node:fs';
import { CipherbayError } from '@cipherbay/core';
import { loadKoffi } from '../../koffi.ts';

const OPERATIONS = { shared: 1, exclusive: 2, none: 8 };
const NON_BLOCKING = 4;
const PATIENCE = 30_000;

type Mode = keyof typeof OPERATIONS;

/** A lock between the threads of this process. */
export interface ProcessLock {
  /** Takes or changes the lock unless another thread stands in the way. A change that fails leaves none. */
  tryFor(mode: Mode): boolean;
  /** Blocks this thread until it has the lock. */
  waitFor(mode: Mode): void;
}

/** Nothing where the system has no such lock. `name` is a file in /proc/self that only this user can open. */
export function processLock(name: 'auxv' | 'environ' | 'personality'): ProcessLock | undefined {
  let tryFor: ProcessLock['tryFor'];
  try {
    const flock = loadKoffi().load(null).func('int flock(int, int)');
    const fd = openSync(`/proc/self/${name}`, 'r');
    tryFor = (mode) => flock(fd, OPERATIONS[mode] | NON_BLOCKING) === 0;
  } catch {
    return undefined;
  }
  return {
    tryFor,
    waitFor(mode) {
      const pause = new Int32Array(new SharedArrayBuffer(4));
      for (const deadline = performance.now() + PATIENCE; !tryFor(mode); Atomics.wait(pause, 0, 0, 1)) {
        if (performance.now() > deadline)
          throw new CipherbayError('ERR_TIMEOUT', 'another thread has kept a PKCS#11 module busy for too long');
      }
    },
  };
}
