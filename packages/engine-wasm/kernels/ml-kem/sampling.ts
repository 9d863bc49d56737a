// The hash functions of FIPS 203 section 4.1, and the two samplers of section 4.2.2.
import { Hasher, SHAKE128, SHAKE256, type Sponge } from '../digests/hasher.ts';
import { doWhile, i16x8, i32, i64, type Kernel, type Routine, times, v128, type Vector } from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import { POLYNOMIAL, Q } from './coefficients.ts';
import { OVERRUN, unpack } from './packing.ts';

export const H: Sponge = { rate: 136, suffix: 0x06 };
export const G: Sponge = { rate: 72, suffix: 0x06 };
export const J = SHAKE256;
const PRF = SHAKE256;
const XOF = SHAKE128;

export const SEED = 32;

export class Sampler extends Hasher {
  readonly #kernel: Kernel;
  readonly #stream: number;

  constructor(kernel: Kernel, scratch: Scratch) {
    super(kernel, scratch);
    this.#kernel = kernel;
    this.#stream = scratch.take(2 * PRF.rate + OVERRUN);
  }

  /** Algorithm 7, as `(polynomial, seed, first, second)`. The seed is public. It may write 6 bytes too many. */
  defineUniform(): Routine {
    const parameters = { polynomial: 'i32', seed: 'i32', first: 'i32', second: 'i32' } as const;
    return this.#kernel.func('sampleUniform', parameters, ({ polynomial, seed, first, second }) => {
      this.hash(XOF, seed, SEED, [first, second]);
      const [next, at] = [i32.variable(polynomial), i32.variable(0)];
      doWhile(() => {
        this.permuteIfFull(at, XOF.rate);
        const word = i64.load(at, this.state);
        for (const candidate of times(4, (i) => i32.and(i32.wrap(i64.shr(word, 12 * i)), 0xfff))) {
          i32.store16(next, 0, candidate);
          next.set(i32.add(next, i32.shl(i32.shr(i32.sub(candidate, Q), 31), 1)));
        }
        at.set(i32.add(at, 6));
        return i32.lt(next, i32.add(polynomial, POLYNOMIAL));
      });
    });
  }

  /** Algorithm 8 on the output of PRF, as `(polynomial, seed, counter)`. */
  defineNoise(name: string, eta: number): Routine {
    return this.#kernel.func(
      name,
      { polynomial: 'i32', seed: 'i32', counter: 'i32' },
      ({ polynomial, seed, counter }) => {
        this.hash(PRF, seed, SEED, [counter]);
        this.squeeze(PRF, this.#stream, 64 * eta);
        unpack(polynomial, this.#stream, 2 * eta, (bits) => centredBinomial(bits, eta));
      },
    );
  }
}

/** The ones among the low `eta` bits, less those among the next `eta`. */
function centredBinomial(bits: Vector, eta: number): Vector {
  const counts = i16x8.add(...times(eta, (i) => v128.and(i16x8.shr(bits, i), i16x8.const(1 + 2 ** eta))));
  return i16x8.sub(v128.and(counts, i16x8.const(2 ** eta - 1)), i16x8.shr(counts, eta));
}
