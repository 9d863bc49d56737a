// Inversion in constant time, by the division steps of Bernstein and Yang's "Fast constant-time gcd computation and
// modular inversion" (2019). From f = p and g = a, a fixed number of steps leaves f = ±1. Beside them go d and e, with
// d * a = f and e * a = g modulo p. A limb's worth of steps is worked out on the low limbs, and then applied to all.
import { assign, i32, i64, repeat, type Routine, times, type Variable } from '../dsl/index.ts';
import { limbsOf, Slot } from './element.ts';
import type { Field } from './field.ts';
import { addMultiple, canonical, centredDigits, type Limb, tighten } from './limbs.ts';
import { inverseModPowerOfTwo } from './reduction.ts';

/** The factors of the old f and g that give a new one, times 2^width. */
type Row = readonly [Limb, Limb];

const signOf = (a: Limb): Limb => i64.shrS(a, 63);
const negateIf = (mask: Limb, a: Limb): Limb => i64.sub(i64.xor(a, mask), mask);
const addIf = (mask: Limb, a: Limb, b: Limb): Limb => i64.add(a, i64.and(b, mask));

/** Emits `count` steps. A row is held as one word, with its second factor 32 bits up. */
function divisionSteps(count: number, delta: Variable<'i64'>, lowF: Limb, lowG: Limb): Row[] {
  const state = [lowF, lowG, 1, 2 ** 32].map(i64.variable);
  repeat(count, () => {
    const [f, g, rowF, rowG] = state.map((variable) => variable.get()) as [Limb, Limb, Limb, Limb];
    const [isPositive, isOdd] = [signOf(i64.sub(0, delta)), i64.sub(0, i64.and(g, 1))];
    const swaps = i64.and(isPositive, isOdd);
    // An odd g gains or loses f. If it loses f, adding the difference to f gives that the old g.
    const [even, rowEven] = [addIf(isOdd, g, negateIf(isPositive, f)), addIf(isOdd, rowG, negateIf(isPositive, rowF))];
    delta.set(i64.add(negateIf(swaps, delta.get()), 1));
    assign(state, [addIf(swaps, f, even), i64.shrS(even, 1), i64.shl(addIf(swaps, rowF, rowEven), 1), rowEven]);
  });
  return state.slice(2).map((row) => {
    const first = i64.extendS(i32.wrap(row));
    return [first, i64.shrS(i64.sub(row, first), 32)];
  });
}

/** Defines `(out, a)`. Zero gives zero. */
export function defineInverse(field: Field): Routine {
  const { kernel, design, reduction } = field;
  const { name, prime, width, count } = design;
  const digits = centredDigits(design, prime);
  // Theorem 11.2.
  const steps = Math.floor((49 * prime.toString(2).length + 57) / 17);

  /** Replaces x and y with the sums that `rows` give, divided by 2^width: exactly, or modulo p. */
  function apply(rows: readonly Row[], x: Slot, y: Slot, isModular: boolean): void {
    const column = (i: number): Limb[] => {
      const [a, b] = [x.limb(i), y.limb(i)];
      return rows.map(([u, v]) => i64.add(i64.mul(u, a), i64.mul(v, b)));
    };
    const lowest = column(0);
    // The multiples of p that clear the lowest limbs. They are centred, so d and e grow by at most p/2 each time.
    const clearing = BigInt.asIntN(64, inverseModPowerOfTwo(-prime, width) << BigInt(64 - width));
    const multiples = lowest.map((sum) => i64.shrS(i64.mul(sum, clearing), 64 - width));
    const withMultiples = (sums: Limb[], i: number): Limb[] =>
      isModular ? sums.map((sum, row) => addMultiple(sum, digits[i]!, multiples[row]!)) : sums;
    let carries = withMultiples(lowest, 0).map((sum) => i64.shrS(sum, width));
    for (let i = 1; i < count; i++) {
      const sums = withMultiples(column(i), i).map((sum, row) => i64.add(sum, carries[row]!));
      [x, y].forEach((slot, row) => slot.setLimb(i - 1, i64.and(sums[row]!, 2 ** width - 1)));
      carries = sums.map((sum) => i64.shrS(sum, width));
    }
    [x, y].forEach((slot, row) => slot.setLimb(count - 1, carries[row]!));
  }

  return kernel.func(`${name}Invert`, { out: 'i32', a: 'i32' }, ({ out, a }) => {
    const [f, g, d, e] = times(4, () => field.temporary()) as [Slot, Slot, Slot, Slot];
    f.setLimbs(digits.map(i64.const));
    g.setLimbs(canonical(design, limbsOf(new Slot(a), count)));
    field.set(field.zero, d);
    // Starting from the reduction's factor squared makes up for the one in a, and leaves one in the result.
    field.set(field.constant(reduction.factor), e);
    const delta = i64.variable(1);
    repeat(Math.ceil(steps / width), () => {
      const rows = divisionSteps(width, delta, f.limb(0), g.limb(0));
      apply(rows, f, g, false);
      apply(rows, d, e, true);
    });
    const isNegative = signOf(f.limb(count - 1));
    new Slot(out).setLimbs(
      tighten(
        design,
        limbsOf(d, count).map((limb) => negateIf(isNegative, limb)),
      ),
    );
  });
}
