import {
  type Address,
  assign,
  forRange,
  i8x16,
  i32,
  i32x4,
  loadVectors,
  type Operand,
  storeVectors,
  times,
  v128,
  type Value,
} from '../dsl/index.ts';

export interface Table {
  readonly start: Value<'i32'>;
  readonly entries: number;
  /** The distance between entries in bytes. */
  readonly stride: Operand<'i32'>;
}

/** Copies the first vectors of one entry by reading those of all, so that no address depends on `index`. */
export function lookUp(out: Address, { start, entries, stride }: Table, index: Value<'i32'>, vectors: number): void {
  const chosen = times(vectors, () => v128.variable(i8x16.const(0)));
  const distance = v128.variable(i32x4.splat(index));
  forRange(start, i32.add(start, i32.mul(stride, entries)), stride, (entry) => {
    const mask = i32x4.eq(distance, i32x4.const(0));
    const merged = loadVectors(entry, vectors).map((part, i) => v128.or(chosen[i]!, v128.and(part, mask)));
    assign([...chosen, distance], [...merged, i32x4.add(distance, i32x4.const(-1))]);
  });
  storeVectors(out, chosen);
}
