// RFC 8439 section 2.5, in four limbs of 32 bits and a small fifth. A state is the key, r and then s, followed by the
// accumulator.
import { assign, forRange, i64, type Operand, times, type Value } from '../dsl/index.ts';

type Limb = Value<'i64'>;

export const POLY1305_STATE_SIZE = 32 + 5 * 8;
const ACCUMULATOR = 32;
const CLAMP = [0x0fffffff, 0x0ffffffc, 0x0ffffffc, 0x0ffffffc];

const low = (limb: Limb): Limb => i64.and(limb, 2 ** 32 - 1);
const high = (limb: Limb): Limb => i64.shr(limb, 32);
/** What a multiple of 4 at 2^128 comes to, since 2^130 = 5. */
const wrap = (limb: Limb): Limb => i64.mul(i64.shr(limb, 2), 5);

const loadAccumulator = (state: number): Limb[] => times(5, (i) => i64.load(state, ACCUMULATOR + 8 * i));

/** Emits the absorption of `length` bytes at `input`, rounded up to whole blocks. `top` is each block's bit 128. */
export function absorb(state: number, input: number, length: Operand<'i32'>, top: Operand<'i64'>): void {
  const r = CLAMP.map((mask, i) => i64.and(i64.load32(state, 4 * i), mask));
  const wrapped = r.map(wrap);
  const accumulator = loadAccumulator(state).map(i64.variable);
  forRange(0, length, 16, (at) => {
    const h = accumulator.map((limb, i) => i64.add(limb, i < 4 ? i64.load32(at, input + 4 * i) : top));
    // Limbs of r have 28 bits, and those of h stay below 3.3 * 2^32, so a column stays below 15 * 2^60.
    // The one product that cannot wrap, since r's first limb is no multiple of 4, goes to the fifth limb.
    const columns = times(4, (k) =>
      i64.add(...h.slice(0, k === 0 ? 4 : 5).map((limb, i) => i64.mul(limb, i <= k ? r[k - i]! : wrapped[k - i + 4]!))),
    );
    const fifth = i64.add(i64.mul(h[4]!, r[0]!), high(columns[3]!));
    // Each limb takes one carry, and none waits for another.
    const carried = columns.map((column, k) => i64.add(low(column), k === 0 ? wrap(fifth) : high(columns[k - 1]!)));
    assign(accumulator, [...carried, i64.and(fifth, 3)]);
  });
  accumulator.forEach((limb, i) => i64.store(state, ACCUMULATOR + 8 * i, limb));
}

/** Emits the full reduction of the accumulator, and stores its sum with s at `tag`. */
export function writeTag(state: number, tag: number): void {
  const h = loadAccumulator(state);
  // h is below twice the prime. It is at least the prime if h + 5 reaches 2^130, and then h + 5 has the right low bits.
  const fifth = h.slice(1).reduce((below, limb) => i64.add(limb, high(below)), i64.add(h[0]!, 5));
  let carry = wrap(fifth);
  for (const i of times(4)) {
    const sum = i64.add(h[i]!, i64.load32(state, 16 + 4 * i), carry);
    i64.store32(tag, 4 * i, sum);
    carry = high(sum);
  }
}
