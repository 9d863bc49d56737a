// A generator is ordinary TypeScript that runs once, at build time. Each DSL call that it makes appends one step to
// the function being traced, so steps take effect in the order in which they were written.
import type binaryen from 'binaryen';

export type Type = 'i32' | 'i64' | 'v128';
export type Expression = binaryen.ExpressionRef;

/** What a step needs in order to become binaryen's tree. */
export interface Lowering {
  readonly module: binaryen.Module;
  readonly typeOf: (type: Type | undefined) => binaryen.Type;
  readonly slot: (variable: Variable) => number;
  readonly block: (steps: readonly Step[]) => Expression;
  readonly label: () => string;
}

/** A `constant` is repeated at each use, a `pure` step may sink to its only use, and an `ordered` one stays put. */
type Placement = 'constant' | 'pure' | 'ordered';
type Lower = (lowering: Lowering, operands: Expression[]) => Expression;

export interface Step<T extends Type | undefined = Type | undefined> {
  readonly type: T;
  readonly placement: Placement;
  readonly operands: readonly Value[];
  readonly lower: Lower;
  uses: number;
}

/** The result of an operation. It never changes, and is computed once however often it is used. */
export type Value<T extends Type = Type> = Step<T>;

interface Literals {
  i32: number;
  i64: number | bigint;
  v128: never;
}

/** A value, a variable (which is read on the spot) or a literal. */
export type Operand<T extends Type> = Value<T> | Variable<T> | Literals[T];

let current: Step[] | undefined;

/** Runs `body`, and returns the steps that it took. */
export function trace(body: () => void): Step[] {
  const outer = current;
  const steps: Step[] = (current = []);
  try {
    body();
  } finally {
    current = outer;
  }
  return steps;
}

export function step<T extends Type | undefined>(
  type: T,
  placement: Placement,
  operands: readonly Value[],
  lower: Lower,
): Step<T> {
  const made = { type, placement, operands, lower, uses: 0 };
  if (placement === 'constant') return made;
  if (!current) throw new Error('an operation was used outside a function body');
  for (const operand of operands) operand.uses++;
  current.push(made);
  return made;
}

export function toValue<T extends Type>(type: T, operand: Operand<T>): Value<T> {
  if (operand instanceof Variable) return toValue(type, operand.get());
  if (typeof operand === 'object' && operand.type === type) return operand;
  if (typeof operand === 'object' || operand === undefined) {
    throw new Error(`an operand should be ${type}, but is ${(operand as Value | undefined)?.type}`);
  }
  const literal = BigInt(operand);
  return step(type, 'constant', [], ({ module }) =>
    type === 'i32'
      ? module.i32.const(Number(BigInt.asIntN(32, literal)))
      : module.i64.const(BigInt.asIntN(64, literal)),
  );
}

/** A local that can be assigned. Only what a loop or a branch changes needs one. */
export class Variable<T extends Type = Type> {
  readonly type: T;

  constructor(type: T) {
    this.type = type;
  }

  get(): Value<T> {
    return step(this.type, 'ordered', [], ({ module, slot, typeOf }) =>
      module.local.get(slot(this), typeOf(this.type)),
    );
  }

  set(value: Operand<T>): this {
    step(undefined, 'ordered', [toValue(this.type, value)], ({ module, slot }, [operand]) =>
      module.local.set(slot(this), operand!),
    );
    return this;
  }
}

/** Sets several variables at once, as at the end of a loop body. */
export function assign<T extends Type>(variables: readonly Variable<T>[], values: readonly Operand<T>[]): void {
  const read = variables.map(({ type }, i) => toValue(type, values[i]!));
  variables.forEach((variable, i) => variable.set(read[i]!));
}
