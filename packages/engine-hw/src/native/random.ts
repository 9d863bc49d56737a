import { randomFillSync } from 'node:crypto';

const POOL_SIZE = 2048;
const MAX_POOLED = 64;

/** A call to Node costs as much as kilobytes of its output, so short requests share one. Bytes are erased as they go. */
export function pooledRandom(): (output: Uint8Array) => void {
  let pool: Uint8Array | undefined;
  let used = POOL_SIZE;
  return (output) => {
    if (output.length > MAX_POOLED) return void randomFillSync(output);
    pool ??= new Uint8Array(POOL_SIZE);
    if (used + output.length > POOL_SIZE) {
      randomFillSync(pool);
      used = 0;
    }
    for (let i = 0; i < output.length; i++, used++) {
      output[i] = pool[used]!;
      pool[used] = 0;
    }
  };
}
