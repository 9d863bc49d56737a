// Key generation, ECDH and ECDSA (SEC 1) on one curve. Every integer in a named region is little-endian.
import { i32, type Kernel } from '../dsl/index.ts';
import { Codec } from '../field/codec.ts';
import { add, type Slot, sub } from '../field/element.ts';
import { divide } from '../field/constants.ts';
import { Field } from '../field/field.ts';
import { type Bit, not } from '../secrets/bits.ts';
import { Scratch } from '../secrets/scratch.ts';
import { primeCurveDesign, type PrimeCurveName } from './designs.ts';
import { defineMultiplier } from './multiplier.ts';
import { equationOf, projective, weierstrassGroup } from './weierstrass.ts';

export function primeCurveKernel(kernel: Kernel, curveName: PrimeCurveName): void {
  const scratch = new Scratch(kernel, 32_768);
  const { curve, twist, ...designs } = primeCurveDesign(curveName);
  const [field, order] = [new Field(kernel, scratch, designs.field), new Field(kernel, scratch, designs.order)];
  const [coordinates, scalars] = [new Codec(field), new Codec(order)];
  const group = weierstrassGroup(field, coordinates, curve);
  const { multiply, multiplyGenerator, combinePublic } = defineMultiplier(kernel, scratch, group);

  const region = (name: string, count = 1): number => scratch.take(count * scalars.length, name);
  const io = { secret: region('secret'), x: region('x'), y: region('y'), r: region('r'), s: region('s') };
  const [digest, nonce] = [region('digest'), region('nonce', 2)];
  const [peer, result] = [scratch.take(group.pointSize), scratch.take(group.pointSize)];

  /** Reads a scalar, and tells whether it is in [1, n). */
  function readScalar(bytes: number): [Slot, Bit] {
    const value = scalars.decode(bytes);
    return [value, i32.and(scalars.isEncodingOf(bytes, value), not(scalars.isZero(value)))];
  }

  /** Emits the move of a coordinate, in place, to the curve that is computed on or back from it. */
  function move(axis: 'x' | 'y', coordinate: Slot, way: 'there' | 'back'): Slot {
    if (!twist) return coordinate;
    const factor = way === 'there' ? twist[axis] : divide(1n, twist[axis], designs.field.prime);
    return field.mul(coordinate, field.constant(factor), coordinate);
  }

  const readPeer = kernel.func('readPeer', {}, () => {
    const { x, y, z } = projective(field, peer);
    coordinates.decode(io.x, x);
    coordinates.decode(io.y, y);
    field.set(field.one, z);
    const isReduced = i32.and(coordinates.isEncodingOf(io.x, x), coordinates.isEncodingOf(io.y, y));
    const cubic = equationOf(field, curve).cubic(move('x', x, 'there'));
    return i32.and(isReduced, coordinates.isZero(sub(field.square(move('y', y, 'there')), cubic)));
  });

  // The identity comes out as (0, 0).
  const writeResult = kernel.func('writeResult', {}, () => {
    const { x, y, z } = projective(field, result);
    const inverse = field.invert(z);
    coordinates.encode(move('x', field.mul(x, inverse), 'back'), io.x);
    coordinates.encode(move('y', field.mul(y, inverse), 'back'), io.y);
  });

  // secret -> x, y. Returns whether the secret is in range.
  kernel.export('publicKey', {}, () => {
    multiplyGenerator(result, io.secret);
    writeResult();
    return readScalar(io.secret)[1];
  });

  // secret, x, y -> x. Returns whether the peer's point is on the curve.
  kernel.export('derive', {}, () => {
    const isValid = readPeer();
    multiply(result, io.secret, peer);
    writeResult();
    return isValid;
  });

  // Section 4.1.3: secret, digest, nonce -> r, s. Returns 0 if another nonce is needed.
  kernel.export('sign', {}, () => {
    const k = order.set(scalars.decodeWide(nonce));
    multiplyGenerator(result, scalars.encode(k));
    writeResult();
    const r = scalars.decode(io.x);
    const s = order.mul(order.invert(k), add(scalars.decode(digest), order.mul(r, scalars.decode(io.secret))));
    scalars.encode(r, io.r);
    scalars.encode(s, io.s);
    return not(i32.or(scalars.isZero(r), scalars.isZero(s)));
  });

  // Section 4.1.4: x, y, digest, r, s. Returns whether the signature is valid.
  kernel.export('verify', {}, () => {
    const [r, isValidR] = readScalar(io.r);
    const [s, isValidS] = readScalar(io.s);
    const isValidKey = readPeer();
    const inverse = order.invert(s);
    const u1 = scalars.encode(order.mul(scalars.decode(digest), inverse));
    combinePublic(result, u1, scalars.encode(order.mul(r, inverse)), peer);

    // The result's X/Z must be r or r + n, which takes no division to see. A sum that passes p is no longer r mod n.
    const { x, z } = projective(field, result);
    move('x', x, 'back');
    const least = coordinates.decode(io.r);
    const fits = [least, field.set(add(least, field.constant(designs.order.prime)))].map((candidate) =>
      i32.and(
        coordinates.isZero(sub(x, field.mul(candidate, z))),
        scalars.isZero(sub(scalars.decode(coordinates.encode(candidate)), r)),
      ),
    );
    return i32.and(isValidR, isValidS, isValidKey, not(coordinates.isZero(z)), i32.or(...fits));
  });
}
