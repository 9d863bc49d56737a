// Exponentiation. Exponents are little-endian bytes, followed by a zero byte.
import { type Address, forRange, i32, type Kernel, memory, repeat, type Routine, when } from '../dsl/index.ts';
import { lookUp } from '../secrets/lookup.ts';
import type { Montgomery } from './montgomery.ts';
import { type Int, modulusAt } from './record.ts';

export const WINDOW = 5;
const ENTRIES = 2 ** WINDOW;
/** The vectors that one sweep of the table gathers. The last sweep may run this far past the end of a number. */
const SWEEP = 3;

const bitsAt = (exponent: Address, position: Int, count: number): Int =>
  i32.and(i32.shr(i32.load16(i32.add(exponent, i32.shr(position, 3))), i32.and(position, 7)), 2 ** count - 1);

export function defineSecretPower(kernel: Kernel, { multiply, square }: Montgomery, setOne: Routine): void {
  const read = kernel.func(
    'readEntry',
    { out: 'i32', table: 'i32', size: 'i32', index: 'i32' },
    ({ out, table, size, index }) =>
      forRange(0, size, 16 * SWEEP, (at) =>
        lookUp(i32.add(out, at), { start: i32.add(table, at), entries: ENTRIES, stride: size }, index, SWEEP),
      ),
  );

  // Fixed windows: the same multiplications for every exponent of so many windows. `table` has room for one number
  // more than it has entries, and a sweep.
  const parameters = { record: 'i32', out: 'i32', base: 'i32', exponent: 'i32', windows: 'i32', table: 'i32' } as const;
  kernel.export('power', parameters, ({ record, out, base, exponent, windows, table }) => {
    const { size } = modulusAt(record);
    const factor = i32.add(table, i32.mul(size, ENTRIES));
    setOne(record, table);
    forRange(i32.add(table, size), factor, size, (entry) => multiply(record, entry, i32.sub(entry, size), base));
    memory.copy(out, table, size);
    repeat(windows, (i) => {
      when(i, () => repeat(WINDOW, () => square(record, out, out)));
      read(factor, table, size, bitsAt(exponent, i32.mul(i32.sub(i32.sub(windows, 1), i), WINDOW), WINDOW));
      multiply(record, out, out, factor);
    });
  });
}

/** `(record, out, base, exponent, bits)`, a bit at a time. The exponent is public, and has exactly that many bits. */
export function definePublicPower(kernel: Kernel, { multiply, square }: Montgomery): Routine {
  const parameters = { record: 'i32', out: 'i32', base: 'i32', exponent: 'i32', bits: 'i32' } as const;
  return kernel.export('publicPower', parameters, ({ record, out, base, exponent, bits }) => {
    memory.copy(out, base, modulusAt(record).size);
    forRange(2, i32.add(bits, 1), 1, (i) => {
      square(record, out, out);
      when(bitsAt(exponent, i32.sub(bits, i), 1), () => multiply(record, out, out, base));
    });
  });
}
