import { i64, type Kernel, littleEndian, type Routine, times, type Value } from '../dsl/index.ts';
import type { Scratch } from '../secrets/scratch.ts';
import { type Element, LIMB_BYTES, limbOf, limbsOf, Slot, weightOf } from './element.ts';
import { defineInverse } from './inverse.ts';
import {
  centredDigits,
  type FieldShape,
  type Limb,
  mostWeight,
  productColumns,
  squareColumns,
  tighten,
} from './limbs.ts';
import { definePower, type Power } from './power.ts';
import type { Reduction } from './reduction.ts';

export interface FieldDesign extends FieldShape {
  /** Starts the names of the field's functions. */
  readonly name: string;
  readonly reduction: (shape: FieldShape) => Reduction;
}

/** Emits constant-time arithmetic modulo a fixed prime. A result goes `into` a slot, by default one of its own. */
export class Field {
  readonly design: FieldDesign;
  readonly kernel: Kernel;
  readonly scratch: Scratch;
  readonly reduction: Reduction;
  /** The size of a slot in bytes. */
  readonly size: number;
  readonly zero: Slot;
  readonly one: Slot;
  readonly #multiply: Routine;
  readonly #square: Routine;
  readonly #invert: Routine;
  #power: Power | undefined;

  constructor(kernel: Kernel, scratch: Scratch, design: FieldDesign) {
    const { name, count } = design;
    this.design = design;
    this.kernel = kernel;
    this.scratch = scratch;
    this.reduction = design.reduction(design);
    this.size = LIMB_BYTES * count;
    this.zero = this.constant(0n);
    this.one = this.constant(1n);

    const read = (address: Value<'i32'>): Limb[] => limbsOf(new Slot(address), count);
    this.#multiply = kernel.func(`${name}Multiply`, { out: 'i32', a: 'i32', b: 'i32' }, ({ out, a, b }) => {
      new Slot(out).setLimbs(this.reduction.reduce(productColumns(read(a), read(b))));
    });
    this.#square = kernel.func(`${name}Square`, { out: 'i32', a: 'i32' }, ({ out, a }) => {
      new Slot(out).setLimbs(this.reduction.reduce(squareColumns(read(a))));
    });
    this.#invert = defineInverse(this);
  }

  temporary(): Slot {
    return new Slot(this.scratch.take(this.size));
  }

  /** The limbs of a constant as they lie in memory. */
  image(value: bigint): number[] {
    const { prime } = this.design;
    return littleEndian(LIMB_BYTES, centredDigits(this.design, (value * this.reduction.factor) % prime));
  }

  constant(value: bigint): Slot {
    return new Slot(this.kernel.data(this.image(value)));
  }

  /** Works a sum out, as a tight element. */
  set(a: Element, into = this.temporary()): Slot {
    if (weightOf(a) > mostWeight(this.design)) throw new Error('a sum is too heavy to be tightened');
    if (weightOf(a) === 1) return this.#store(a, into);
    return into.setLimbs(tighten(this.design, limbsOf(a, this.design.count)));
  }

  /** Puts a sum in memory, without its carries as long as its limbs fit 32 bits. */
  hold(a: Element): Slot {
    if (a instanceof Slot) return a;
    const weight = weightOf(a);
    if (weight >= 2 ** (32 - this.design.width)) return this.set(a);
    return this.#store(a, new Slot(this.scratch.take(this.size), 0, weight));
  }

  /** Holds a + b and a - b, in one pass over two tight elements. */
  sumAndDifference(a: Slot, b: Slot): [Slot, Slot] {
    const [sum, difference] = times(2, () => new Slot(this.scratch.take(this.size), 0, 2)) as [Slot, Slot];
    for (const i of times(this.design.count)) {
      const [left, right] = [a.limb(i), b.limb(i)];
      sum.setLimb(i, i64.add(left, right));
      difference.setLimb(i, i64.sub(left, right));
    }
    return [sum, difference];
  }

  mul(a: Element, b: Element, into = this.temporary()): Slot {
    const [light, heavy] = weightOf(a) <= weightOf(b) ? [a, b] : [b, a];
    if (!this.#fits(heavy, light)) return this.mul(light, this.set(heavy), into);
    this.#multiply(into.address, this.hold(a).address, this.hold(b).address);
    return into;
  }

  square(a: Element, into = this.temporary()): Slot {
    this.#square(into.address, this.hold(this.#fits(a, a) ? a : this.set(a)).address);
    return into;
  }

  /** The exponent is public. */
  power(a: Slot, exponent: bigint, into = this.temporary()): Slot {
    this.#power ??= definePower(this);
    this.#power(into, a, exponent);
    return into;
  }

  /** Zero gives zero. */
  invert(a: Slot, into = this.temporary()): Slot {
    this.#invert(into.address, a.address);
    return into;
  }

  /** Replaces `target` with `a` if `bit` is 1. */
  setIf(bit: Value<'i32'>, a: Element, target: Slot): void {
    if (weightOf(a) > target.weight) throw new Error('a sum must be tightened before it is chosen');
    const mask = i64.sub(0, i64.extend(bit));
    for (const i of times(this.design.count)) {
      const old = target.limb(i);
      target.setLimb(i, i64.xor(old, i64.and(mask, i64.xor(old, limbOf(a, i)))));
    }
  }

  /** Exchanges `a` and `b` if `bit` is 1. */
  swapIf(bit: Value<'i32'>, a: Slot, b: Slot): void {
    const mask = i64.sub(0, i64.extend(bit));
    for (const i of times(this.design.count)) {
      const [left, right] = [a.limb(i), b.limb(i)];
      const change = i64.and(mask, i64.xor(left, right));
      a.setLimb(i, i64.xor(left, change));
      b.setLimb(i, i64.xor(right, change));
    }
  }

  #fits(a: Element, b: Element): boolean {
    return weightOf(a) * weightOf(b) <= this.reduction.budget;
  }

  #store(a: Element, into: Slot): Slot {
    for (const i of times(this.design.count)) into.setLimb(i, limbOf(a, i));
    return into;
  }
}
