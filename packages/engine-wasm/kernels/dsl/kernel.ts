import { type Operand, type Step, step, toValue, trace, type Type, type Value, Variable } from './trace.ts';

type Parameters = Readonly<Record<string, Type>>;
type Arguments<P extends Parameters> = { readonly [Name in keyof P]: Value<P[Name]> };
type Result<R> = R extends Value<infer T> ? Value<T> : void;

/** Emits a call. Arguments are in the order in which the parameters were declared. */
export type Callable<P extends Parameters = Parameters, R = void> = (...operands: Operand<P[keyof P]>[]) => Result<R>;

/** A function of addresses and counts. */
export type Routine<R = void> = Callable<Record<string, 'i32'>, R>;

export interface FunctionDefinition {
  readonly name: string;
  readonly exported: boolean;
  readonly parameters: ReadonlyMap<string, Variable>;
  readonly result: Type | undefined;
  readonly steps: readonly Step[];
}

/** One WebAssembly module in the making: its functions, and the plan of its memory. */
export class Kernel {
  readonly functions: FunctionDefinition[] = [];
  readonly segments: { readonly address: number; readonly bytes: Uint8Array }[] = [];
  /** The addresses and sizes that the JavaScript side gets, by name. */
  readonly layout: Record<string, number> = {};
  /** Lets the JavaScript side grow the memory past `size`. */
  growable = false;
  #size = 0;

  /** The bytes set aside so far, which is also the address of the next region. */
  get size(): number {
    return this.#size;
  }

  /** Sets aside zeroed memory, right after the last region and aligned to 16 bytes. A `name` puts it in the layout. */
  reserve(size: number, name?: string): number {
    const address = this.#size;
    this.#size += Math.ceil(size / 16) * 16;
    if (name) this.layout[name] = address;
    return address;
  }

  /** Like {@link reserve}, with initial contents. */
  data(bytes: ArrayLike<number>, name?: string): number {
    const address = this.reserve(bytes.length, name);
    this.segments.push({ address, bytes: Uint8Array.from(bytes) });
    return address;
  }

  /**
   * Defines a private function. If `body` returns a value, so does the function.
   *
   * @example
   * const double = kernel.func('double', { x: 'i32' }, ({ x }) => i32.add(x, x));
   * kernel.export('quadruple', { x: 'i32' }, ({ x }) => double(double(x)));
   */
  func<const P extends Parameters, R extends Value | void>(
    name: string,
    parameters: P,
    body: (values: Arguments<P>) => R,
  ): Callable<P, R> {
    return this.#define(name, false, parameters, body);
  }

  /** Defines a function that JavaScript can call too. */
  export<const P extends Parameters, R extends Value | void>(
    name: string,
    parameters: P,
    body: (values: Arguments<P>) => R,
  ): Callable<P, R> {
    return this.#define(name, true, parameters, body);
  }

  #define<P extends Parameters, R extends Value | void>(
    name: string,
    exported: boolean,
    types: P,
    body: (values: Arguments<P>) => R,
  ): Callable<P, R> {
    if (this.functions.some((known) => known.name === name)) throw new Error(`function ${name} is defined twice`);
    const parameters = new Map(Object.entries(types).map(([key, type]) => [key, new Variable(type)]));
    let result: Type | undefined;
    const steps = trace(() => {
      const values = Object.fromEntries([...parameters].map(([key, variable]) => [key, variable.get()]));
      const returned = body(values as Arguments<P>) as Value | undefined;
      if (!returned) return;
      result = returned.type;
      step(undefined, 'ordered', [toValue(result, returned)], ({ module }, [value]) => module.return(value));
    });
    this.functions.push({ name, exported, parameters, result, steps });

    return (...operands) => {
      if (operands.length !== parameters.size) throw new Error(`${name} takes ${parameters.size} arguments`);
      const values = Object.values(types).map((type, i) => toValue<Type>(type, operands[i]!));
      const call = step(result, 'ordered', values, ({ module, typeOf }, parts) =>
        module.call(name, parts, typeOf(result)),
      );
      return (result && call) as Result<R>;
    };
  }
}
