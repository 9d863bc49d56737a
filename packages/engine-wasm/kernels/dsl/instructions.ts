// Makers of typed instructions. `group` and `name` are the two halves of an instruction's name in the specification.
import { type Expression, type Lowering, type Operand, step, toValue, type Type, type Value } from './trace.ts';

export type Address = Operand<'i32'>;

type Builders = Record<string, Record<string, (...parts: unknown[]) => Expression>>;

export function build({ module }: Lowering, group: string, name: string, ...parts: unknown[]): Expression {
  return (module as unknown as Builders)[group]![name]!(...parts);
}

/** An instruction without side effects. */
export function pure<const In extends readonly Type[], Out extends Type>(
  group: string,
  name: string,
  inputs: In,
  output: Out,
): (...operands: { [I in keyof In]: Operand<In[I]> }) => Value<Out> {
  return (...operands) =>
    step(
      output,
      'pure',
      inputs.map((type, i) => toValue(type, operands[i]!)),
      (lowering, parts) => build(lowering, group, name, ...parts),
    );
}

/** An associative instruction over any number of operands, taken from the left. */
export function chain<T extends Type>(group: string, name: string, type: T): (...operands: Operand<T>[]) => Value<T> {
  const pair = pure<[Type, Type], T>(group, name, [type, type], type);
  return (...operands) => operands.map((operand) => toValue(type, operand)).reduce((a, b) => pair(a, b));
}

/** The alignment hint of every access: none is promised. */
export const UNALIGNED = 1;

export function load<T extends Type>(type: T, name: string): (address: Address, offset?: number) => Value<T> {
  return (address, offset = 0) =>
    step(type, 'ordered', [toValue('i32', address)], (lowering, parts) =>
      build(lowering, type, name, offset, UNALIGNED, ...parts),
    );
}

export function store<T extends Type>(
  type: T,
  name: string,
): (address: Address, offset: number, value: Operand<T>) => void {
  return (address, offset, value) =>
    void step(undefined, 'ordered', [toValue('i32', address), toValue(type, value)], (lowering, parts) =>
      build(lowering, type, name, offset, UNALIGNED, ...parts),
    );
}
