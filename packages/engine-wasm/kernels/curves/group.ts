import type { Address, Operand } from '../dsl/index.ts';
import type { Bit } from '../secrets/bits.ts';

/** Emitters of a group's operations. An *addend* is a point in the form that is quickest to add. */
export interface Group {
  /** The size of a point or addend in bytes, a multiple of 16. */
  readonly pointSize: number;
  readonly scalarLength: number;
  readonly identity: number;
  readonly generator: number;
  add(point: Address, addend: Address): void;
  /** Doubles `count` times. */
  double(point: Address, count: Operand<'i32'>): void;
  toAddend(addend: Address, point: Address): void;
  negateAddendIf(bit: Bit, addend: number): void;
}
