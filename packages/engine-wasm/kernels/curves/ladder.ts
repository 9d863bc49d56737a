// The X25519 function of RFC 7748 section 5, with the names that it has there.
import { i32, repeat } from '../dsl/index.ts';
import { add, scale, type Slot, sub } from '../field/element.ts';
import type { Field } from '../field/field.ts';

const A24 = 121_665;

/** Multiplies the point whose u-coordinate is `x1` by the 255 bits at `scalar`. */
export function ladder(field: Field, scalar: number, x1: Slot): Slot {
  const [x2, z2, x3, z3] = [field.set(field.one), field.set(field.zero), field.set(x1), field.set(field.one)];

  const step = field.kernel.func('ladderStep', { swap: 'i32' }, ({ swap }) => {
    // Swapping the points would only exchange DA and CB, so it is enough to choose which point is doubled.
    const [a, b] = field.sumAndDifference(x2, z2);
    const [c, d] = field.sumAndDifference(x3, z3);
    const da = field.mul(d, a);
    const cb = field.mul(c, b);
    field.setIf(swap, c, a);
    field.setIf(swap, d, b);
    const aa = field.square(a);
    const bb = field.square(b);
    const [sum, difference] = field.sumAndDifference(da, cb);
    const differenceSquared = field.square(difference);
    const e = field.hold(sub(aa, bb));
    const factor = field.set(add(aa, scale(A24, e)));
    field.mul(aa, bb, x2);
    field.mul(e, factor, z2);
    field.mul(x1, differenceSquared, z3);
    field.square(sum, x3);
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
