// Powers with a public exponent that is known at build time. Those that take roots are mostly long runs of
// ones, so the table holds a^(2^k - 1) for a few lengths k, and the exponent is cut into such runs.
import { forRange, i32, repeat, times, type Value } from '../dsl/index.ts';
import { Slot } from './element.ts';
import type { Field } from './field.ts';

export type Power = (out: Slot, a: Slot, exponent: bigint) => void;

/** Entry i of the table is a run of 2^i ones. */
const ENTRIES = 6;

/** For each run: how many squarings make room for it and the zeros before it, and its entry in the table. */
function stepsOf(exponent: bigint): [squarings: number, entry: number][] {
  if (exponent % 2n === 0n) throw new Error('an exponent must be odd');
  const runs = times(ENTRIES, (i) => `1{${2 ** i}}`).toReversed();
  const matches = exponent.toString(2).matchAll(new RegExp(`0*(${runs.join('|')})`, 'g'));
  return Array.from(matches, ([bits, ones]) => [bits.length, Math.log2(ones!.length)]);
}

export function definePower(field: Field): Power {
  const { kernel, size, design } = field;
  const table = field.scratch.take(ENTRIES * size);
  const parameters = { out: 'i32', a: 'i32', steps: 'i32', end: 'i32' } as const;

  const power = kernel.func(`${design.name}Power`, parameters, ({ out, a, steps, end }) => {
    const result = new Slot(out);
    field.set(field.set(new Slot(a), new Slot(table)), result);
    repeat(ENTRIES - 1, (i) => {
      const at = i32.mul(i, size);
      repeat(i32.shl(1, i), () => field.square(result, result));
      field.set(field.mul(result, new Slot(at, table), result), new Slot(at, table + size));
    });
    const entryOf = (step: Value<'i32'>): Slot => new Slot(i32.mul(i32.load8(step, 1), size), table);
    field.set(entryOf(steps), result);
    forRange(i32.add(steps, 2), end, 2, (step) => {
      repeat(i32.load8(step), () => field.square(result, result));
      field.mul(result, entryOf(step), result);
    });
  });

  return (out, a, exponent) => {
    const steps = stepsOf(exponent).flat();
    if (steps.some((byte) => byte > 255)) throw new Error('an exponent has too many zeros in a row');
    const start = kernel.data(steps);
    power(out.address, a.address, start, start + steps.length);
  };
}
