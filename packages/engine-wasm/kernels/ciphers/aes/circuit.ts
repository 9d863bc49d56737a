// Builds Boolean circuits of eight inputs from a statement of which signals to multiply, and finds the XOR gates between.
import { times, v128, type Vector } from '../../dsl/index.ts';

/** A signal is known by its truth table: bit `x` is its value when the input is `x`. */
export type Signal = bigint;

export function signal(valueAt: (input: number) => number): Signal {
  return times(256).reduce((table, x) => table | (BigInt(valueAt(x)) << BigInt(x)), 0n);
}

/** The eight bits of a function of the input. */
export const bitsOf = (byteAt: (input: number) => number): Signal[] =>
  times(8, (bit) => signal((x) => (byteAt(x) >> bit) & 1));

/** Gaussian elimination: numbers the XORs of `signals` so that XOR of numbers is XOR of signals. */
function span(signals: readonly Signal[]): { size: number; coordinates: (signal: Signal) => number } {
  const basis: Signal[] = [];
  const reduce = (rest: Signal): { rest: Signal; used: number } => {
    let used = 0;
    for (const [i, vector] of basis.entries()) {
      if ((rest ^ vector) < rest) [rest, used] = [rest ^ vector, used | (1 << i)];
    }
    return { rest, used };
  };
  for (const given of signals) {
    const { rest } = reduce(given);
    if (rest) basis.push(rest);
  }
  const coordinates = (wanted: Signal): number => {
    const { rest, used } = reduce(wanted);
    if (rest) throw new Error('a signal is not an XOR of those at hand');
    return used;
  };
  return { size: 2 ** basis.length, coordinates };
}

/** What a level of depth is worth in gates: enough to break ties, since long paths stall the processor. */
const DEPTH_COST = 0.1;

interface Gate {
  readonly operation: 'and' | 'xor';
  readonly a: Signal;
  readonly b: Signal;
  /** The most gates on a path from an input through this one. */
  readonly depth: number;
}

export class Circuit {
  /** By their outputs. */
  readonly #gates = new Map<Signal, Gate>();

  #depthAfter(a: Signal, b: Signal): number {
    return 1 + Math.max(this.#gates.get(a)?.depth ?? 0, this.#gates.get(b)?.depth ?? 0);
  }

  #add(operation: Gate['operation'], a: Signal, b: Signal): Signal {
    const output = operation === 'and' ? a & b : a ^ b;
    if (!this.#gates.has(output)) this.#gates.set(output, { operation, a, b, depth: this.#depthAfter(a, b) });
    return output;
  }

  /** Multiplies two lists of signals, pair by pair. */
  and(left: readonly Signal[], right: readonly Signal[]): Signal[] {
    return left.map((a, i) => this.#add('and', a, right[i]!));
  }

  /**
   * Makes `targets` from `sources`, each time adding the XOR gate that brings them nearest for its depth, after Boyar
   * and Peralta's heuristic. Returns the sources together with all that it made.
   */
  xor(sources: readonly Signal[], targets: readonly Signal[]): Signal[] {
    const { size, coordinates } = span(sources);
    const goals = targets.map(coordinates);
    const known = new Map<number, Signal>();
    /** How many known signals it takes to sum to each point. */
    const distance = new Uint8Array(size).fill(sources.length, 1);
    const distanceWith = (point: number, goal: number): number =>
      Math.min(distance[goal]!, distance[goal ^ point]! + 1);
    const learn = (made: Signal): void => {
      const point = coordinates(made);
      known.set(point, made);
      for (let other = 0; other < size; other++) distance[other] = distanceWith(point, other);
    };
    const remaining = (point: number): number => goals.reduce((total, goal) => total + distanceWith(point, goal), 0);

    sources.forEach(learn);
    while (goals.some((goal) => !known.has(goal))) {
      const needed = remaining(0);
      let best = { cost: Infinity, a: 0n, b: 0n };
      for (const [p, a] of known) {
        for (const [q, b] of known) {
          const saved = p < q ? needed - remaining(p ^ q) : 0;
          const cost = saved > 0 ? DEPTH_COST * this.#depthAfter(a, b) - saved : Infinity;
          if (cost < best.cost) best = { cost, a, b };
        }
      }
      learn(this.#add('xor', best.a, best.b));
    }
    return [...known.values()];
  }

  /** Emits the gates, on 128 inputs at once: `planes[i]` holds bit `i` of each. */
  emit(planes: readonly Vector[], outputs: readonly Signal[]): Vector[] {
    const wires = new Map(bitsOf((x) => x).map((input, bit) => [input, planes[bit]!]));
    for (const [output, { operation, a, b }] of this.#gates)
      wires.set(output, v128[operation](wires.get(a)!, wires.get(b)!));
    return outputs.map((output) => wires.get(output)!);
  }
}
