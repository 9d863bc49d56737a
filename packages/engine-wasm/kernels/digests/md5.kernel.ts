// RFC 1321 section 3.4.
import { forRange, i32, type Kernel, littleEndian, times, type Value } from '../dsl/index.ts';
import { lengthPadding } from './merkle-damgard.ts';
import { digestKernel } from './scaffold.ts';

type Word = Value<'i32'>;
type State = [Word, Word, Word, Word];

interface Round {
  /** Terms whose sum is the round's function. `b` is the last word to be ready, so it is used as late as can be. */
  readonly terms: (b: Word, c: Word, d: Word) => Word[];
  readonly wordAt: (step: number) => number;
  readonly rotations: readonly number[];
}

const { add, and, not, or, rotl, xor } = i32;

const ROUNDS: readonly Round[] = [
  { terms: (b, c, d) => [xor(and(xor(c, d), b), d)], wordAt: (i) => i, rotations: [7, 12, 17, 22] },
  { terms: (b, c, d) => [and(c, not(d)), and(b, d)], wordAt: (i) => 5 * i + 1, rotations: [5, 9, 14, 20] },
  { terms: (b, c, d) => [xor(c, d, b)], wordAt: (i) => 3 * i + 5, rotations: [4, 11, 16, 23] },
  { terms: (b, c, d) => [xor(or(not(d), b), c)], wordAt: (i) => 7 * i, rotations: [6, 10, 15, 21] },
];

const SINES = times(64, (i) => Math.floor(2 ** 32 * Math.abs(Math.sin(i + 1))));

export function md5(kernel: Kernel): void {
  const initial = littleEndian(4, [0x67452301, 0xefcdab89, 0x98badcfe, 0x10325476]);
  // V8 moves a literal to the end of a sum, where it would lengthen the chain of dependent steps.
  const sines = kernel.data(littleEndian(4, SINES));

  digestKernel(kernel, {
    chainSize: 16,
    scratchSize: 0,
    variants: { md5: { initial, size: 16, blockSize: 64, suffix: 0x80 } },
    pad: lengthPadding(64, 'little-endian'),
    compress({ chain }, start, end) {
      forRange(start, end, 64, (block) => {
        const before = times(4, (i) => i32.load(chain, 4 * i));
        let [a, b, c, d] = before as State;
        for (let i = 0; i < 64; i++) {
          const { terms, wordAt, rotations } = ROUNDS[i >> 4]!;
          const sum = add(i32.load(block, 4 * (wordAt(i) % 16)), i32.load(sines, 4 * i), a, ...terms(b, c, d));
          [a, b, c, d] = [d, add(rotl(sum, rotations[i % 4]!), b), b, c];
        }
        [a, b, c, d].forEach((word, i) => i32.store(chain, 4 * i, add(before[i]!, word)));
      });
    },
  });
}
