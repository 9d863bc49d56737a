// Multiplication by a public scalar, in its non-adjacent form of width five: odd digits within ±15, far apart.
import { forRange, i32, type Kernel, memory, repeat, type Routine, type Value, when, whileLoop } from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import type { Group } from './group.ts';

const WIDTH = 5;
const ODD_MULTIPLES = 2 ** (WIDTH - 2);

/** Writes a byte for each of `positions` bits: zero, or a digit modulo 2^WIDTH. */
function recode(digits: number, scalar: Value<'i32'>, positions: number): void {
  memory.wipe(digits, positions);
  const [at, carry] = [i32.variable(0), i32.variable(0)];
  whileLoop(
    () => i32.lt(at, positions),
    () => {
      const bits = i32.shr(i32.load16(i32.add(scalar, i32.shr(at, 3))), i32.and(at, 7));
      const window = i32.add(i32.and(bits, 2 ** WIDTH - 1), carry);
      when(i32.and(window, 1), () => {
        i32.store8(at, digits, window);
        carry.set(i32.shr(window, WIDTH - 1));
        at.set(i32.add(at, WIDTH - 1));
      });
      at.set(i32.add(at, 1));
    },
  );
}

/** Defines `(point, scalar)`, which works in place. Two zero bytes follow the scalar, and `table` has room for 8 points. */
export function definePublicMultiplier(kernel: Kernel, scratch: Scratch, group: Group, table: number): Routine {
  const { pointSize } = group;
  const positions = 8 * group.scalarLength + 1;
  const [digits, addend] = [scratch.take(positions), scratch.take(pointSize)];

  return kernel.func('multiplyPublic', { point: 'i32', scalar: 'i32' }, ({ point, scalar }) => {
    memory.copy(table, point, pointSize);
    group.double(table, 1);
    group.toAddend(addend, table);
    forRange(0, ODD_MULTIPLES * pointSize, pointSize, (at) => {
      when(at, () => group.add(point, addend));
      group.toAddend(i32.add(table, at), point);
    });

    recode(digits, scalar, positions);
    memory.copy(point, group.identity, pointSize);
    const doublings = i32.variable(0);
    repeat(positions, (i) => {
      const digit = i32.load8(i32.sub(positions - 1, i), digits);
      doublings.set(i32.add(doublings, 1));
      when(digit, () => {
        const isNegative = i32.shr(digit, WIDTH - 1);
        const entry = i32.and(i32.xor(i32.shr(digit, 1), i32.sub(0, isNegative)), ODD_MULTIPLES - 1);
        memory.copy(addend, i32.add(table, i32.mul(entry, pointSize)), pointSize);
        when(isNegative, () => group.negateAddendIf(isNegative, addend));
        group.double(point, doublings.get());
        group.add(point, addend);
        doublings.set(0);
      });
    });
    when(doublings, () => group.double(point, doublings.get()));
  });
}
