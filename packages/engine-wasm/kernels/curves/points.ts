import type { Address } from '../dsl/index.ts';
import { Slot } from '../field/element.ts';
import type { Field } from '../field/field.ts';

/** A point is its coordinates, one slot after another, padded to whole vectors. */
export const pointSizeOf = (field: Field, coordinates: number): number =>
  Math.ceil((coordinates * field.size) / 16) * 16;

/** Names the coordinates of the point at `address`. */
export function coordinatesAt<Name extends string>(
  field: Field,
  address: Address,
  names: readonly Name[],
): Record<Name, Slot> {
  return Object.fromEntries(names.map((name, i) => [name, new Slot(address, i * field.size)])) as Record<Name, Slot>;
}

export const constantPoint = (field: Field, coordinates: readonly bigint[]): number =>
  field.kernel.data(coordinates.flatMap((value) => field.image(value)));
