import type { DhParameters } from '../data.ts';

/** Extra bits of precision, which absorb the rounding in the series below. */
const GUARD = 64n;

/** ⌊2^shift · e⌋ */
function scaledE(shift: bigint): bigint {
  let sum = 0n;
  for (let term = 1n << (shift + GUARD), i = 1n; term > 0n; term /= i++) sum += term;
  return sum >> GUARD;
}

/** ⌊2^shift · π⌋, by Machin's formula. */
function scaledPi(shift: bigint): bigint {
  const arccot = (x: bigint): bigint => {
    let sum = 0n;
    for (let power = (1n << (shift + GUARD)) / x, i = 1n; power !== 0n; power /= -x * x, i += 2n) sum += power / i;
    return sum;
  };
  return (16n * arccot(5n) - 4n * arccot(239n)) >> GUARD;
}

type SafePrimeRow = [name: string, bits: number, constant: (shift: bigint) => bigint, offset: number];

/** RFC 7919 appendix A and RFC 3526 define each prime as 2^b - 2^(b-64) - 1 + 2^64 · (⌊2^(b-130) · c⌋ + offset). */
export const SAFE_PRIMES: readonly SafePrimeRow[] = [
  ['ffdhe2048', 2048, scaledE, 560_316],
  ['ffdhe3072', 3072, scaledE, 2_625_351],
  ['ffdhe4096', 4096, scaledE, 5_736_041],
  ['ffdhe6144', 6144, scaledE, 15_705_020],
  ['ffdhe8192', 8192, scaledE, 10_965_728],
  ['modp_1536', 1536, scaledPi, 741_804],
  ['modp_2048', 2048, scaledPi, 124_476],
  ['modp_3072', 3072, scaledPi, 1_690_314],
  ['modp_4096', 4096, scaledPi, 240_904],
  ['modp_6144', 6144, scaledPi, 929_484],
  ['modp_8192', 8192, scaledPi, 4_743_158],
];

const computed = /* @__PURE__ */ new Map<string, DhParameters>();

export function safePrimeGroup([name, bits, constant, offset]: SafePrimeRow): DhParameters {
  if (!computed.has(name)) {
    const b = BigInt(bits);
    const p = (1n << b) - (1n << (b - 64n)) - 1n + ((constant(b - 130n) + BigInt(offset)) << 64n);
    computed.set(name, Object.freeze({ p, g: 2n, q: p >> 1n }));
  }
  return computed.get(name)!;
}

/** A group of RFC 7919 or RFC 3526. TLS asks here, so that a page carries no table of other groups. */
export function safePrimeNamed(name: string): DhParameters | undefined {
  const row = SAFE_PRIMES.find(([known]) => known === name.toLowerCase());
  return row && safePrimeGroup(row);
}
