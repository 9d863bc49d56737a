// RFC 8439 section 2.5, in five limbs of 26 bits. A state is the key, r and then s, followed by the accumulator.
import { type Address, assign, forRange, i64, type Operand, times, type Value } from '../dsl/index.ts';

type Limb = Value<'i64'>;

export const POLY1305_STATE_SIZE = 32 + 5 * 8;
const ACCUMULATOR = 32;
const BITS = 26;
const MASK = 2 ** BITS - 1;

function split(low: Limb, high: Limb): Limb[] {
  const unmasked = [low, i64.shr(low, 26), i64.or(i64.shr(low, 52), i64.shl(high, 12)), i64.shr(high, 14)];
  return [...unmasked.map((limb) => i64.and(limb, MASK)), i64.shr(high, 40)];
}

const loadLimbs = (address: Address, offset: number): Limb[] =>
  split(i64.load(address, offset), i64.load(address, offset + 8));
const loadAccumulator = (state: number): Limb[] => times(5, (i) => i64.load(state, ACCUMULATOR + 8 * i));

/** Carries out of the limbs at `positions`, in that order. The top limb wraps around, since 2^130 = 5. */
function carry(given: readonly Limb[], positions: readonly number[]): Limb[] {
  const limbs = [...given];
  for (const i of positions) {
    const excess = i64.shr(limbs[i]!, BITS);
    limbs[i] = i64.and(limbs[i]!, MASK);
    limbs[(i + 1) % 5] = i64.add(limbs[(i + 1) % 5]!, i === 4 ? i64.mul(excess, 5) : excess);
  }
  return limbs;
}

/** Emits the absorption of `length` bytes at `input`, rounded up to whole blocks. `top` is each block's bit 128. */
export function absorb(state: number, input: number, length: Operand<'i32'>, top: Operand<'i64'>): void {
  const r = split(i64.and(i64.load(state), 0x0ffffffc0fffffffn), i64.and(i64.load(state, 8), 0x0ffffffc0ffffffcn));
  const wrapped = r.map((limb) => i64.mul(limb, 5));
  const topBit = i64.shl(top, 128 - 4 * BITS);
  const accumulator = loadAccumulator(state).map(i64.variable);
  forRange(0, length, 16, (at) => {
    const sum = loadLimbs(at, input).map((limb, i) => i64.add(i === 4 ? i64.or(limb, topBit) : limb, accumulator[i]!));
    const product = times(5, (k) =>
      i64.add(...sum.map((limb, i) => i64.mul(limb, i <= k ? r[k - i]! : wrapped[k - i + 5]!))),
    );
    // Two chains of carries run side by side, and leave every limb below 2^27.
    assign(accumulator, carry(product, [0, 3, 1, 4, 2, 0, 3]));
  });
  accumulator.forEach((limb, i) => i64.store(state, ACCUMULATOR + 8 * i, limb));
}

/** Emits the full reduction of the accumulator, and stores its sum with s at `tag`. */
export function writeTag(state: number, tag: number): void {
  const h = carry(loadAccumulator(state), [0, 1, 2, 3, 4]);
  // h is below twice the prime. It is at least the prime if h + 5 reaches 2^130, and then h + 5 has the right low bits.
  const exceeds = h.reduce((excess, limb) => i64.shr(i64.add(limb, excess), BITS), i64.const(5));
  const s = loadLimbs(state, 16);
  const sum = h.map((limb, i) => i64.add(limb, s[i]!, i === 0 ? i64.mul(exceeds, 5) : 0));
  const [a, b, c, d, e] = carry(sum, [0, 1, 2, 3]) as [Limb, Limb, Limb, Limb, Limb];
  i64.store(tag, 0, i64.or(a, i64.shl(b, 26), i64.shl(c, 52)));
  i64.store(tag, 8, i64.or(i64.shr(c, 12), i64.shl(d, 14), i64.shl(e, 40)));
}
