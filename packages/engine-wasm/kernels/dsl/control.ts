// Run-time control flow. Conditions and bounds must be public: lengths and counts, never secrets.
import { i32 } from './scalar.ts';
import { type Operand, step, toValue, trace, type Value } from './trace.ts';

type Int = Operand<'i32'>;

/** `[0, 1, ..., count - 1]`, or that with `make` applied. For loops that are unrolled at build time. */
export function times(count: number): number[];
export function times<T>(count: number, make: (index: number) => T): T[];
export function times(count: number, make = (index: number): unknown => index): unknown[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

export function when(condition: Int, body: () => void, otherwise?: () => void): void {
  const test = toValue('i32', condition);
  const taken = trace(body);
  const other = otherwise && trace(otherwise);
  step(undefined, 'ordered', [test], ({ module, block }, [operand]) =>
    module.if(operand!, block(taken), other && block(other)),
  );
}

/** Runs `body` once, and again for as long as it returns a value other than zero. */
export function doWhile(body: () => Int): void {
  let name = '';
  const steps = trace(() => {
    step(undefined, 'ordered', [toValue('i32', body())], ({ module }, [again]) => module.br(name, again));
  });
  step(undefined, 'ordered', [], ({ module, block, label }) => module.loop((name = label()), block(steps)));
}

export function whileLoop(condition: () => Int, body: () => void): void {
  when(condition(), () =>
    doWhile(() => {
      body();
      return condition();
    }),
  );
}

/** Runs `body` for `start`, `start + stride` and so on, while that is below `end`. */
export function forRange(start: Int, end: Int, stride: Int, body: (index: Value<'i32'>) => void): void {
  const index = i32.variable(start);
  const limit = toValue('i32', end);
  whileLoop(
    () => i32.lt(index, limit),
    () => {
      body(index.get());
      index.set(i32.add(index, stride));
    },
  );
}

export function repeat(count: Int, body: (index: Value<'i32'>) => void): void {
  forRange(0, count, 1, body);
}
