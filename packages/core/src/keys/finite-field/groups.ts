import { checkArgument } from '../../arguments.ts';
import { bitLength } from '../../bytes/integer.ts';
import { CipherbayError } from '../../errors.ts';
import { suggest } from '../../suggest.ts';
import type { DhParameters } from '../data.ts';
import { RFC_5114_GROUPS } from './rfc5114.ts';
import { SAFE_PRIMES, safePrimeGroup, safePrimeNamed } from './safe-primes.ts';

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
  checkArgument(name, 'name', 'string');
  const group = safePrimeNamed(name) ?? RFC_5114_GROUPS.get(name.toLowerCase());
  if (group) return group;
  throw new CipherbayError('ERR_UNKNOWN_ALGORITHM', `unknown DH group "${name}"${suggest(name, dhGroupNames())}`);
}

/** The name of the group that has these parameters, if there is one. */
export function dhGroupName(parameters: DhParameters): string | undefined {
  checkArgument(parameters, 'parameters', 'object');
  const { p, g, q } = parameters;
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
