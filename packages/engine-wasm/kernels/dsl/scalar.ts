// There is no `select` and no division: an engine may compile the first to a branch, and the second varies in time.
import { chain, load, pure, store } from './instructions.ts';
import { type Operand, toValue, type Value, Variable } from './trace.ts';

type Binary<T extends 'i32' | 'i64', Out extends 'i32' | 'i64' = T> = (a: Operand<T>, b: Operand<T>) => Value<Out>;

/** What `i32` and `i64` share, so that one generator can serve both word sizes. Unsigned unless a name ends in S. */
export interface Integers<T extends 'i32' | 'i64'>
  extends
    Record<'add' | 'mul' | 'and' | 'or' | 'xor', (...operands: Operand<T>[]) => Value<T>>,
    Record<'sub' | 'shl' | 'shr' | 'shrS' | 'rotl' | 'rotr', Binary<T>>,
    Record<'eq' | 'ne' | 'lt' | 'le' | 'gt' | 'ge' | 'ltS' | 'geS', Binary<T, 'i32'>>,
    Record<'load' | 'load8' | 'load16', ReturnType<typeof load<T>>>,
    Record<'store' | 'store8' | 'store16', ReturnType<typeof store<T>>> {
  readonly bytes: number;
  readonly const: (literal: Operand<T>) => Value<T>;
  readonly variable: (initial: Operand<T>) => Variable<T>;
  readonly not: (a: Operand<T>) => Value<T>;
  readonly eqz: (a: Operand<T>) => Value<'i32'>;
}

function integers<T extends 'i32' | 'i64'>(type: T, bytes: number): Integers<T> {
  const binary = (name: string): Binary<T> => pure(type, name, [type, type], type);
  const compare = (name: string): Binary<T, 'i32'> => pure(type, name, [type, type], 'i32');
  return {
    bytes,
    const: (literal) => toValue(type, literal),
    variable: (initial) => new Variable(type).set(initial),
    add: chain(type, 'add', type),
    mul: chain(type, 'mul', type),
    and: chain(type, 'and', type),
    or: chain(type, 'or', type),
    xor: chain(type, 'xor', type),
    not: (a) => binary('xor')(a, -1 as Operand<T>),
    sub: binary('sub'),
    shl: binary('shl'),
    shr: binary('shr_u'),
    shrS: binary('shr_s'),
    rotl: binary('rotl'),
    rotr: binary('rotr'),
    eqz: pure(type, 'eqz', [type], 'i32'),
    eq: compare('eq'),
    ne: compare('ne'),
    lt: compare('lt_u'),
    le: compare('le_u'),
    gt: compare('gt_u'),
    ge: compare('ge_u'),
    ltS: compare('lt_s'),
    geS: compare('ge_s'),
    load: load(type, 'load'),
    load8: load(type, 'load8_u'),
    load16: load(type, 'load16_u'),
    store: store(type, 'store'),
    store8: store(type, 'store8'),
    store16: store(type, 'store16'),
  };
}

export const i32 = {
  ...integers('i32', 4),
  load16S: load('i32', 'load16_s'),
  wrap: pure('i32', 'wrap', ['i64'], 'i32'),
};

export const i64 = {
  ...integers('i64', 8),
  load32: load('i64', 'load32_u'),
  load32S: load('i64', 'load32_s'),
  store32: store('i64', 'store32'),
  extend: pure('i64', 'extend_u', ['i32'], 'i64'),
  extendS: pure('i64', 'extend_s', ['i32'], 'i64'),
};
