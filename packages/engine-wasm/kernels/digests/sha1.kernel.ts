// FIPS 180-4 section 6.1. The message schedule runs in vectors, beside the scalar rounds.
import {
  forRange,
  i32,
  i32x4,
  type Kernel,
  loadVectors,
  swapBytes,
  times,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import { lengthPadding, swapInPlace } from './merkle-damgard.ts';
import { digestKernel } from './scaffold.ts';

type Word = Value<'i32'>;
type State = [Word, Word, Word, Word, Word];
type Mix = (b: Word, c: Word, d: Word) => Word;

const { add, and, rotl, xor } = i32;

const choice: Mix = (b, c, d) => xor(and(xor(c, d), b), d);
const parity: Mix = (b, c, d) => xor(c, d, b);
const majority: Mix = (b, c, d) => add(and(c, d), and(xor(c, d), b));

/** The function and the constant of each twenty rounds. */
const STAGES: readonly (readonly [Mix, number])[] = [
  [choice, 0x5a827999],
  [parity, 0x6ed9eba1],
  [majority, 0x8f1bbcdc],
  [parity, 0xca62c1d6],
];

/** The next four schedule words, from the vectors that hold all those before. */
function expand(schedule: readonly Vector[]): Vector {
  const zero = i32x4.const(0);
  const back = (distance: number): Vector => {
    const first = 4 * schedule.length - distance;
    const [low, high = zero] = schedule.slice(first >> 2);
    return first % 4 === 0 ? low! : i32x4.window(low!, high, first % 4);
  };
  // The recurrence applied to itself reaches back six words at the least, so the four lanes are independent.
  if (schedule.length >= 8) return i32x4.rotl(v128.xor(...[32, 28, 16, 6].map(back)), 2);
  // Until then the last lane lacks its nearest term, which is the first lane.
  const partial = i32x4.rotl(v128.xor(...[16, 14, 8, 3].map(back)), 1);
  return v128.xor(partial, i32x4.rotl(i32x4.window(zero, partial, 1), 1));
}

export function sha1(kernel: Kernel): void {
  const initial = [...Buffer.from('67452301efcdab8998badcfe10325476c3d2e1f0', 'hex')];

  digestKernel(kernel, {
    chainSize: 20,
    scratchSize: 64,
    variants: { sha1: { initial, size: 20, blockSize: 64, suffix: 0x80 } },
    pad: lengthPadding(64, 'big-endian'),
    compress({ chain }, start, end, scratch) {
      swapInPlace(chain, 20, 4);
      forRange(start, end, 64, (block) => {
        const schedule = loadVectors(block, 4).map((vector) => swapBytes(vector, 4));
        const publish = (i: number): void =>
          v128.store(scratch, (16 * i) % 64, i32x4.add(schedule[i]!, i32x4.const(STAGES[Math.floor(i / 5)]![1])));
        times(4, publish);

        let [a, b, c, d, e] = times(5, (i) => i32.load(chain, 4 * i)) as State;
        for (let t = 0; t < 80; t++) {
          const [mix] = STAGES[Math.floor(t / 20)]!;
          const sum = add(e, i32.load(scratch, 4 * (t % 16)), mix(b, c, d), rotl(a, 5));
          [a, b, c, d, e] = [sum, a, rotl(b, 30), c, d];
          if (t % 4 === 3 && t < 64) publish(schedule.push(expand(schedule)) - 1);
        }
        [a, b, c, d, e].forEach((word, i) => i32.store(chain, 4 * i, add(i32.load(chain, 4 * i), word)));
      });
      swapInPlace(chain, 20, 4);
    },
  });
}
