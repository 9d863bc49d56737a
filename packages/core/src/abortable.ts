import type { Awaitable } from './engine/public-key.ts';
import { throwIfAborted } from './errors.ts';

/** Stops waiting when the signal fires, even if the work itself takes no notice. */
export async function abortable<T>(work: Awaitable<T>, signal: AbortSignal | undefined): Promise<T> {
  if (!signal) return work;
  let stop!: () => void;
  const aborted = new Promise<void>((resolve) => (stop = resolve));
  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();
  try {
    await Promise.race([work, aborted]);
  } finally {
    signal.removeEventListener('abort', stop);
    throwIfAborted(signal);
  }
  return work;
}
