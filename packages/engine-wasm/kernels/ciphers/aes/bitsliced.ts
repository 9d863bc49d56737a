// AES on eight blocks at once (FIPS 197 sections 5.1 and 5.3). The state is eight bit planes: bit `j` of byte `i` of
// plane `b` is bit `b` of byte `i` of block `j`. SubBytes is then a circuit, and the rest moves whole bytes.
//
// ShiftRows is left out ("fixslicing"). After round `r` the state lags by `r` of them, so MixColumns looks for its
// columns along slants, and the round key is made to lag alike. Four make the identity.
import {
  type Address,
  forRange,
  i8x16,
  i32,
  i64x2,
  type Kernel,
  loadVectors,
  permuteBytes,
  storeVectors,
  times,
  v128,
  type Vector,
  when,
} from '../../dsl/index.ts';
import { once } from '../frame.ts';
import { invSubBytes, subBytes } from './sbox.ts';
import { below, MOST_ROUND_KEYS, type Schedule, shiftedRows } from './schedule.ts';

type Planes = readonly Vector[];

/** Emits the transformation, in place, of the batches from `start` that begin before `end`. */
export type Batches = (start: Address, end: Address) => void;

export const BATCH = 128;
const REALIGNMENT = BATCH * MOST_ROUND_KEYS;
const READY = REALIGNMENT + 16;
export const SLICED_KEYS_SIZE = READY + 16;

/** Turns blocks into planes, or back: an 8-by-8 transposition of bits at each byte position. */
function transpose(vectors: Planes): Planes {
  const rows = [...vectors];
  for (const [distance, mask] of [
    [1, 0x55],
    [2, 0x33],
    [4, 0x0f],
  ] as const) {
    for (const i of times(8).filter((row) => !(row & distance))) {
      const [low, high] = [rows[i]!, rows[i + distance]!];
      const difference = v128.and(v128.xor(i64x2.shr(low, distance), high), i8x16.const(mask));
      rows[i] = v128.xor(low, i64x2.shl(difference, distance));
      rows[i + distance] = v128.xor(high, difference);
    }
  }
  return rows;
}

const add = (...terms: Planes[]): Planes => times(8, (bit) => v128.xor(...terms.map((planes) => planes[bit]!)));

/** Gives each byte the one that is `rows` further down its column, in a state that lags by `lag`. */
function rotateColumns(planes: Planes, rows: number, lag: number): Planes {
  return planes.map((plane) => permuteBytes(plane, (i) => (below(i, rows) + 4 * rows * lag) % 16));
}

/** Multiplication by x, modulo x^8 + x^4 + x^3 + x + 1. */
function double(planes: Planes): Planes {
  const top = planes[7]!;
  return times(8, (bit) => (bit === 0 ? top : (0x1b >> bit) & 1 ? v128.xor(planes[bit - 1]!, top) : planes[bit - 1]!));
}

function mixColumns(planes: Planes, lag: number): Planes {
  const next = rotateColumns(planes, 1, lag);
  const pair = add(planes, next);
  return add(next, double(pair), rotateColumns(pair, 2, lag));
}

/** The inverse's polynomial is MixColumns's times 4y^2 + 5. */
function invMixColumns(planes: Planes, lag: number): Planes {
  return mixColumns(add(planes, double(double(add(planes, rotateColumns(planes, 2, lag))))), lag);
}

/** Fills `slicedKeys` with the planes of each round key, and then the pattern that makes up for the last round's lag. */
function sliceKeys(schedule: Schedule, slicedKeys: number): void {
  const lagging = v128.variable(i8x16.const(...times(16)));
  forRange(0, i32.add(schedule.last(), 16), 16, (offset) => {
    const key = i8x16.swizzle(schedule.roundKey(offset), lagging);
    const planes = times(8, (bit) => i8x16.eq(v128.and(key, i8x16.const(1 << bit)), i8x16.const(1 << bit)));
    storeVectors(i32.shl(offset, 3), planes, slicedKeys);
    v128.store(slicedKeys, REALIGNMENT, lagging);
    lagging.set(permuteBytes(lagging, (i) => shiftedRows(i, 3)));
  });
}

export function bitsliced(
  kernel: Kernel,
  schedule: Schedule,
  slicedKeys: number,
): Record<'encrypt' | 'decrypt', Batches> {
  const prepare = kernel.func('sliceKeys', {}, () => once(slicedKeys + READY, () => sliceKeys(schedule, slicedKeys)));
  /** The number of rounds is even, so this is its own inverse. */
  const realign = (blocks: Planes): Planes => {
    const pattern = v128.load(slicedKeys, REALIGNMENT);
    return blocks.map((block) => i8x16.swizzle(block, pattern));
  };
  const withLag = (round: Address, body: (lag: number) => void): void => {
    for (const lag of times(4)) when(i32.eq(i32.and(round, 3), lag), () => body(lag));
  };

  // Each step goes over every batch before the next starts, so that the processor has independent work to overlap.
  // A step with a `round` ends with AddRoundKey, and loads each plane of the key only then, which spares registers.
  type Step = (change: (state: Planes) => Planes, round?: Address) => void;
  const cipher = (name: string, body: (step: Step, rounds: Address) => void): Batches =>
    kernel.func(name, { start: 'i32', end: 'i32' }, ({ start, end }) => {
      prepare();
      const step: Step = (change, round) => {
        const key = round === undefined ? undefined : i32.mul(round, BATCH);
        forRange(start, end, BATCH, (batch) =>
          change(loadVectors(batch, 8)).forEach((plane, bit) =>
            v128.store(batch, 16 * bit, key ? v128.xor(plane, v128.load(key, slicedKeys + 16 * bit)) : plane),
          ),
        );
      };
      body(step, i32.shr(schedule.last(), 4));
    });

  return {
    encrypt: cipher('encryptBatches', (step, rounds) => {
      step(transpose, 0);
      forRange(1, rounds, 1, (round) => {
        step(subBytes);
        withLag(round, (lag) => step((state) => mixColumns(state, lag), round));
      });
      step(subBytes, rounds);
      step((state) => realign(transpose(state)));
    }),
    decrypt: cipher('decryptBatches', (step, rounds) => {
      step((blocks) => transpose(realign(blocks)), rounds);
      forRange(1, rounds, 1, (done) => {
        const round = i32.sub(rounds, done);
        step(invSubBytes, round);
        withLag(round, (lag) => step((state) => invMixColumns(state, lag)));
      });
      step(invSubBytes, 0);
      step(transpose);
    }),
  };
}
