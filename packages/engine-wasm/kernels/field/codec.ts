import { type Address, i32, i64, type Routine, times } from '../dsl/index.ts';
import { type Bit, equalBytes, isZeroBit } from '../secrets/bits.ts';
import { add, type Element, limbsOf, Slot } from './element.ts';
import type { Field } from './field.ts';
import { canonical, regroup, tighten } from './limbs.ts';

/** Emits conversions between a field's elements and little-endian bytes, and the tests that need a canonical form. */
export class Codec {
  /** The size of an encoding in bytes. */
  readonly length: number;
  readonly #field: Field;
  readonly #decode: Routine;
  readonly #encode: Routine;
  readonly #isZero: Routine<Bit>;

  constructor(field: Field) {
    const { design, kernel, reduction } = field;
    const { name, width, count, prime } = design;
    const length = Math.ceil(prime.toString(2).length / 8);
    this.length = length;
    this.#field = field;

    // Multiplying divides by the reduction's factor, so these two constants put that factor in and take it out.
    const entering = field.constant(reduction.factor);
    const leaving = new Slot(kernel.data(times(field.size, (i) => (i === 0 ? 1 : 0))));
    const isPlain = reduction.factor === 1n;

    this.#decode = kernel.func(`${name}Decode`, { out: 'i32', bytes: 'i32' }, ({ out, bytes }) => {
      const read = times(length, (i) => i64.load8(bytes, i));
      const value = new Slot(out).setLimbs(tighten(design, regroup(read, 8, width, count)));
      if (!isPlain) field.mul(value, entering, value);
    });
    this.#encode = kernel.func(`${name}Encode`, { bytes: 'i32', a: 'i32' }, ({ bytes, a }) => {
      const value = isPlain ? new Slot(a) : field.mul(new Slot(a), leaving);
      const limbs = canonical(design, limbsOf(value, count));
      regroup(limbs, width, 8, length).forEach((byte, i) => i64.store8(bytes, i, byte));
    });
    this.#isZero = kernel.func(`${name}IsZero`, { a: 'i32' }, ({ a }) =>
      isZeroBit(i32.wrap(i64.or(...canonical(design, limbsOf(new Slot(a), count))))),
    );
  }

  /** Reads any value that the bytes can hold, and reduces it. */
  decode(bytes: Address, into = this.#field.temporary()): Slot {
    this.#decode(into.address, bytes);
    return into;
  }

  /** Reduces an integer of twice the usual length, so that uniform bytes give a uniform element. */
  decodeWide(bytes: number): Element {
    const shift = this.#field.constant(1n << BigInt(8 * this.length));
    return add(this.decode(bytes), this.#field.mul(this.decode(bytes + this.length), shift));
  }

  encode(a: Element, bytes: Address = this.#field.scratch.take(this.length)): Address {
    this.#encode(bytes, this.#settled(a).address);
    return bytes;
  }

  isZero(a: Element): Bit {
    return this.#isZero(this.#settled(a).address);
  }

  isOdd(a: Element): Bit {
    return i32.and(i32.load8(this.encode(a)), 1);
  }

  /** Whether `bytes` are the one canonical encoding of `a`. */
  isEncodingOf(bytes: Address, a: Element): Bit {
    return equalBytes(bytes, this.encode(a), this.length);
  }

  #settled(a: Element): Slot {
    return a instanceof Slot ? a : this.#field.set(a);
  }
}
