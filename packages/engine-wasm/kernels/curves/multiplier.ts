// Scalar multiplication in constant time, with signed five-bit windows. The group's addition must be complete: it
// takes equal points, opposite points and the identity alike, so no scalar is a special case.
import { type Address, forRange, i32, type Kernel, memory, repeat, type Value, when } from '../dsl/index.ts';
import type { Bit } from '../secrets/bits.ts';
import { lookUp } from '../secrets/lookup.ts';
import type { Scratch } from '../secrets/scratch.ts';
import type { Group } from './group.ts';
import { definePublicMultiplier } from './public-multiplier.ts';

type Int = Value<'i32'>;

const WINDOW = 5;
/** A row of a table holds the multiples 0 to 16 of one point. */
const ROW = 2 ** (WINDOW - 1) + 1;
/** Tabulating the generator costs about as much as this many multiplications, so a short run does without. */
const USES_BEFORE_TABLE = 3;

/** Scalars are little-endian bytes. */
export interface Multiplier {
  readonly multiply: (out: Address, scalar: Address, point: Address) => void;
  readonly multiplyGenerator: (out: Address, scalar: Address) => void;
  /** `first` times the generator plus `second` times `point`, which is lost. Its time gives the scalars away. */
  readonly combinePublic: (out: Address, first: Address, second: Address, point: Address) => void;
}

export function defineMultiplier(kernel: Kernel, scratch: Scratch, group: Group): Multiplier {
  const { pointSize, scalarLength } = group;
  const rowSize = ROW * pointSize;
  const windows = Math.ceil((8 * scalarLength + 1) / WINDOW);
  const copy = (to: Address, from: Address): void => memory.copy(to, from, pointSize);

  const fillRow = kernel.func('fillRow', { row: 'i32', point: 'i32' }, ({ row, point }) => {
    const [sum, step] = [scratch.take(pointSize), scratch.take(pointSize)];
    group.toAddend(row, group.identity);
    group.toAddend(step, point);
    copy(i32.add(row, pointSize), step);
    copy(sum, point);
    forRange(2 * pointSize, rowSize, pointSize, (at) => {
      group.add(sum, step);
      group.toAddend(i32.add(row, at), sum);
    });
  });

  // The scalar lies between zero bytes, so that the first and last windows are read like the others.
  const padded = scratch.take(scalarLength + 3);
  const setScalar = (scalar: Address): void =>
    repeat(scalarLength, (i) => i32.store8(i, padded + 1, i32.load8(i32.add(scalar, i))));

  /** Booth's recoding: a digit in [-16, 16], from a window and the bit below it. */
  function digitAt(window: Int): { magnitude: Int; isNegative: Bit } {
    const position = i32.add(i32.mul(window, WINDOW), 7);
    const bits = i32.and(
      i32.shr(i32.load16(i32.shr(position, 3), padded), i32.and(position, 7)),
      2 ** (WINDOW + 1) - 1,
    );
    const isNegative = i32.shr(bits, WINDOW);
    const folded = i32.and(i32.xor(bits, i32.sub(0, isNegative)), 2 ** WINDOW - 1);
    return { magnitude: i32.shr(i32.add(folded, 1), 1), isNegative };
  }

  const addend = scratch.take(pointSize);
  const parameters = { sum: 'i32', row: 'i32', window: 'i32', isPublic: 'i32' } as const;
  const addDigit = kernel.func('addDigit', parameters, ({ sum, row, window, isPublic }) => {
    const { magnitude, isNegative } = digitAt(window);
    when(
      isPublic,
      () => {
        copy(addend, i32.add(row, i32.mul(magnitude, pointSize)));
        when(isNegative, () => group.negateAddendIf(isNegative, addend));
      },
      () => {
        lookUp(addend, { start: row, entries: ROW, stride: pointSize }, magnitude, pointSize / 16);
        group.negateAddendIf(isNegative, addend);
      },
    );
    group.add(sum, addend);
  });

  const row = scratch.take(rowSize);
  const multiplyPublic = definePublicMultiplier(kernel, scratch, group, row);
  const multiply = kernel.func('multiply', { out: 'i32', scalar: 'i32', point: 'i32' }, ({ out, scalar, point }) => {
    fillRow(row, point);
    setScalar(scalar);
    copy(out, group.identity);
    repeat(windows, (i) => {
      when(i, () => group.double(out, WINDOW));
      addDigit(out, row, i32.sub(windows - 1, i), 0);
    });
  });

  // Row i holds multiples of 32^i times the generator, which leaves no doubling to do.
  const table = kernel.reserve(windows * rowSize);
  const rowOf = (window: Int): Int => i32.add(i32.mul(window, rowSize), table);
  const fillTable = kernel.func('fillTable', {}, () => {
    const point = scratch.take(pointSize);
    copy(point, group.generator);
    repeat(windows, (i) => {
      fillRow(rowOf(i), point);
      group.double(point, WINDOW);
    });
  });

  const uses = kernel.reserve(4);
  const multiplyGenerator = kernel.func(
    'multiplyGenerator',
    { out: 'i32', scalar: 'i32', isPublic: 'i32' },
    ({ out, scalar, isPublic }) => {
      const used = i32.load(uses);
      when(i32.eq(used, USES_BEFORE_TABLE), () => fillTable());
      when(i32.le(used, USES_BEFORE_TABLE), () => i32.store(uses, 0, i32.add(used, 1)));
      when(
        i32.lt(used, USES_BEFORE_TABLE),
        () => multiply(out, scalar, group.generator),
        () => {
          setScalar(scalar);
          copy(out, group.identity);
          repeat(windows, (i) => addDigit(out, rowOf(i), i, isPublic));
        },
      );
    },
  );

  return {
    multiply,
    multiplyGenerator: (out, scalar) => multiplyGenerator(out, scalar, 0),
    combinePublic(out, first, second, point) {
      setScalar(second);
      multiplyPublic(point, padded + 1);
      multiplyGenerator(out, first, 1);
      group.toAddend(addend, point);
      group.add(out, addend);
    },
  };
}
