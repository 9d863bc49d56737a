// The X25519 function of RFC 7748 section 5, with the names that it has there.
import { i32, repeat } from '../dsl/index.ts';
import { add, scale, type Slot, sub } from '../field/element.ts';
import type { Field } from '../field/field.ts';

const A24 = 121_665;

/** Multiplies the point whose u-coordinate is `x1` by the 255 bits at `scalar`. */
export function ladder(field: Field, scalar: number, x1: Slot): Slot {
  const [x2, z2, x3, z3] = [field.set(field.one), field.set(field.zero), field.set(x1), field.set(field.one)];

  const step = field.kernel.func('ladderStep', { swap: 'i32' }, ({ swap }) => {
    field.swapIf(swap, x2, x3);
    field.swapIf(swap, z2, z3);
    const a = field.hold(add(x2, z2));
    const b = field.hold(sub(x2, z2));
    const aa = field.square(a);
    const bb = field.square(b);
    const da = field.mul(sub(x3, z3), a);
    const cb = field.mul(add(x3, z3), b);
    const e = sub(aa, bb);
    field.mul(aa, bb, x2);
    field.square(add(da, cb), x3);
    const differenceSquared = field.square(sub(da, cb));
    field.mul(e, add(aa, scale(A24, e)), z2);
    field.mul(x1, differenceSquared, z3);
  });

  const previous = i32.variable(0);
  repeat(255, (i) => {
    const t = i32.sub(254, i);
    const bit = i32.and(i32.shr(i32.load8(i32.shr(t, 3), scalar), i32.and(t, 7)), 1);
    step(i32.xor(previous, bit));
    previous.set(bit);
  });
  // A clamped scalar is even, so no swap is left over.
  return field.mul(x2, field.invert(z2));
}
