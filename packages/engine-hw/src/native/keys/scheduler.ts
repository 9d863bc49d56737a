// Decides which thread does a key operation. A caller that is alone gets its answer soonest from this thread, since a
// trip to Node's pool takes as long as a signature. Where others wait for this thread, the pool sets it free for them.

import type { Awaitable } from '@cipherbay/core';

type Callback<T> = (error: Error | null, result: T) => void;

/** Does one operation, by either of two ways that give the same result. */
export type Scheduler = <T>(here: () => T, inPool: (done: Callback<T>) => void) => Awaitable<T>;

export const alwaysHere: Scheduler = (here) => here();

export function poolWhenBusy(): Scheduler {
  /** Operations that have been asked for and not yet answered. */
  let pending = 0;
  /** Whether this turn of the event loop has had an operation, and if so whether its caller is still running. */
  let turn: 'unused' | 'first caller' | 'later caller' = 'unused';

  function isAlone(): boolean {
    if (turn === 'unused') {
      turn = 'first caller';
      process.nextTick(() => (turn = 'later caller'));
      setImmediate(() => (turn = 'unused'));
    }
    return pending === 1 && turn === 'first caller';
  }

  return async (here, inPool) => {
    pending++;
    try {
      // Operations that were begun together, as by Promise.all, are all counted before any is done.
      await Promise.resolve();
      if (isAlone()) return here();
      return await new Promise((resolve, reject) =>
        inPool((error, result) => (error ? reject(error) : resolve(result))),
      );
    } finally {
      pending--;
    }
  };
}
