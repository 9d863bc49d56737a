// edwards25519 in extended coordinates, RFC 8032 section 5.1: (x, y) is (X/Z, Y/Z), and x * y is T/Z.
import { type Address, i32, repeat, when } from '../dsl/index.ts';
import type { Codec } from '../field/codec.ts';
import { add, type Element, negate, scale, type Slot, sub } from '../field/element.ts';
import type { Field } from '../field/field.ts';
import { type Bit, not } from '../secrets/bits.ts';
import type { Group } from './group.ts';
import { constantPoint, coordinatesAt, pointSizeOf } from './points.ts';

export const P = 2n ** 255n - 19n;
export const L = 2n ** 252n + 27742317777372353535851937790883648493n;
const D = 37095705934669439343138083508754565189542113879843219016388785533085940283555n;
const BASE_X = 15112221349535400772501151409588531511454012693041857206046113283949847762202n;
const BASE_Y = 46316835694926478169428394003475163141307993866256225615783033603165251855960n;
const ROOT_OF_MINUS_ONE = 19681161376707505956807079304988542015446066515923890162744021073123829784752n;

type Point = Record<'x' | 'y' | 'z' | 't', Slot>;
/** Y + X, Y - X, 2Z and 2dT: the parts of an addition that depend on one point only. */
type Addend = Record<'sum' | 'difference' | 'z2' | 't2d', Slot>;

export const extended = (field: Field, address: Address): Point => coordinatesAt(field, address, ['x', 'y', 'z', 't']);
const addendAt = (field: Field, address: Address): Addend =>
  coordinatesAt(field, address, ['sum', 'difference', 'z2', 't2d']);

/** The last step that addition and doubling share, section 5.1.4. T is left out unless `needsT`. */
function combine(field: Field, out: Point, sums: Record<'e' | 'f' | 'g' | 'h', Element>, needsT: Bit | 1): void {
  const [e, f, g, h] = [sums.e, sums.f, sums.g, sums.h].map((sum) => field.hold(sum)) as [Slot, Slot, Slot, Slot];
  field.mul(e, f, out.x);
  field.mul(g, h, out.y);
  field.mul(f, g, out.z);
  when(needsT, () => field.mul(e, h, out.t));
}

function addPoints(field: Field, p: Point, q: Addend): void {
  const a = field.mul(sub(p.y, p.x), q.difference);
  const b = field.mul(add(p.y, p.x), q.sum);
  const c = field.mul(p.t, q.t2d);
  const d = field.mul(p.z, q.z2);
  combine(field, p, { e: sub(b, a), f: sub(d, c), g: add(d, c), h: add(b, a) }, 1);
}

function doublePoint(field: Field, p: Point, needsT: Bit): void {
  const a = field.square(p.x);
  const b = field.square(p.y);
  const c = scale(2, field.square(p.z));
  const [g, h] = [sub(a, b), add(a, b)];
  combine(field, p, { e: sub(h, field.square(add(p.x, p.y))), f: add(c, g), g, h }, needsT);
}

export function edwardsGroup(field: Field): Group {
  const { kernel } = field;
  const twiceD = field.constant(2n * D);
  const doubleOnce = kernel.func('doubleOnce', { point: 'i32', needsT: 'i32' }, ({ point, needsT }) =>
    doublePoint(field, extended(field, point), needsT),
  );
  return {
    pointSize: pointSizeOf(field, 4),
    scalarLength: 32,
    identity: constantPoint(field, [0n, 1n, 1n, 0n]),
    generator: constantPoint(field, [BASE_X, BASE_Y, 1n, BASE_X * BASE_Y]),
    add: kernel.func('add', { point: 'i32', addend: 'i32' }, ({ point, addend }) =>
      addPoints(field, extended(field, point), addendAt(field, addend)),
    ),
    // Only addition reads T, so only the last doubling of a run computes it.
    double: (point, count) => repeat(count, (i) => doubleOnce(point, i32.eq(i, i32.sub(count, 1)))),
    toAddend: kernel.func('toAddend', { addend: 'i32', point: 'i32' }, ({ addend, point }) => {
      const [p, q] = [extended(field, point), addendAt(field, addend)];
      field.set(add(p.y, p.x), q.sum);
      field.set(sub(p.y, p.x), q.difference);
      field.set(scale(2, p.z), q.z2);
      field.mul(p.t, twiceD, q.t2d);
    }),
    negateAddendIf(bit, addend) {
      const { sum, difference, t2d } = addendAt(field, addend);
      field.swapIf(bit, sum, difference);
      field.setIf(bit, negate(t2d), t2d);
    },
  };
}

/** Section 5.1.2. */
export function encodePoint(field: Field, codec: Codec, bytes: Address, { x, y, z }: Point): void {
  const inverse = field.invert(z);
  codec.encode(field.mul(y, inverse), bytes);
  i32.store8(bytes, 31, i32.or(i32.load8(bytes, 31), i32.shl(codec.isOdd(field.mul(x, inverse)), 7)));
}

/** Section 5.1.3, which returns whether `bytes` are the canonical encoding of a point. It clears their sign bit. */
export function decodePoint(field: Field, codec: Codec, { x, y, z, t }: Point, bytes: number): Bit {
  const last = i32.load8(bytes, 31);
  const isOdd = i32.shr(last, 7);
  i32.store8(bytes, 31, i32.and(last, 127));
  codec.decode(bytes, y);

  const yy = field.square(y);
  const u = sub(yy, field.one);
  const v = add(field.mul(field.constant(D), yy), field.one);
  const vv = field.square(v);
  const uvvv = field.mul(u, field.mul(vv, v));
  field.mul(uvvv, field.power(field.mul(uvvv, field.square(vv)), (P - 5n) / 8n), x);

  const vxx = field.mul(v, field.square(x));
  const [isRoot, isRootOfNegative] = [codec.isZero(sub(vxx, u)), codec.isZero(add(vxx, u))];
  field.setIf(isRootOfNegative, field.mul(x, field.constant(ROOT_OF_MINUS_ONE)), x);
  field.setIf(i32.xor(codec.isOdd(x), isOdd), negate(x), x);
  field.set(field.one, z);
  field.mul(x, y, t);
  return i32.and(i32.or(isRoot, isRootOfNegative), codec.isEncodingOf(bytes, y), not(i32.and(codec.isZero(x), isOdd)));
}
