// ByteEncode and ByteDecode of FIPS 203 section 4.2.1. Eight coefficients of d bits are d bytes.
import { type Address, i16x8, i32, i32x4, i64, i64x2, type Lanes, v128, type Vector } from '../dsl/index.ts';
import { eachVector } from './coefficients.ts';

/** Packing and unpacking touch up to this many bytes past the end of an encoding. Packing leaves zeros there. */
export const OVERRUN = 16;

/** In each lane, joins the `bits` bits at the bottom of its two halves. */
function join(shape: Lanes<'i32'> | Lanes<'i64'>, half: number, a: Vector, bits: number): Vector {
  return v128.or(v128.and(a, shape.const(2 ** bits - 1)), shape.shl(shape.shr(a, half), bits));
}

/** The reverse of {@link join}, which ignores any higher bits. */
function split(shape: Lanes<'i32'> | Lanes<'i64'>, half: number, a: Vector, bits: number): Vector {
  const mask = shape.const(2 ** bits - 1);
  return v128.or(v128.and(a, mask), shape.shl(v128.and(shape.shr(a, bits), mask), half));
}

const bytesOf = (bytes: Address, at: Address, bits: number): Address => i32.add(bytes, i32.mul(i32.shr(at, 4), bits));

/** Encodes a polynomial, once `convert` has brought its coefficients down to `bits` bits. */
export function pack(bytes: Address, polynomial: Address, bits: number, convert: (a: Vector) => Vector): void {
  eachVector((at) => {
    const pairs = i32x4.dotS(convert(v128.load(i32.add(polynomial, at))), i16x8.const(1, 2 ** bits));
    const quads = join(i64x2, 32, pairs, 2 * bits);
    const [low, high] = [i64x2.extract(quads, 0), i64x2.extract(quads, 1)];
    const to = bytesOf(bytes, at, bits);
    i64.store(to, 0, i64.or(low, i64.shl(high, 4 * bits)));
    if (bits > 8) i64.store(to, 8, i64.shr(high, 64 - 4 * bits));
  });
}

/** Decodes a polynomial, and passes its coefficients through `convert`. */
export function unpack(
  polynomial: Address,
  bytes: Address,
  bits: number,
  convert: (a: Vector, at: Address) => Vector,
): void {
  eachVector((at) => {
    const from = bytesOf(bytes, at, bits);
    const quads = i64x2.replace(v128.load64Zero(from), 1, i64.shr(i64.load(from, bits >> 1), 4 * (bits % 2)));
    v128.store(i32.add(polynomial, at), 0, convert(split(i32x4, 16, split(i64x2, 32, quads, 2 * bits), bits), at));
  });
}
