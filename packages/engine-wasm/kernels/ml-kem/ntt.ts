// The number-theoretic transform and multiplication in its domain, FIPS 203 section 4.3.
import {
  forRange,
  i16x8,
  i32,
  i32x4,
  i64x2,
  type Kernel,
  type Routine,
  times,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import {
  eachVector,
  factor,
  FACTORS,
  type Factors,
  factorsImage,
  loadFactors,
  multiply,
  POLYNOMIAL,
  Q,
  reduce,
} from './coefficients.ts';

type Int = Value<'i32'>;
type Pair = [Vector, Vector];
type Butterfly = (pair: Pair, zeta: Factors, length: number) => Pair;

interface Direction {
  readonly butterfly: Butterfly;
  /** The zeta for a coefficient, in the layer whose pairs are `length` apart. */
  readonly zeta: (length: number, coefficient: number) => number;
}

const bitReversed = (index: number): number => times(7).reduce((sum, bit) => 2 * sum + ((index >> bit) & 1), 0);
const powerOfZeta = (exponent: number): number => Number(17n ** BigInt(exponent) % BigInt(Q));
const blockOf = (length: number, coefficient: number): number => Math.floor(coefficient / (2 * length));

/** Algorithm 9. Each layer adds at most q, so coefficients within ±q end within ±8q. */
const FORWARD: Direction = {
  zeta: (length, coefficient) => powerOfZeta(bitReversed(128 / length + blockOf(length, coefficient))),
  butterfly([low, high], zeta) {
    const product = multiply(high, zeta);
    return [i16x8.add(low, product), i16x8.sub(low, product)];
  },
};

/** Algorithm 10. Sums double in each layer, so every third one reduces them before they pass ±9q. */
const INVERSE: Direction = {
  zeta: (length, coefficient) => powerOfZeta(bitReversed(256 / length - 1 - blockOf(length, coefficient))),
  butterfly([low, high], zeta, length) {
    const sum = i16x8.add(low, high);
    return [length === 8 || length === 64 ? reduce(sum) : sum, multiply(i16x8.sub(high, low), zeta)];
  },
};

/** A layer whose pairs lie in different vectors. */
function wideLayer(kernel: Kernel, polynomial: Int, { butterfly, zeta }: Direction, length: number): void {
  const blocks = times(128 / length, (block) => factorsImage(() => zeta(length, 2 * length * block)));
  const zetas = i32.variable(kernel.data(blocks.flat()));
  forRange(polynomial, i32.add(polynomial, POLYNOMIAL), 4 * length, (block) => {
    const factors = loadFactors(zetas, 0);
    for (let at = 0; at < 2 * length; at += 16) {
      const [low, high] = butterfly([v128.load(block, at), v128.load(block, at + 2 * length)], factors, length);
      v128.store(block, at, low);
      v128.store(block, at + 2 * length, high);
    }
    zetas.set(i32.add(zetas, FACTORS));
  });
}

const transposeHalves = ([a, b]: Pair): Pair => [i64x2.shuffle(a, b, [0, 2]), i64x2.shuffle(a, b, [1, 3])];
const unzipQuarters = ([a, b]: Pair): Pair => [i32x4.shuffle(a, b, [0, 2, 4, 6]), i32x4.shuffle(a, b, [1, 3, 5, 7])];
const zipQuarters = ([a, b]: Pair): Pair => [i32x4.shuffle(a, b, [0, 4, 1, 5]), i32x4.shuffle(a, b, [2, 6, 3, 7])];

/** Which of 16 coefficients the first vector holds once its halves are transposed, and once its quarters are unzipped too. */
const LOW_LANES = { 4: [0, 1, 2, 3, 8, 9, 10, 11], 2: [0, 1, 8, 9, 4, 5, 12, 13] };

/** The two layers whose pairs lie within a vector. Two vectors at a time are shuffled so that the pairs line up. */
function narrowLayers(
  kernel: Kernel,
  polynomial: Int,
  { butterfly, zeta }: Direction,
  order: readonly (2 | 4)[],
): void {
  const layers = order.map((length) => {
    const groups = times(16, (group) => factorsImage((lane) => zeta(length, 16 * group + LOW_LANES[length][lane]!)));
    return { length, zetas: kernel.data(groups.flat()) };
  });
  forRange(0, POLYNOMIAL, 32, (at) => {
    const group = i32.add(polynomial, at);
    let pair = transposeHalves([v128.load(group), v128.load(group, 16)]);
    for (const { length, zetas } of layers) {
      const factors = loadFactors(at, zetas);
      pair = length === 4 ? butterfly(pair, factors, 4) : zipQuarters(butterfly(unzipQuarters(pair), factors, 2));
    }
    transposeHalves(pair).forEach((vector, i) => v128.store(group, 16 * i, vector));
  });
}

export interface Ntt {
  /** `(polynomial)` */
  readonly forward: Routine;
  /** `(polynomial, noise)` transforms coefficients within ±(q + 1) back, and adds `noise`. */
  readonly inverse: Routine;
  /** `(operand, polynomial)` makes the second operand of `dot`, which is twice as large as a polynomial. */
  readonly prepare: Routine;
  /** `(out, polynomials, stride, operands)` sums `rank` products, to within ±(q + 1). The polynomials have 12 bits. */
  readonly dot: Routine;
}

const WIDE_LENGTHS = [128, 64, 32, 16, 8];
const INVERSE_OF_128 = 3303;
/** Montgomery's reduction divides by 2^16, which `prepare` makes up for. */
const R = 2 ** 16 % Q;
const INVERSE_OF_Q = 62_209;

/** Clears the low half of each 32-bit lane by subtracting a multiple of q. */
const clearLowHalves = (sums: Vector): Vector =>
  i32x4.sub(sums, i32x4.dotS(i16x8.mul(sums, i16x8.const(INVERSE_OF_Q)), i16x8.const(Q, 0)));

const swapNeighbours = (a: Vector): Vector => v128.or(i32x4.shl(a, 16), i32x4.shr(a, 16));

export function defineNtt(kernel: Kernel, rank: number): Ntt {
  const gamma = (pair: number): number => powerOfZeta(2 * bitReversed(pair) + 1);
  const gammas = kernel.data(
    times(32, (i) => factorsImage((lane) => (lane % 2 ? R * gamma(4 * i + (lane >> 1)) : R))).flat(),
  );
  return {
    forward: kernel.func('ntt', { polynomial: 'i32' }, ({ polynomial }) => {
      for (const length of WIDE_LENGTHS) wideLayer(kernel, polynomial, FORWARD, length);
      narrowLayers(kernel, polynomial, FORWARD, [4, 2]);
    }),
    inverse: kernel.func('inverseNtt', { polynomial: 'i32', noise: 'i32' }, ({ polynomial, noise }) => {
      narrowLayers(kernel, polynomial, INVERSE, [2, 4]);
      for (const length of WIDE_LENGTHS.toReversed()) wideLayer(kernel, polynomial, INVERSE, length);
      eachVector((at) => {
        const scaled = multiply(v128.load(i32.add(polynomial, at)), factor(INVERSE_OF_128));
        v128.store(i32.add(polynomial, at), 0, i16x8.add(scaled, v128.load(i32.add(noise, at))));
      });
    }),
    // Algorithm 12 is two dot products of (a0, a1): with (b0, b1 * gamma), and with (b1, b0).
    prepare: kernel.func('prepare', { operand: 'i32', polynomial: 'i32' }, ({ operand, polynomial }) =>
      eachVector((at) => {
        const [b, to] = [v128.load(i32.add(polynomial, at)), i32.add(operand, at)];
        v128.store(to, 0, multiply(b, loadFactors(i32.shl(at, 1), gammas)));
        v128.store(to, POLYNOMIAL, swapNeighbours(multiply(b, factor(R))));
      }),
    ),
    dot: kernel.func(
      'dot',
      { out: 'i32', polynomials: 'i32', stride: 'i32', operands: 'i32' },
      ({ out, polynomials, stride, operands }) =>
        eachVector((at) => {
          const a = times(rank, (i) => v128.load(i32.add(polynomials, i32.mul(stride, i), at)));
          const b = i32.add(operands, at);
          const sum = (half: number): Vector =>
            clearLowHalves(
              i32x4.add(...a.map((pairs, i) => i32x4.dotS(pairs, v128.load(b, POLYNOMIAL * (2 * i + half))))),
            );
          v128.store(i32.add(out, at), 0, v128.or(i32x4.shr(sum(0), 16), sum(1)));
        }),
    ),
  };
}
