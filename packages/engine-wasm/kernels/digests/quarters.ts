import { times } from '../dsl/index.ts';

export type Quarter = readonly [number, number, number, number];

/** The words of a four-by-four state that BLAKE2b mixes together, in the order of a round. */
export const COLUMNS_THEN_DIAGONALS: readonly Quarter[] = [0, 1].flatMap((slant) =>
  times(4, (column) => times(4, (row) => 4 * row + ((column + slant * row) % 4)) as unknown as Quarter),
);
