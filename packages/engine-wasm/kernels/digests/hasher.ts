// The sponges of FIPS 202, for a kernel that hashes short inputs of its own.
import {
  type Address,
  forRange,
  i32,
  i64,
  type Kernel,
  memory,
  type Operand,
  type Routine,
  type Variable,
  when,
} from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import { keccak, STATE_SIZE } from './keccak.ts';

export interface Sponge {
  readonly rate: number;
  readonly suffix: number;
}

export const SHAKE128: Sponge = { rate: 168, suffix: 0x1f };
export const SHAKE256: Sponge = { rate: 136, suffix: 0x1f };

export class Hasher {
  /** After a hash, this starts with its result. */
  readonly state: number;
  readonly #permute: () => void;
  readonly #absorb: Routine;

  constructor(kernel: Kernel, scratch: Scratch) {
    this.state = scratch.take(STATE_SIZE);
    this.#permute = kernel.func('keccak', {}, () => keccak(kernel, this.state, scratch.take(STATE_SIZE)));
    this.#absorb = this.#defineAbsorb(kernel);
  }

  /** Hashes `length` bytes, a multiple of 8, and then the bytes of `extra`. */
  hash({ rate, suffix }: Sponge, input: Address, length: number, extra: readonly Address[] = []): void {
    this.#absorb(input, length, rate, i32.or(...[...extra, suffix].map((byte, i) => i32.shl(byte, 8 * i))));
  }

  /** Copies out at least `length` bytes of the result, in whole blocks, and up to 8 bytes more. */
  squeeze({ rate }: Sponge, out: number, length: number): void {
    for (let at = 0; at < length; at += rate) {
      if (at > 0) this.#permute();
      memory.copy(out + at, this.state, rate + 8);
    }
  }

  /** Goes on to the next block once the position `at` has reached the end of this one. */
  permuteIfFull(at: Variable<'i32'>, rate: Address): void {
    when(i32.eq(at, rate), () => {
      this.#permute();
      at.set(0);
    });
  }

  /** `(input, length, rate, ending)`, where `ending` holds the last few bytes and the start of the padding. */
  #defineAbsorb(kernel: Kernel): Routine {
    const parameters = { input: 'i32', length: 'i32', rate: 'i32', ending: 'i32' } as const;
    const xorLane = (at: Address, lane: Operand<'i64'>): void =>
      i64.store(at, this.state, i64.xor(i64.load(at, this.state), lane));
    return kernel.func('absorb', parameters, ({ input, length, rate, ending }) => {
      memory.wipe(this.state, STATE_SIZE);
      const at = i32.variable(0);
      forRange(input, i32.add(input, length), 8, (word) => {
        xorLane(at, i64.load(word));
        at.set(i32.add(at, 8));
        this.permuteIfFull(at, rate);
      });
      xorLane(at, i64.extend(ending));
      xorLane(i32.sub(rate, 8), 1n << 63n);
      this.#permute();
    });
  }
}
