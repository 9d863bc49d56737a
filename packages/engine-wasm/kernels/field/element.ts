// Field elements as a generator sees them. Sums are only recorded here: their code is emitted where they are used,
// which is also where their weight is checked, so a formula cannot overflow a limb without failing the build.
import { type Address, i32, i64, times } from '../dsl/index.ts';
import { addMultiple, type Limb } from './limbs.ts';

export const LIMB_BYTES = 4;

interface Term {
  readonly coefficient: number;
  readonly slot: Slot;
}

/** A sum of multiples of slots. It reads them when it is used, not when it is made. */
export interface Element {
  readonly terms: readonly Term[];
}

/** The place in memory of an element, which is tight unless the slot's weight is above 1. */
export class Slot implements Element {
  readonly terms: readonly Term[] = [{ coefficient: 1, slot: this }];
  readonly base: Address;
  readonly offset: number;
  readonly weight: number;

  constructor(base: Address, offset = 0, weight = 1) {
    this.base = base;
    this.offset = offset;
    this.weight = weight;
  }

  get address(): Address {
    if (typeof this.base === 'number') return this.base + this.offset;
    return this.offset === 0 ? this.base : i32.add(this.base, this.offset);
  }

  limb(index: number): Limb {
    return i64.load32S(this.base, this.offset + LIMB_BYTES * index);
  }

  setLimb(index: number, limb: Limb): void {
    i64.store32(this.base, this.offset + LIMB_BYTES * index, limb);
  }

  setLimbs(limbs: readonly Limb[]): this {
    limbs.forEach((limb, i) => this.setLimb(i, limb));
    return this;
  }
}

export const add = (...elements: Element[]): Element => ({ terms: elements.flatMap(({ terms }) => terms) });

export const scale = (factor: number, { terms }: Element): Element => ({
  terms: terms.map(({ coefficient, slot }) => ({ coefficient: factor * coefficient, slot })),
});

export const negate = (element: Element): Element => scale(-1, element);

export const sub = (first: Element, ...rest: Element[]): Element => add(first, ...rest.map(negate));

export const weightOf = ({ terms }: Element): number =>
  terms.reduce((sum, { coefficient, slot }) => sum + Math.abs(coefficient) * slot.weight, 0);

export function limbOf({ terms }: Element, index: number): Limb {
  let sum: Limb | undefined;
  for (const { coefficient, slot } of terms) sum = addMultiple(sum, BigInt(coefficient), slot.limb(index));
  return sum!;
}

export const limbsOf = (element: Element, count: number): Limb[] => times(count, (i) => limbOf(element, i));
