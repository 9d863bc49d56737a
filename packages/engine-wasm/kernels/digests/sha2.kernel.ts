// FIPS 180-4 sections 6.2 and 6.4. The message schedule runs in vectors, beside the scalar rounds.
import {
  forRange,
  i8x16,
  i32,
  i32x4,
  i64,
  i64x2,
  type Integers,
  type Kernel,
  type Lanes,
  littleEndian,
  loadVectors,
  type Operand,
  swapBytes,
  times,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import { lengthPadding, swapInPlace } from './merkle-damgard.ts';
import { digestKernel, type Variant } from './scaffold.ts';

type Amounts = readonly [number, number, number];

interface Family<T extends 'i32' | 'i64'> {
  readonly word: Integers<T>;
  readonly lanes: Lanes<T>;
  readonly rounds: number;
  /** Three rotations each. */
  readonly bigSigma: readonly [Amounts, Amounts];
  /** Two rotations and a shift each. */
  readonly smallSigma: readonly [Amounts, Amounts];
  /** The digest's size and the initial hash value, by variant. */
  readonly variants: Readonly<Record<string, readonly [number, readonly bigint[]]>>;
}

const PRIMES = times(410).filter((n) => n > 1 && times(n).every((d) => d < 2 || n % d !== 0));

/** The first 64 bits of the fractional part of a root (sections 4.2 and 5.3). */
function rootFraction(prime: number, degree: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << 70n; bit > 0n; bit >>= 1n) {
    if ((root | bit) ** degree <= BigInt(prime) << (64n * degree)) root |= bit;
  }
  return BigInt.asUintN(64, root);
}

const squareRoots = (first: number): bigint[] => times(8, (i) => rootFraction(PRIMES[first + i]!, 2n));

function round<T extends 'i32' | 'i64'>({ word, bigSigma }: Family<T>, state: Value<T>[], input: Value<T>): Value<T>[] {
  type Word = Value<T>;
  const [a, b, c, d, e, f, g, h] = state as [Word, Word, Word, Word, Word, Word, Word, Word];
  const sigma = (x: Word, amounts: Amounts): Word => word.xor(...amounts.map((n) => word.rotr(x, n as Operand<T>)));
  const choice = word.xor(word.and(word.xor(f, g), e), g);
  const majority = word.xor(word.and(word.xor(a, b), word.xor(b, c)), b);
  const t1 = word.add(h, input, choice, sigma(e, bigSigma[1]));
  return [word.add(t1, majority, sigma(a, bigSigma[0])), a, b, c, word.add(d, t1), e, f, g];
}

/** The next vector of schedule words, from the vectors that hold the sixteen words before it. */
function expand<T extends 'i32' | 'i64'>({ word, lanes, smallSigma }: Family<T>, recent: Vector[]): Vector {
  const perVector = 16 / word.bytes;
  const sigma = (x: Vector, [first, second, shift]: Amounts): Vector =>
    v128.xor(
      lanes.shr(x, shift),
      ...[first, second].flatMap((n) => [lanes.shr(x, n), lanes.shl(x, 8 * word.bytes - n)]),
    );
  const { window } = lanes;
  const back = (distance: number): Vector => {
    const index = Math.floor((16 - distance) / perVector);
    return window(recent[index]!, recent[index + 1]!, (16 - distance) % perVector);
  };
  const partial = lanes.add(recent[0]!, sigma(back(15), smallSigma[0]), back(7));
  const last = sigma(recent.at(-1)!, smallSigma[1]);
  if (perVector === 2) return lanes.add(partial, last);
  // Of four words, the last two depend on the first two.
  const zero = i8x16.const(0);
  const half = lanes.add(partial, window(last, zero, 2));
  return lanes.add(half, window(zero, sigma(half, smallSigma[1]), 2));
}

function sha2<T extends 'i32' | 'i64'>(kernel: Kernel, family: Family<T>): void {
  const { word, lanes, rounds } = family;
  const size = word.bytes;
  const blockSize = 16 * size;
  const cubeRoots = times(rounds, (i) => rootFraction(PRIMES[i]!, 3n) >> BigInt(64 - 8 * size));
  const constants = kernel.data(littleEndian(size, cubeRoots));
  const variants = Object.entries(family.variants).map(([name, [digestSize, words]]): [string, Variant] => {
    const initial = words.flatMap((value) => littleEndian(size, [value]).reverse());
    return [name, { initial, size: digestSize, blockSize, suffix: 0x80 }];
  });

  digestKernel(kernel, {
    chainSize: 8 * size,
    scratchSize: blockSize,
    variants: Object.fromEntries(variants),
    pad: lengthPadding(blockSize, 'big-endian'),
    compress({ chain }, start, end, scratch) {
      swapInPlace(chain, 8 * size, size);
      forRange(start, end, blockSize, (block) => {
        const schedule = loadVectors(block, size).map((vector) => swapBytes(vector, size));
        const publish = (i: number): void =>
          v128.store(scratch, (16 * i) % blockSize, lanes.add(schedule[i]!, v128.load(constants, 16 * i)));
        times(size, publish);

        let state = times(8, (i) => word.load(chain, size * i));
        for (let t = 0; t < rounds; t++) {
          state = round(family, state, word.load(scratch, size * (t % 16)));
          if (t >= rounds - 16 || (size * (t + 1)) % 16 !== 0) continue;
          schedule.push(expand(family, schedule.slice(-size)));
          publish(schedule.length - 1);
        }
        state.forEach((value, i) => word.store(chain, size * i, word.add(word.load(chain, size * i), value)));
      });
      swapInPlace(chain, 8 * size, size);
    },
  });
}

export function sha256(kernel: Kernel): void {
  sha2(kernel, {
    word: i32,
    lanes: i32x4,
    rounds: 64,
    bigSigma: [
      [2, 13, 22],
      [6, 11, 25],
    ],
    smallSigma: [
      [7, 18, 3],
      [17, 19, 10],
    ],
    variants: { sha224: [28, squareRoots(8)], sha256: [32, squareRoots(0).map((root) => root >> 32n)] },
  });
}

const words = (hex: string): bigint[] => hex.split(/\s+/).map((digits) => BigInt(`0x${digits}`));

export function sha512(kernel: Kernel): void {
  sha2(kernel, {
    word: i64,
    lanes: i64x2,
    rounds: 80,
    bigSigma: [
      [28, 34, 39],
      [14, 18, 41],
    ],
    smallSigma: [
      [1, 8, 7],
      [19, 61, 6],
    ],
    variants: {
      sha384: [48, squareRoots(8)],
      sha512: [64, squareRoots(0)],
      'sha512-224': [
        28,
        words(`8c3d37c819544da2 73e1996689dcd4d6 1dfab7ae32ff9c82 679dd514582f9fcf
               0f6d2b697bd44da8 77e36f7304c48942 3f9d85a86a1d36c8 1112e6ad91d692a1`),
      ],
      'sha512-256': [
        32,
        words(`22312194fc2bf72c 9f555fa3c84c64c2 2393b86b6f53b151 963877195940eabd
               96283ee2a88effe3 be5e1e2553863992 2b0199fc2c85b8aa 0eb72ddc81c52ca2`),
      ],
    },
  });
}
