// The passes over a number that take linear time.
import { type Address, forRange, i32, i64, times, when } from '../dsl/index.ts';
import { type Int, LIMB, type Modulus, type Word } from './record.ts';

export const bitsOfR = (m: Modulus): Int => i32.mul(i32.shr(m.size, 2), i32.wrap(m.width));

/** Sets `out` to a sum of numbers, which `limbAt` gives limb by limb. A negative sum wraps modulo R. */
export function carrySum(m: Modulus, out: Address, limbAt: (read: (number: Address) => Word) => Word): void {
  const carry = i64.variable(0);
  forRange(0, m.size, LIMB, (at) => {
    const sum = i64.add(
      limbAt((number) => i64.load32(i32.add(number, at))),
      carry,
    );
    i64.store32(i32.add(out, at), 0, i64.and(sum, m.mask));
    carry.set(i64.shrS(sum, m.width));
  });
}

/** All ones if a sum has wrapped, which shows in its top bit because R is well above m. */
export const negativeMask = (m: Modulus, number: Address): Word =>
  i64.sub(0, i64.shr(i64.load32(i32.add(number, m.size, -LIMB)), i64.sub(m.width, 1)));

/** Cuts limbs from `length` bytes, starting at bit `first`. */
export function unpack(m: Modulus, out: Address, bytes: Int, length: Int, first: Address): void {
  const position = i32.variable(first);
  forRange(out, i32.add(out, m.size), LIMB, (limb) => {
    const [byte, bit] = [i32.shr(position, 3), i64.extend(i32.and(position, 7))];
    when(
      i32.lt(byte, length),
      () => i64.store32(limb, 0, i64.and(i64.shr(i64.load(i32.add(bytes, byte)), bit), m.mask)),
      () => i32.store(limb, 0, 0),
    );
    position.set(i32.add(position, i32.wrap(m.width)));
  });
}

/** Writes a number below 256^length into bytes that are zero. */
export function pack(m: Modulus, bytes: Int, length: Int, number: Address): void {
  const position = i32.variable(0);
  forRange(number, i32.add(number, m.size), LIMB, (limb) => {
    const [byte, bit] = [i32.shr(position, 3), i64.extend(i32.and(position, 7))];
    const at = i32.add(bytes, byte);
    when(i32.lt(byte, length), () => i64.store(at, 0, i64.or(i64.load8(at), i64.shl(i64.load32(limb), bit))));
    position.set(i32.add(position, i32.wrap(m.width)));
  });
}

/** -1 / odd mod 2^32, by Newton's iteration from the three bits in which an odd number is its own inverse. */
export function negatedInverse(odd: Int): Int {
  return i32.sub(
    0,
    times(4).reduce((inverse) => i32.mul(inverse, i32.sub(2, i32.mul(odd, inverse))), odd),
  );
}
