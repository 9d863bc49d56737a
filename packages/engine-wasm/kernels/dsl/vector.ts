// Fixed-width SIMD. Operations are unsigned unless the name ends in S.
import { build, chain, load, pure, store } from './instructions.ts';
import { type Operand, step, toValue, type Value, Variable } from './trace.ts';

export type Vector = Value<'v128'>;
type In = Operand<'v128'>;
type Binary = (a: In, b: In) => Vector;
type Shift = (a: In, bits: Operand<'i32'>) => Vector;

const unary = (group: string, name: string): ((a: In) => Vector) => pure(group, name, ['v128'], 'v128');
const binary = (group: string, name: string): Binary => pure(group, name, ['v128', 'v128'], 'v128');

/** Words of `size` bytes each, as they lie in memory. */
export function littleEndian(size: number, words: readonly (number | bigint)[]): number[] {
  return words.flatMap((word) =>
    Array.from({ length: size }, (_, i) => Number((BigInt(word) >> BigInt(8 * i)) & 255n)),
  );
}

export const v128 = {
  variable: (initial: In): Variable<'v128'> => new Variable('v128').set(initial),
  and: chain('v128', 'and', 'v128'),
  or: chain('v128', 'or', 'v128'),
  xor: chain('v128', 'xor', 'v128'),
  not: unary('v128', 'not'),
  /** `a & ~b` */
  andnot: binary('v128', 'andnot'),
  /** The first operand's bits where the third has ones, and the second's elsewhere. */
  bitselect: pure('v128', 'bitselect', ['v128', 'v128', 'v128'], 'v128'),
  load: load('v128', 'load'),
  load8Splat: load('v128', 'load8_splat'),
  load32Splat: load('v128', 'load32_splat'),
  load64Splat: load('v128', 'load64_splat'),
  load64Zero: load('v128', 'load64_zero'),
  load32x2: load('v128', 'load32x2_u'),
  store: store('v128', 'store'),
};

/** What every lane width has. `T` is the scalar that carries one lane. */
export interface Lanes<T extends 'i32' | 'i64'> {
  /** A constant with these lanes, repeated if there are too few. */
  readonly const: (...lanes: (number | bigint)[]) => Vector;
  readonly splat: (lane: Operand<T>) => Vector;
  readonly extract: (a: In, lane: number) => Value<T>;
  readonly replace: (a: In, lane: number, value: Operand<T>) => Vector;
  /** Picks lanes by constant indices, which count through `a` and then `b`. */
  readonly shuffle: (a: In, b: In, lanes: readonly number[]) => Vector;
  /** The lanes that start at `skip` in `a` and run on into `b`. */
  readonly window: (a: In, b: In, skip: number) => Vector;
  readonly rotl: (a: In, bits: number) => Vector;
  readonly add: (...operands: In[]) => Vector;
  readonly sub: Binary;
  readonly eq: Binary;
  readonly gtS: Binary;
  readonly shl: Shift;
  readonly shr: Shift;
  readonly shrS: Shift;
}

function lanes<T extends 'i32' | 'i64'>(group: string, size: number, scalar: T): Lanes<T> {
  const shift = (name: string): Shift => pure(group, name, ['v128', 'i32'], 'v128');
  const shape: Lanes<T> = {
    const(...words) {
      const bytes = littleEndian(size, words);
      const repeated = Array.from({ length: 16 }, (_, i) => bytes[i % bytes.length]!);
      return step('v128', 'constant', [], ({ module }) => module.v128.const(repeated));
    },
    splat: pure(group, 'splat', [scalar], 'v128'),
    extract: (a, lane) =>
      step(scalar, 'pure', [toValue('v128', a)], (lowering, [vector]) =>
        build(lowering, group, size < 4 ? 'extract_lane_u' : 'extract_lane', vector, lane),
      ),
    replace: (a, lane, value) =>
      step('v128', 'pure', [toValue('v128', a), toValue(scalar, value)], (lowering, [vector, word]) =>
        build(lowering, group, 'replace_lane', vector, lane, word),
      ),
    shuffle(a, b, picks) {
      const bytes = picks.flatMap((lane) => Array.from({ length: size }, (_, i) => lane * size + i));
      if (bytes.length !== 16) throw new Error(`${group}.shuffle takes ${16 / size} lanes`);
      return step('v128', 'pure', [toValue('v128', a), toValue('v128', b)], ({ module }, [left, right]) =>
        module.i8x16.shuffle(left!, right!, bytes),
      );
    },
    window: (a, b, skip) =>
      shape.shuffle(
        a,
        b,
        Array.from({ length: 16 / size }, (_, i) => skip + i),
      ),
    rotl(a, bits) {
      if (bits % 8 !== 0) return v128.or(shape.shl(a, bits), shape.shr(a, 8 * size - bits));
      return permuteBytes(a, (i) => i - (i % size) + ((i + size - bits / 8) % size));
    },
    add: chain(group, 'add', 'v128'),
    sub: binary(group, 'sub'),
    eq: binary(group, 'eq'),
    gtS: binary(group, 'gt_s'),
    shl: shift('shl'),
    shr: shift('shr_u'),
    shrS: shift('shr_s'),
  };
  return shape;
}

type Products = Record<'mul' | 'extmulLow' | 'extmulHigh' | 'extmulLowS' | 'extmulHighS', Binary>;

/** `extmul` multiplies the low or high half of the lanes of the next narrower shape. */
function products(group: string, narrower: string): Products {
  return {
    mul: binary(group, 'mul'),
    extmulLow: binary(group, `extmul_low_${narrower}_u`),
    extmulHigh: binary(group, `extmul_high_${narrower}_u`),
    extmulLowS: binary(group, `extmul_low_${narrower}_s`),
    extmulHighS: binary(group, `extmul_high_${narrower}_s`),
  };
}

export const i8x16 = {
  ...lanes('i8x16', 1, 'i32'),
  /** Looks each byte of the second operand up in the first, within registers. An index above 15 gives zero. */
  swizzle: binary('i8x16', 'swizzle'),
};

export const i16x8 = {
  ...lanes('i16x8', 2, 'i32'),
  ...products('i16x8', 'i8x16'),
  q15mulrS: binary('i16x8', 'q15mulr_sat_s'),
};

export const i32x4 = {
  ...lanes('i32x4', 4, 'i32'),
  ...products('i32x4', 'i16x8'),
  dotS: binary('i32x4', 'dot_i16x8_s'),
};

export const i64x2 = { ...lanes('i64x2', 8, 'i64'), ...products('i64x2', 'i32x4') };

/** Byte `i` of the result is byte `source(i)` of `a`. V8 rebuilds a shuffle's pattern at each use, but not a swizzle's. */
export function permuteBytes(a: In, source: (index: number) => number): Vector {
  return i8x16.swizzle(a, i8x16.const(...Array.from({ length: 16 }, (_, i) => source(i))));
}

/** Reverses the bytes of each word of `wordSize` bytes. */
export function swapBytes(a: In, wordSize: number): Vector {
  return permuteBytes(a, (i) => i ^ (wordSize - 1));
}
