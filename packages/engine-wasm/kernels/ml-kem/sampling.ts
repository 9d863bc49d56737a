// The hash functions of FIPS 203 section 4.1, and the two samplers of section 4.2.2.
import { keccak, STATE_SIZE } from '../digests/keccak.ts';
import {
  type Address,
  doWhile,
  forRange,
  i16x8,
  i32,
  i64,
  type Kernel,
  memory,
  type Operand,
  type Routine,
  times,
  v128,
  type Variable,
  type Vector,
  when,
} from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import { POLYNOMIAL, Q } from './coefficients.ts';
import { OVERRUN, unpack } from './packing.ts';

export interface Sponge {
  readonly rate: number;
  readonly suffix: number;
}

export const H: Sponge = { rate: 136, suffix: 0x06 };
export const G: Sponge = { rate: 72, suffix: 0x06 };
export const J: Sponge = { rate: 136, suffix: 0x1f };
const PRF = J;
const XOF: Sponge = { rate: 168, suffix: 0x1f };

export const SEED = 32;

export class Sampler {
  /** After a hash, this starts with its result. */
  readonly state: number;
  readonly #kernel: Kernel;
  readonly #permute: () => void;
  readonly #absorb: Routine;
  readonly #stream: number;

  constructor(kernel: Kernel, scratch: Scratch) {
    this.#kernel = kernel;
    this.state = scratch.take(STATE_SIZE);
    this.#stream = scratch.take(2 * PRF.rate + OVERRUN);
    this.#permute = kernel.func('keccak', {}, () => keccak(kernel, this.state, scratch.take(STATE_SIZE)));
    this.#absorb = this.#defineAbsorb();
  }

  /** Hashes `length` bytes, a multiple of 8, and then the bytes of `extra`. */
  hash({ rate, suffix }: Sponge, input: Address, length: number, extra: readonly Address[] = []): void {
    this.#absorb(input, length, rate, i32.or(...[...extra, suffix].map((byte, i) => i32.shl(byte, 8 * i))));
  }

  /** Algorithm 7, as `(polynomial, seed, first, second)`. The seed is public. It may write 6 bytes too many. */
  defineUniform(): Routine {
    const parameters = { polynomial: 'i32', seed: 'i32', first: 'i32', second: 'i32' } as const;
    return this.#kernel.func('sampleUniform', parameters, ({ polynomial, seed, first, second }) => {
      this.hash(XOF, seed, SEED, [first, second]);
      const [next, at] = [i32.variable(polynomial), i32.variable(0)];
      doWhile(() => {
        this.#permuteIfFull(at, XOF.rate);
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
        for (let at = 0; at < 64 * eta; at += PRF.rate) {
          if (at > 0) this.#permute();
          memory.copy(this.#stream + at, this.state, PRF.rate + 8);
        }
        unpack(polynomial, this.#stream, 2 * eta, (bits) => centredBinomial(bits, eta));
      },
    );
  }

  /** `(input, length, rate, ending)`, where `ending` holds the last few bytes and the start of the padding. */
  #defineAbsorb(): Routine {
    const parameters = { input: 'i32', length: 'i32', rate: 'i32', ending: 'i32' } as const;
    const xorLane = (at: Address, lane: Operand<'i64'>): void =>
      i64.store(at, this.state, i64.xor(i64.load(at, this.state), lane));
    return this.#kernel.func('absorb', parameters, ({ input, length, rate, ending }) => {
      memory.wipe(this.state, STATE_SIZE);
      const at = i32.variable(0);
      forRange(input, i32.add(input, length), 8, (word) => {
        xorLane(at, i64.load(word));
        at.set(i32.add(at, 8));
        this.#permuteIfFull(at, rate);
      });
      xorLane(at, i64.extend(ending));
      xorLane(i32.sub(rate, 8), 1n << 63n);
      this.#permute();
    });
  }

  #permuteIfFull(at: Variable<'i32'>, rate: Address): void {
    when(i32.eq(at, rate), () => {
      this.#permute();
      at.set(0);
    });
  }
}

/** The ones among the low `eta` bits, less those among the next `eta`. */
function centredBinomial(bits: Vector, eta: number): Vector {
  const counts = i16x8.add(...times(eta, (i) => v128.and(i16x8.shr(bits, i), i16x8.const(1 + 2 ** eta))));
  return i16x8.sub(v128.and(counts, i16x8.const(2 ** eta - 1)), i16x8.shr(counts, eta));
}
