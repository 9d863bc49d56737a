import { bitLength } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { suggest } from '../../suggest.ts';
import type { DhParameters } from '../data.ts';
import { RFC_5114_GROUPS } from './rfc5114.ts';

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
const SAFE_PRIMES: readonly SafePrimeRow[] = [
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

function safePrimeGroup([name, bits, constant, offset]: SafePrimeRow): DhParameters {
  if (!computed.has(name)) {
    const b = BigInt(bits);
    const p = (1n << b) - (1n << (b - 64n)) - 1n + ((constant(b - 130n) + BigInt(offset)) << 64n);
    computed.set(name, Object.freeze({ p, g: 2n, q: p >> 1n }));
  }
  return computed.get(name)!;
}

/** The names that {@link namedDhGroup} takes, as OpenSSL spells them. */
export function dhGroupNames(): string[] {
  return [...SAFE_PRIMES.map(([name]) => name), ...RFC_5114_GROUPS.keys()];
}

/**
 * A group of RFC 7919 (`ffdhe2048`), RFC 3526 (`modp_2048`) or RFC 5114 (`dh_2048_256`).
 *
 * @example
 * await generateKey(registry, { type: 'dh', parameters: namedDhGroup('ffdhe2048') });
 */
export function namedDhGroup(name: string): DhParameters {
  const row = SAFE_PRIMES.find(([known]) => known === name.toLowerCase());
  const group = row ? safePrimeGroup(row) : RFC_5114_GROUPS.get(name.toLowerCase());
  if (group) return group;
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown DH group "${name}"${suggest(name, dhGroupNames())}`);
}

/** The name of the group that has these parameters, if there is one. */
export function dhGroupName({ p, g, q }: DhParameters): string | undefined {
  const matches = (group: DhParameters): boolean => group.p === p && group.g === g && (q ?? group.q) === group.q;
  if (BigInt.asIntN(64, p) !== -1n) return [...RFC_5114_GROUPS].find(([, group]) => matches(group))?.[0];
  const bits = bitLength(p);
  return SAFE_PRIMES.find((row) => row[1] === bits && matches(safePrimeGroup(row)))?.[0];
}

/** The order of the generator, where the parameters give it or are those of a named group. */
export function orderOf(parameters: DhParameters): bigint | undefined {
  if (parameters.q !== undefined) return parameters.q;
  const name = dhGroupName(parameters);
  return name === undefined ? undefined : namedDhGroup(name).q;
}

/** The strength of a safe-prime group, SP 800-56A appendix D. Smaller groups are treated as of 2048 bits. */
export function securityBits(bits: number): number {
  return bits <= 2048 ? 112 : bits <= 3072 ? 128 : bits <= 4096 ? 152 : bits <= 6144 ? 176 : 200;
}
