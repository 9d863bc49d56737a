// The packing of FIPS 204 section 7.1. Eight coefficients of d bits are d bytes.
import { i32, i64, type Kernel, repeat, type Routine, times, type Value } from '../dsl/index.ts';
import { regroup } from '../field/limbs.ts';
import { nth } from './coefficients.ts';

type Int = Value<'i32'>;

const GROUPS = 32;

export interface Packing {
  /** The size in bytes of one polynomial's encoding. */
  readonly size: number;
  /** `(bytes, polynomials, count)` */
  readonly pack: Routine;
  /** `(polynomials, bytes, count)`, which reads up to 3 bytes too many. */
  readonly unpack: Routine;
}

/** BitPack, which holds each coefficient's distance below `top`, or without that SimpleBitPack. */
export function definePacking(kernel: Kernel, name: string, bits: number, top?: number): Packing {
  const flip = (value: Int): Int => (top === undefined ? value : i32.sub(top, value));
  const eachGroup = (bytes: Int, polynomials: Int, count: Int, body: (bytes: Int, coefficients: Int) => void): void =>
    repeat(i32.mul(count, GROUPS), (group) => body(nth(bytes, group, bits), nth(polynomials, group, 32)));
  return {
    size: GROUPS * bits,
    pack: kernel.func(
      `pack${name}`,
      { bytes: 'i32', polynomials: 'i32', count: 'i32' },
      ({ bytes, polynomials, count }) =>
        eachGroup(bytes, polynomials, count, (to, from) => {
          const values = times(8, (i) => i64.extend(flip(i32.load(from, 4 * i))));
          regroup(values, bits, 8, bits).forEach((byte, i) => i64.store8(to, i, byte));
        }),
    ),
    unpack: kernel.func(
      `unpack${name}`,
      { polynomials: 'i32', bytes: 'i32', count: 'i32' },
      ({ polynomials, bytes, count }) =>
        eachGroup(bytes, polynomials, count, (from, to) => {
          for (const i of times(8)) {
            const word = i32.shr(i32.load(from, (bits * i) >> 3), (bits * i) & 7);
            i32.store(to, 4 * i, flip(i32.and(word, 2 ** bits - 1)));
          }
        }),
    ),
  };
}
