// The number-theoretic transform and multiplication in its domain, FIPS 204 sections 7.5 and 7.6.
import {
  type Address,
  forRange,
  i32,
  i32x4,
  i64x2,
  type Kernel,
  littleEndian,
  repeat,
  type Routine,
  times,
  v128,
  type Value,
  type Vector,
} from '../dsl/index.ts';
import { divide, raise } from '../field/constants.ts';
import {
  eachVector,
  factorOf,
  type Factors,
  multiply,
  nth,
  POLYNOMIAL,
  type Products,
  products,
  Q,
  reduce,
} from './coefficients.ts';

type Int = Value<'i32'>;
type Pair = readonly [Vector, Vector];

interface Direction {
  readonly butterfly: (pair: Pair, zeta: Factors) => Pair;
  /** Which zeta a block takes, in the layer whose pairs are `length` apart. */
  readonly index: (length: number, block: number) => number;
}

const LENGTHS = [128, 64, 32, 16, 8, 4, 2, 1];
/** The butterflies in one turn of a loop. */
const UNROLLED = 16;

const bitReversed = (index: number): number => times(8).reduce((sum, bit) => 2 * sum + ((index >> bit) & 1), 0);
const zetaAt = (index: number): [number, number] => factorOf(raise(1753n, BigInt(bitReversed(index)), BigInt(Q)));

/** Algorithm 41. Each layer adds less than 5q/4, so coefficients within ±q end within ±11q. */
const FORWARD: Direction = {
  index: (length, block) => 128 / length + block,
  butterfly([low, high], zeta) {
    const product = multiply(high, zeta);
    return [i32x4.add(low, product), i32x4.sub(low, product)];
  },
};

/** Algorithm 42. Sums double in each layer, and 256q still fits. */
const INVERSE: Direction = {
  index: (length, block) => 256 / length - 1 - block,
  butterfly: ([low, high], zeta) => [i32x4.add(low, high), multiply(i32x4.sub(high, low), zeta)],
};

/** A layer whose pairs lie in different vectors. */
function wideLayer(kernel: Kernel, polynomial: Int, { butterfly, index }: Direction, length: number): void {
  const zetas = kernel.data(littleEndian(4, times(128 / length, (block) => zetaAt(index(length, block))).flat()));
  forRange(0, POLYNOMIAL / length, 8, (entry) => {
    const factors = [v128.load32Splat(entry, zetas), v128.load32Splat(entry, zetas + 4)] as const;
    const block = nth(polynomial, entry, length);
    const apply = (at: Int, offset: number): void =>
      butterfly([v128.load(at, offset), v128.load(at, offset + 4 * length)], factors).forEach((half, i) =>
        v128.store(at, offset + 4 * length * i, half),
      );
    if (length <= UNROLLED) times(length / 4, (i) => apply(block, 16 * i));
    else
      forRange(block, i32.add(block, 4 * length), 4 * UNROLLED, (at) => times(UNROLLED / 4, (i) => apply(at, 16 * i)));
  });
}

/** For each layer whose pairs lie within a vector: the shuffles of two vectors that line them up, and those that undo it. */
const NARROW: Readonly<Record<number, Record<'apart' | 'together', number[][]>>> = {
  2: {
    apart: [
      [0, 1, 4, 5],
      [2, 3, 6, 7],
    ],
    together: [
      [0, 1, 4, 5],
      [2, 3, 6, 7],
    ],
  },
  1: {
    apart: [
      [0, 2, 4, 6],
      [1, 3, 5, 7],
    ],
    together: [
      [0, 4, 1, 5],
      [2, 6, 3, 7],
    ],
  },
};

function narrowLayer(kernel: Kernel, polynomial: Int, { butterfly, index }: Direction, length: number): void {
  const { apart, together } = NARROW[length]!;
  const shuffle = ([a, b]: Pair, lanes: number[][]): Pair => [
    i32x4.shuffle(a, b, lanes[0]!),
    i32x4.shuffle(a, b, lanes[1]!),
  ];
  const groups = times(32, (group) =>
    apart[0]!.map((lane) => zetaAt(index(length, Math.floor((8 * group + lane) / (2 * length))))),
  );
  const zetas = kernel.data(
    littleEndian(
      4,
      groups.flatMap((lanes) => [0, 1].flatMap((part) => lanes.map((zeta) => zeta[part]!))),
    ),
  );
  forRange(0, POLYNOMIAL, 32, (at) => {
    const group = i32.add(polynomial, at);
    const pair = butterfly(shuffle([v128.load(group), v128.load(group, 16)], apart), [
      v128.load(at, zetas),
      v128.load(at, zetas + 16),
    ]);
    shuffle(pair, together).forEach((vector, i) => v128.store(group, 16 * i, vector));
  });
}

export interface Ntt {
  /** `(polynomials, count)` */
  readonly forward: Routine;
  /** Defines `(out, a, b)`, which sums the products of `count` pairs of polynomials and transforms that back. */
  defineDot(name: string, count: number): Routine;
}

export function defineNtt(kernel: Kernel): Ntt {
  function transform(polynomial: Int, direction: Direction, lengths: readonly number[]): void {
    for (const length of lengths) (length in NARROW ? narrowLayer : wideLayer)(kernel, polynomial, direction, length);
  }

  // The last step also makes up for Montgomery's reduction.
  const inverse = kernel.func('inverseNtt', { polynomial: 'i32' }, ({ polynomial }) => {
    transform(polynomial, INVERSE, LENGTHS.toReversed());
    const [value, quotient] = factorOf(divide(2n ** 32n, 256n, BigInt(Q)));
    eachVector((at) => {
      const place = i32.add(polynomial, at);
      v128.store(place, 0, multiply(v128.load(place), [i32x4.const(value), i32x4.const(quotient)]));
    });
  });

  function sumOfProducts(a: Address, b: Address, count: number): Products {
    const terms = times(count, (i) => products(v128.load(a, POLYNOMIAL * i), v128.load(b, POLYNOMIAL * i)));
    return [i64x2.add(...terms.map(([left]) => left)), i64x2.add(...terms.map(([, right]) => right))];
  }

  return {
    forward: kernel.func('ntt', { polynomials: 'i32', count: 'i32' }, ({ polynomials, count }) =>
      repeat(count, (i) => transform(nth(polynomials, i), FORWARD, LENGTHS)),
    ),
    defineDot: (name, count) =>
      kernel.func(name, { out: 'i32', a: 'i32', b: 'i32' }, ({ out, a, b }) => {
        eachVector((at) =>
          v128.store(i32.add(out, at), 0, reduce(sumOfProducts(i32.add(a, at), i32.add(b, at), count))),
        );
        inverse(out);
      }),
  };
}
