// A curve y^2 = x^3 + ax + b of prime order, in projective coordinates: (x, y) is (X/Z, Y/Z), and the identity (0:1:0).
// Either a is -3, or it is 0 and b is small.
import { type Address, memory, repeat } from '../dsl/index.ts';
import type { Codec } from '../field/codec.ts';
import { add, type Element, negate, scale, type Slot, sub } from '../field/element.ts';
import type { Field } from '../field/field.ts';
import type { Group } from './group.ts';
import { constantPoint, coordinatesAt, pointSizeOf } from './points.ts';

export interface WeierstrassCurve {
  readonly a: bigint;
  readonly b: bigint;
  readonly gx: bigint;
  readonly gy: bigint;
}

type Point = Record<'x' | 'y' | 'z', Slot>;

export const projective = (field: Field, address: Address): Point => coordinatesAt(field, address, ['x', 'y', 'z']);

/** The parts of the formulas that depend on a and b. */
interface Equation {
  /** x^3 + ax + b */
  cubic(x: Slot): Element;
  /** u = -(a xz + 3b zz), v = a xx + 3b xz - a^2 zz and w = 3 xx + a zz */
  additionTerms(xx: Slot, zz: Slot, xz: Element): Record<'u' | 'v' | 'w', Slot>;
  /** A third of the tangent's 3X^2 + aZ^4 */
  thirdOfSlope(x: Slot, z: Slot): Slot;
}

function withMinusThree(field: Field, b: Slot): Equation {
  return {
    cubic: (x) => add(field.mul(x, sub(field.square(x), scale(3, field.one))), b),
    additionTerms: (xx, zz, xz) => ({
      u: field.set(scale(3, sub(xz, field.mul(b, zz)))),
      v: field.set(scale(3, sub(field.mul(b, xz), xx, scale(3, zz)))),
      w: field.set(scale(3, sub(xx, zz))),
    }),
    thirdOfSlope(x, z) {
      const zz = field.square(z);
      return field.mul(sub(x, zz), add(x, zz));
    },
  };
}

function withZero(field: Field, b: number): Equation {
  return {
    cubic: (x) => add(field.mul(x, field.square(x)), scale(b, field.one)),
    additionTerms: (xx, zz, xz) => ({
      u: field.set(scale(-3 * b, zz)),
      v: field.set(scale(3 * b, xz)),
      w: field.hold(scale(3, xx)),
    }),
    thirdOfSlope: (x) => field.square(x),
  };
}

export function equationOf(field: Field, { a, b }: WeierstrassCurve): Equation {
  if (a === 0n) return withZero(field, Number(b));
  if ((a + 3n) % field.design.prime !== 0n) throw new Error('a must be 0 or -3');
  return withMinusThree(field, field.constant(b));
}

/** p += q, by the complete law of Renes, Costello and Batina (2016). */
function addPoints(field: Field, equation: Equation, p: Point, q: Point): void {
  const xx = field.mul(p.x, q.x);
  const yy = field.mul(p.y, q.y);
  const zz = field.mul(p.z, q.z);
  const xy = field.set(sub(field.mul(add(p.x, p.y), add(q.x, q.y)), xx, yy));
  const yz = field.set(sub(field.mul(add(p.y, p.z), add(q.y, q.z)), yy, zz));
  const xz = sub(field.mul(add(p.x, p.z), add(q.x, q.z)), xx, zz);
  const { u, v, w } = equation.additionTerms(xx, zz, xz);

  field.set(sub(field.mul(xy, add(yy, u)), field.mul(yz, v)), p.x);
  field.set(add(field.mul(add(yy, u), sub(yy, u)), field.mul(w, v)), p.y);
  field.set(add(field.mul(yz, sub(yy, u)), field.mul(xy, w)), p.z);
}

/** Doubles a point in Jacobian coordinates, where (x, y) is (X/Z^2, Y/Z^3). No point has order two. */
function doubleJacobian(field: Field, equation: Equation, { x, y, z }: Point): void {
  const yy = field.square(y);
  const third = equation.thirdOfSlope(x, z);
  const s = field.mul(scale(4, x), yy);
  field.mul(scale(2, y), z, z);
  const yyyy = field.square(yy);
  field.set(sub(scale(9, field.square(third)), scale(2, s)), x);
  field.set(sub(field.mul(scale(3, third), sub(s, x)), scale(8, yyyy)), y);
}

export function weierstrassGroup(field: Field, codec: Codec, curve: WeierstrassCurve): Group {
  const { kernel } = field;
  const equation = equationOf(field, curve);
  const pointSize = pointSizeOf(field, 3);

  const doubleOnce = kernel.func('doubleJacobian', { point: 'i32' }, ({ point }) =>
    doubleJacobian(field, equation, projective(field, point)),
  );
  return {
    pointSize,
    scalarLength: codec.length,
    identity: constantPoint(field, [0n, 1n, 0n]),
    generator: constantPoint(field, [curve.gx, curve.gy, 1n]),
    add: kernel.func('add', { point: 'i32', addend: 'i32' }, ({ point, addend }) =>
      addPoints(field, equation, projective(field, point), projective(field, addend)),
    ),
    // Jacobian doubling is so much cheaper that a run of them pays for the change of coordinates.
    double: kernel.func('double', { point: 'i32', count: 'i32' }, ({ point, count }) => {
      const { x, y, z } = projective(field, point);
      field.mul(x, z, x);
      field.mul(y, field.square(z), y);
      repeat(count, () => doubleOnce(point));
      field.mul(x, z, x);
      field.mul(z, field.square(z), z);
      // The identity has become (0:0:0) on the way.
      field.setIf(codec.isZero(z), field.one, y);
    }),
    toAddend: (addend, point) => memory.copy(addend, point, pointSize),
    negateAddendIf(bit, addend) {
      const { y } = projective(field, addend);
      field.setIf(bit, negate(y), y);
    },
  };
}
