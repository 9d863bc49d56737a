// Long work that can run at once, or in slices between which the event loop turns.
import { checkArgument } from '../arguments.ts';
import type { KdfImplementation, KdfValues } from '../engine/symmetric.ts';
import { throwIfAborted } from '../errors.ts';

/** A computation that yields wherever it may pause. Its `finally` blocks run if it is cancelled. */
export type Steps<T> = Generator<void, T, void>;

const SLICE_MILLISECONDS = 10;

export function runAtOnce<T>(steps: Steps<T>): T {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
  }
}

export async function runInSlices<T>(steps: Steps<T>, signal: AbortSignal | undefined): Promise<T> {
  try {
    for (;;) {
      throwIfAborted(signal);
      const start = Date.now();
      do {
        const step = steps.next();
        if (step.done) return step.value;
      } while (Math.abs(Date.now() - start) < SLICE_MILLISECONDS);
      await new Promise((resolve) => setTimeout(resolve));
    }
  } finally {
    steps.return(undefined as T);
  }
}

/**
 * A KDF that can be awaited without blocking the event loop, from a generator that yields every millisecond or so.
 *
 * @example
 * const slow = steppedKdf(function* ({ password, rounds }, length) {
 *   for (let round = 0; round < rounds; round++) yield mix(password);
 *   return output(length);
 * });
 */
export function steppedKdf<Values extends KdfValues>(
  steps: (values: Values, length: number) => Generator<void, Uint8Array, void>,
): KdfImplementation {
  checkArgument(steps, 'steps', 'function');
  return {
    derive: (values, length) => runAtOnce(steps(values as Values, length)),
    deriveAsync: (values, length, { signal }) => runInSlices(steps(values as Values, length), signal),
  };
}
