import type { Registry } from '@cipherbay/core';

export type Operation = () => unknown;

/** One line of the result. `index` is its number in OpenSSL's machine-readable output. */
export interface Benchmark {
  readonly family: 'symmetric' | 'rsa' | 'dsa' | 'ecdsa' | 'ecdh' | 'eddsa' | 'ffdh' | 'kem' | 'signature';
  readonly index: number;
  readonly name: string;
  readonly bits?: number;
  /** What is timed: the buffer sizes, or the operations on a key. */
  readonly cases: readonly { readonly label: string; readonly bytes?: number }[];
  /** Makes keys and buffers, and returns an operation for each case. */
  prepare(registry: Registry, engine: string | undefined): Operation[] | Promise<Operation[]>;
}

/** Operations a second, for each case of a benchmark. */
export type Rates = readonly number[];

export interface Timing {
  readonly seconds: number;
  /** Divide by wall-clock time rather than CPU time. */
  readonly elapsed: boolean;
  /** How many operations to keep in flight. */
  readonly jobs: number;
}

async function repeatUntil(operation: Operation, deadline: number): Promise<number> {
  let count = 0;
  // The clock is read once a batch, and batches grow until that costs nothing.
  for (let batch = 1, now = performance.now(); count === 0 || now < deadline;) {
    const started = now;
    for (let i = 0; i < batch; i++) {
      const result = operation();
      if (result instanceof Promise) await result;
    }
    now = performance.now();
    count += batch;
    if (now - started < 2) batch *= 2;
  }
  return count;
}

export async function measure(
  operation: Operation,
  { seconds, elapsed, jobs }: Timing,
): Promise<{ count: number; seconds: number }> {
  await operation();
  const [started, cpu] = [performance.now(), process.cpuUsage()];
  const counts = await Promise.all(
    Array.from({ length: jobs }, () => repeatUntil(operation, started + 1000 * seconds)),
  );
  return {
    count: counts.reduce((sum, count) => sum + count),
    seconds: elapsed ? (performance.now() - started) / 1000 : Math.max(process.cpuUsage(cpu).user, 1) / 1e6,
  };
}
