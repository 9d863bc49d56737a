import type { ErrorCode } from '@cipherbay/core';
import { expectRefusal } from '../expect.ts';
import { sample } from '../samples.ts';

/** `use` must take both ends of the range, and refuse with `code` the sizes just outside it. */
export async function expectRange(
  code: ErrorCode,
  what: string,
  [min, max]: readonly [number, number],
  use: (value: Uint8Array) => unknown,
): Promise<void> {
  for (const size of [min, max]) use(sample(size));
  for (const size of [min - 1, max + 1].filter((outside) => outside >= 0)) {
    await expectRefusal(code, `${what} of ${size} bytes`, () => use(sample(size)));
  }
}

export const SIZES = 'takes the sizes that are right, and refuses the rest';
