// A modulus m of any size, as the kernel holds it: a header, the limbs of m, those of R^2 mod m, and then the columns of
// the surplus that rows.ts explains.
//
// Limbs are unsigned, `width` bits each in 32-bit words, and R is 2^(width * count). JavaScript picks the two so that
// R >= 16m, count is a multiple of ROWS, and count < 2^(64 - 2 * width): a column of products then fits 64 bits.
// A *residue* is x * R mod m, or that plus a multiple of m, and is below 4m. A product of two is below 2m.
import { i32, i64, type Value } from '../dsl/index.ts';

export type Int = Value<'i32'>;
export type Word = Value<'i64'>;

export const LIMB = 4;
/** The limbs in a vector, and so the rows of a product that are added in one pass. */
export const ROWS = 4;
export const STRIDE = ROWS * LIMB;
export const COLUMN = 8;
export const MOST_LIMBS = 2560;
export const HEADER = { size: 0, width: 4, inverse: 8, limbs: 16 };

export interface Modulus {
  /** The size of a number in bytes. */
  readonly size: Int;
  readonly width: Word;
  readonly mask: Word;
  readonly limbs: Int;
  readonly rSquared: Int;
  readonly surplus: Int;
}

export function modulusAt(record: Int): Modulus {
  const size = i32.load(record, HEADER.size);
  const width = i64.load32(record, HEADER.width);
  const limbs = i32.add(record, HEADER.limbs);
  const rSquared = i32.add(limbs, size);
  return { size, width, mask: i64.sub(i64.shl(1, width), 1), limbs, rSquared, surplus: i32.add(rSquared, size) };
}
