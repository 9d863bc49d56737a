// The S-box as a circuit, by inversion in a tower of fields: 1/x = x^16 / x^17, where the norm x^17 lies in GF(2^4) and
// is inverted in the same way through GF(2^2). Products take 36 AND gates, and all the rest is linear.
import { times, type Vector } from '../../dsl/index.ts';
import { bitsOf, Circuit, type Signal, signal } from './circuit.ts';
import { affine, fieldTrace, generator, inverseAffine, invert, multiply, power } from './field.ts';

/** A field element that depends on the circuit's input. */
type Element = (input: number) => number;

/** Ways to split an element in two, as logarithms. Any distinct ones work: these were picked for taking few gates. */
interface Tower {
  /** Of GF(2^8) over GF(2^4), distinct modulo 17. */
  readonly outer: readonly [number, number];
  /** Of GF(2^4) over GF(2^2), distinct modulo 5. */
  readonly inner: readonly [number, number];
  /** The three parts that Karatsuba's method multiplies in GF(2^4), distinct modulo 5. */
  readonly karatsuba: readonly [number, number, number];
}

/** A coordinate of an element of the field of `bits` bits, over the field of half as many. */
function half(element: Element, bits: number, logarithm: number): Element {
  return (x) => fieldTrace(multiply(element(x), power(generator(bits), logarithm)), bits, bits / 2);
}

/** The bits whose pairwise ANDs make up a product in GF(2^2). */
const factors2 = (element: Element): Signal[] => times(3, (i) => signal(half(element, 2, i)));

function inversion(before: Element, after: Element, tower: Tower): (planes: readonly Vector[]) => Vector[] {
  const factors4 = (element: Element): Signal[] => tower.karatsuba.flatMap((k) => factors2(half(element, 4, k)));
  const inputs = times(256, before);
  const x: Element = (input) => inputs[input]!;
  const norm: Element = (input) => power(x(input), 17);
  const circuit = new Circuit();

  const [a, b] = tower.outer.map((k) => factors4(half(x, 8, k))) as [Signal[], Signal[]];
  const linear = circuit.xor(
    bitsOf((input) => input),
    [...a, ...b],
  );

  const [p, q] = tower.inner.map((k) => factors2(half(norm, 4, k))) as [Signal[], Signal[]];
  circuit.xor([...linear, ...circuit.and(a, b)], [...p, ...q]);

  const innerInverse = factors2((input) => invert(power(norm(input), 5)));
  circuit.xor([...p, ...q, ...circuit.and(p, q)], innerInverse);

  const normInverse = factors4((input) => invert(norm(input)));
  circuit.xor([...circuit.and(innerInverse, p), ...circuit.and(innerInverse, q)], normInverse);

  const outputs = bitsOf((input) => after(invert(x(input))));
  circuit.xor([...circuit.and(normInverse, a), ...circuit.and(normInverse, b)], outputs);
  return (planes) => circuit.emit(planes, outputs);
}

/** SubBytes and its inverse on bit planes, both without the S-box's constant. */
export const subBytes = inversion((x) => x, affine, { outer: [117, 40], inner: [5, 11], karatsuba: [10, 8, 14] });
export const invSubBytes = inversion(inverseAffine, (x) => x, { outer: [27, 23], inner: [3, 4], karatsuba: [0, 1, 2] });
